//! Trains the signal head on a finished model, which stays as it is. The encoder reads each document
//! once, so an epoch takes seconds and there is no checkpoint.

use std::path::Path;

use fastrand::Rng;

use super::save::calibrate_and_save;
use crate::error::{Result, bad_model, invalid};
use crate::hub::OnDownload;
use crate::model::folder::{ModelFiles, locate};
use crate::neural::context::{ForwardContext, Noise};
use crate::neural::distillation::Distillation;
use crate::neural::document::EncodedDocument;
use crate::neural::heads::HeadSet;
use crate::neural::heads::auxiliary::TagSets;
use crate::neural::heads::edus::EduVectors;
use crate::neural::load;
use crate::neural::network::Network;
use crate::neural::signals::head::{Inventory, SignalHead};
use crate::neural::text_encoder::EncodedText;
use crate::nn::backend::Backend;
use crate::nn::kernels::pack::Number;
use crate::nn::optimiser::{AdamW, StepOutcome, warm_up_and_decay};
use crate::nn::vars::{SeededVars, Vars, snapshot};
use crate::train::checkpoint;
use crate::train::corpus::Corpus;
use crate::train::event::{Event, Report};
use crate::train::example::{Annotations, Example};
use crate::train::gold_signals::inventory;
use crate::train::recipe::Recipe;
use crate::train::teacher::Panel;
use crate::tree::Analysis;

/// Copies a finished model to `folder`, unless it is that folder, and gives it a signal head.
pub fn add_to_copy(
    model: &Path,
    recipe: &Recipe,
    corpus: &Corpus,
    backend: &Backend,
    folder: &Path,
    on_download: OnDownload,
    report: Report<'_>,
) -> Result<()> {
    let Some(inventory) = inventory(corpus) else {
        return Err(invalid!(
            "the treebank has no signals to learn from: they are in rs4 and rsd files"
        ));
    };
    let location = locate(model, on_download)?;
    let files = ModelFiles::find(&location)?;
    let network = load::network(files, backend.with_number(Number::Int8), on_download)?;
    let _lock = checkpoint::lock(folder)?;
    files.copy_to(folder)?;
    let labels = &network.config.treebanks[0].labels;
    let texts = match Panel::open(recipe, backend, labels, on_download)? {
        Some(panel) => panel.label_texts(&corpus.dev, report)?,
        None => Vec::new(),
    };
    let model_labelled: Vec<Analysis> = texts.into_iter().map(|text| text.analysis).collect();
    train_on_top(
        &network,
        inventory,
        recipe,
        corpus,
        &model_labelled,
        folder,
        report,
    )
}

/// `network` is the model in `folder`, as users run it. `model_labelled` has a teacher's signals.
pub fn train_on_top(
    network: &Network,
    inventory: Inventory,
    recipe: &Recipe,
    corpus: &Corpus,
    model_labelled: &[Analysis],
    folder: &Path,
    report: Report<'_>,
) -> Result<()> {
    report(Event::Stage("signals: encoding the documents".into()))?;
    let examples = encode_all(network, &inventory, recipe, corpus, model_labelled)?;

    let vars = SeededVars::new(recipe.training.seed, network.backend.device());
    let head = SignalHead::new(
        &vars.builder(),
        &network.backend,
        &network.config,
        inventory,
    )?;
    let vars = vars.into_vars();
    let mut run = Run {
        backend: &network.backend,
        recipe,
        optimiser: AdamW::new(&vars, recipe.signals.weight_decay, recipe.training.clip)?,
        random: Rng::with_seed(recipe.training.seed),
        steps_taken: 0,
        steps: recipe.signals.epochs * examples.len(),
        head,
        vars,
    };
    for epoch in 1..=recipe.signals.epochs {
        let loss = run.epoch(&examples)?;
        let epochs = recipe.signals.epochs;
        report(Event::Stage(format!(
            "signals: epoch {epoch}/{epochs}: loss {loss:.3}"
        )))?;
    }
    let weights = snapshot(&network.backend.bus, &run.vars)?;
    calibrate_and_save(
        network,
        &weights,
        run.head.inventory,
        recipe,
        corpus,
        folder,
        report,
    )
}

