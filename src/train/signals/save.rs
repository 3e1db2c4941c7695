//! Calibrates and scores a trained signal head on the dev set, and saves it.

use std::path::Path;

use crate::error::Result;
use crate::eval::Scores;
use crate::linear::learners::logistic::DenseCase;
use crate::model::about::NamedScores;
use crate::neural::context::ForwardContext;
use crate::neural::document::EncodedDocument;
use crate::neural::network::Network;
use crate::neural::signals::file::{self, Description};
use crate::neural::signals::head::{Inventory, SignalInput, Targets};
use crate::neural::signals::predictor::{SignalCalibration, SignalPredictor};
use crate::nn::weights::Arrays;
use crate::text::Document;
use crate::train::calibration::regress;
use crate::train::corpus::Corpus;
use crate::train::event::{Event, Report};
use crate::train::gold_signals::gold_signals;
use crate::train::recipe::Recipe;
use crate::tree::{Analysis, Tree};

/// Most kinds are ruled out for most relations. Below these log-odds they are left out of the
/// calibration, which need only fit where a signal may be given.
const MIN_CALIBRATED_SCORE: f32 = -4.0;

/// With fewer scores than this, a fit would be worse than none.
const MIN_CALIBRATION_CASES: usize = 200;

/// A dev document that has signals.
struct DevDocument<'a> {
    gold: &'a Analysis,
    tree: &'a Tree,
    input: SignalInput,
}

/// `network` is the model in `folder`, and `weights` are the head's.
pub fn calibrate_and_save(
    network: &Network,
    weights: &Arrays,
    inventory: Inventory,
    recipe: &Recipe,
    corpus: &Corpus,
    folder: &Path,
    report: Report<'_>,
) -> Result<()> {
    let int8 = recipe.output.quantise;
    let stored = file::as_stored(weights, int8)?;
    let mut predictor = file::predictor(&stored, network, inventory, SignalCalibration::NONE)?;
    let dev = encode_dev(network, &predictor, corpus)?;
    predictor.calibration = calibration(&predictor, &dev)?;

    let scores = score(&predictor, &dev, corpus)?;
    report(match scores.get("kinds").zip(scores.get("markers")) {
        Some((kinds, markers)) => Event::Stage(format!(
            "signals on dev, with gold trees: F1 {kinds:.1} by node and kind, \
             {markers:.1} for discourse markers with their words"
        )),
        None => Event::Warning(
            "the dev set has no signals, so their confidence is not calibrated".into(),
        ),
    })?;
    file::save(
        folder,
        weights,
        int8,
        &Description::new(folder, &predictor, scores)?,
    )
}

fn encode_dev<'a>(
    network: &Network,
    predictor: &SignalPredictor,
    corpus: &'a Corpus,
) -> Result<Vec<DevDocument<'a>>> {
    let heads = network.heads(0)?;
    let mut dev = Vec::new();
    for gold in corpus
        .dev
        .iter()
        .filter(|gold| !gold.extras.signals.is_empty())
    {
        let Some(tree) = &gold.tree else {
            continue;
        };
        let document = Document {
            tokens: None,
            ..gold.document.clone()
        };
        let text = network.encoder.encode(&document)?;
        let edus = EncodedDocument::new(&heads, &document, &text)?.edus;
        let input = predictor
            .head
            .encode(&mut heads.inference(), &document, &text, &edus)?;
        dev.push(DevDocument { gold, tree, input });
    }
    Ok(dev)
}

fn calibration(predictor: &SignalPredictor, dev: &[DevDocument<'_>]) -> Result<SignalCalibration> {
    let mut cases = Vec::new();
    for document in dev {
        cases.extend(calibration_cases(predictor, document)?);
    }
    if cases.len() < MIN_CALIBRATION_CASES {
        return Ok(SignalCalibration::NONE);
    }
    let weights = regress(&cases, 2);
    Ok(SignalCalibration {
        bias: weights[0] as f32,
        scale: weights[1] as f32,
    })
}

/// One for each kind that a relation may have.
fn calibration_cases(
    predictor: &SignalPredictor,
    document: &DevDocument<'_>,
) -> Result<Vec<DenseCase>> {
    let head = &predictor.head;
    let links = document.tree.links();
    if links.is_empty() {
        return Ok(Vec::new());
    }
    let context = &mut ForwardContext::inference(&predictor.backend);
    let input = head.with_tree(context, &document.input, document.tree)?;
    let scores = head.scores(context, &input, &links)?.of_kinds;
    let scores = predictor.backend.bus.download(&scores)?;
    let gold = gold_signals(document.gold, &head.inventory).unwrap_or_default();
    let targets = Targets::new(
        &links,
        &[],
        &document.input.words,
        &gold,
        head.inventory.kinds.len(),
    );

    let possible = scores
        .into_iter()
        .zip(targets.of_kinds)
        .filter(|(score, _)| *score > MIN_CALIBRATED_SCORE);
    let cases = possible.map(|(score, target)| DenseCase {
        values: vec![1.0, score],
        answer: (target > 0.0).into(),
    });
    Ok(cases.collect())
}

/// Empty without any document.
fn score(
    predictor: &SignalPredictor,
    dev: &[DevDocument<'_>],
    corpus: &Corpus,
) -> Result<NamedScores> {
    if dev.is_empty() {
        return Ok(NamedScores::new());
    }
    let mut total = Scores::default();
    for DevDocument { gold, tree, input } in dev {
        let mut predicted = (*gold).clone();
        predicted.extras.signals = predictor.predict(input, tree)?;
        total += &Scores::of(gold, &predicted, &corpus.scoring_settings())?;
    }
    let scores = [
        ("kinds", total.signals.all().kinds),
        ("words", total.signals.all().with_words),
        ("markers", total.signals.markers().with_words),
    ];
    let rounded =
        scores.map(|(name, counts)| (name.to_owned(), (counts.f1() * 100.0).round() / 100.0));
    Ok(rounded.into())
}