/// An example with what the finished model makes of it.
struct Encoded {
    example: Example,
    text: EncodedText,
    edus: EduVectors,
}

/// Each gold example that has signals, in two spellings: as it is, and as treebanks are passed
/// around. Then an even sample of the model-labelled ones.
fn encode_all(
    network: &Network,
    inventory: &Inventory,
    recipe: &Recipe,
    corpus: &Corpus,
    model_labelled: &[Analysis],
) -> Result<Vec<Encoded>> {
    let training = &recipe.training;
    let annotations = Annotations {
        tag_sets: &TagSets::default(),
        signals: Some(inventory),
    };
    let heads = network.heads(0)?;
    let mut encoded = Vec::new();
    for mut example in Example::all_of(&corpus.train, annotations, training.longest) {
        if example.signals.is_some() {
            encoded.push(encode(
                network,
                &heads,
                example.tokenised_without_paragraphs()?,
            )?);
            // A parser does not know the treebank's tokens.
            example.document.tokens = None;
            encoded.push(encode(network, &heads, example)?);
        }
    }
    let mut labelled = Example::all_of(model_labelled, annotations, training.longest);
    labelled.retain(|example| example.signals.is_some());
    let count = recipe.signals.labelled_texts.min(labelled.len());
    for index in 0..count {
        let example = labelled[index * labelled.len() / count].clone();
        encoded.push(encode(network, &heads, example)?);
    }
    Ok(encoded)
}

fn encode(network: &Network, heads: &HeadSet, example: Example) -> Result<Encoded> {
    let text = network.encoder.encode(&example.document)?;
    let edus = EncodedDocument::new(heads, &example.document, &text)?.edus;
    Ok(Encoded {
        example,
        text,
        edus,
    })
}

struct Run<'a> {
    backend: &'a Backend,
    recipe: &'a Recipe,
    head: SignalHead,
    vars: Vars,
    optimiser: AdamW,
    random: Rng,
    steps_taken: usize,
    steps: usize,
}

impl Run<'_> {
    /// Returns the mean loss.
    fn epoch(&mut self, examples: &[Encoded]) -> Result<f32> {
        let mut order: Vec<&Encoded> = examples.iter().collect();
        self.random.shuffle(&mut order);
        let mut total = 0.0;
        for encoded in order {
            total += self.step(encoded)?;
            self.steps_taken += 1;
        }
        Ok(total / examples.len() as f32)
    }

    /// Returns the loss per EDU.
    fn step(
        &mut self,
        Encoded {
            example,
            text,
            edus,
        }: &Encoded,
    ) -> Result<f32> {
        let context = &mut ForwardContext {
            backend: self.backend,
            noise: Some(Noise {
                random: self.random.fork(),
                head_dropout: self.recipe.signals.dropout,
                encoder_dropout: 0.0,
                masking_rate: 0.0,
            }),
            distillation: Distillation::Off,
        };
        let Some(loss) = example.signal_loss(&self.head, context, text, edus)? else {
            return Ok(0.0);
        };
        let loss = (loss / example.edu_count() as f64)?;
        let factor = warm_up_and_decay(self.steps_taken, self.steps, self.recipe.training.warm_up);
        let rate = factor * self.recipe.signals.learning_rate;
        let gradients = loss.backward()?;
        match self.optimiser.step(
            self.backend,
            &self.vars,
            &gradients,
            self.steps_taken + 1,
            |_| rate,
        )? {
            StepOutcome::Applied => Ok(self.backend.bus.download_scalar(&loss)?),
            StepOutcome::GradientNotFinite => Err(bad_model!(
                "training the signal head diverged: lower signals.learning_rate"
            )),
        }
    }
}
