//! The dev documents, encoded once so that several parsers can be scored and calibrated on them.

use rayon::prelude::*;

use super::calibration::{self, Outcome};
use super::corpus::{Corpus, as_raw_text};
use super::dev_scores::{DevScores, DocumentScores};
use crate::error::Result;
use crate::eval::{Scores, Settings};
use crate::model::algorithm::Algorithm;
use crate::model::calibration::Calibration;
use crate::model::confidence::ConfidenceFeatures;
use crate::neural::document::EncodedDocument;
use crate::neural::heads::HeadSet;
use crate::neural::text_encoder::{EncodedText, TextEncoder};
use crate::parse::model::TreeBuilder;
use crate::parse::parsed::{FinishedTree, Parsed};
use crate::parse::segmentation::Segmented;
use crate::text::Document;
use crate::tree::Analysis;

/// `B` is what builds a document's trees.
pub struct DevSet<'a, B> {
    corpus: &'a Corpus,
    /// One for each of `corpus.dev`.
    documents: Vec<DevDocument<B>>,
}

struct DevDocument<B> {
    with_gold_edus: Encoded<B>,
    from_raw_text: Encoded<B>,
}

pub struct Encoded<B> {
    pub segmented: Segmented,
    pub tree_builder: B,
}

/// How one parser did on the dev set.
pub struct Evaluation {
    pub scores: DevScores,
    pub calibration: Calibration,
}

impl<'a, B: TreeBuilder + Send + Sync> DevSet<'a, B> {
    /// Encodes each document with its gold EDUs, and again as raw text.
    pub fn new(
        corpus: &'a Corpus,
        encode: impl Fn(Document) -> Result<Encoded<B>> + Sync,
    ) -> Result<Self> {
        let documents = corpus
            .dev
            .par_iter()
            .map(|gold| {
                Ok(DevDocument {
                    with_gold_edus: encode(gold.document.clone())?,
                    from_raw_text: encode(as_raw_text(gold))?,
                })
            })
            .collect::<Result<_>>()?;
        Ok(Self { corpus, documents })
    }

    pub fn evaluate(&self, parser: Algorithm) -> Result<Evaluation> {
        self.evaluate_with(|tree_builder| tree_builder.parse(parser))
    }

    /// For a treebank without trees. All other scores are 0.
    pub fn evaluate_segmenter(&self) -> Result<DevScores> {
        let mut scores = Vec::new();
        for (document, gold) in self.documents.iter().zip(&self.corpus.dev) {
            let segmented = document.from_raw_text.segmented.document.clone();
            scores.push(DocumentScores {
                with_gold_edus: Scores::default(),
                from_raw_text: Scores::of(gold, &segmented.into(), &Settings::default())?,
            });
        }
        Ok(DevScores::total(&scores))
    }

    pub fn evaluate_with(&self, parse: impl Fn(&B) -> Result<Parsed> + Sync) -> Result<Evaluation> {
        let settings = self.corpus.scoring_settings();
        let judged: Vec<(DocumentScores, Vec<Outcome>)> = self
            .documents
            .par_iter()
            .zip(&self.corpus.dev)
            .map(|(document, gold)| document.judge(gold, &parse, &settings))
            .collect::<Result<_>>()?;
        let (scores, outcomes): (Vec<_>, Vec<_>) = judged.into_iter().unzip();
        Ok(Evaluation {
            scores: DevScores::total(&scores),
            calibration: calibration::fit(&outcomes.concat()),
        })
    }
}

impl<'a> DevSet<'a, EncodedDocument<'a>> {
    /// As [`Self::new`], but both settings share one run of the encoder.
    pub fn of_network(
        encoder: &TextEncoder,
        heads: &'a HeadSet,
        corpus: &'a Corpus,
    ) -> Result<Self> {
        let encode = |gold: &Analysis| {
            DevDocument::of_network(encoder, heads, gold).map_err(|error| error.at(gold.id()))
        };
        let documents = if encoder.suits_parallel_documents() {
            corpus.dev.par_iter().map(encode).collect::<Result<_>>()?
        } else {
            corpus.dev.iter().map(encode).collect::<Result<_>>()?
        };
        Ok(Self { corpus, documents })
    }
}

impl<'a> DevDocument<EncodedDocument<'a>> {
    fn of_network(encoder: &TextEncoder, heads: &'a HeadSet, gold: &Analysis) -> Result<Self> {
        let text = encoder.encode(&gold.document)?;
        Ok(Self {
            with_gold_edus: Encoded::of_network(heads, gold.document.clone(), &text)?,
            from_raw_text: Encoded::of_network(heads, as_raw_text(gold), &text)?,
        })
    }
}

impl<'a> Encoded<EncodedDocument<'a>> {
    fn of_network(heads: &'a HeadSet, document: Document, text: &EncodedText) -> Result<Self> {
        let segmented = heads.segment(document, text)?;
        let tree_builder = EncodedDocument::new(heads, &segmented.document, text)?;
        Ok(Self {
            segmented,
            tree_builder,
        })
    }
}

impl<B> DevDocument<B> {
    /// The scores in both settings, and the outcome of every attachment.
    fn judge(
        &self,
        gold: &Analysis,
        parse: impl Fn(&B) -> Result<Parsed>,
        settings: &Settings,
    ) -> Result<(DocumentScores, Vec<Outcome>)> {
        let with_gold_edus = parse(&self.with_gold_edus.tree_builder)?;
        let from_raw_text = parse(&self.from_raw_text.tree_builder)?;
        let mut outcomes = Vec::new();
        let scores = DocumentScores {
            with_gold_edus: score(
                gold,
                &self.with_gold_edus.segmented,
                &with_gold_edus,
                settings,
                &mut outcomes,
            )?,
            from_raw_text: score(
                gold,
                &self.from_raw_text.segmented,
                &from_raw_text,
                settings,
                &mut outcomes,
            )?,
        };
        outcomes.extend(sentence_roots(gold, with_gold_edus, settings));
        Ok((scores, outcomes))
    }
}

/// Scores one tree, and adds the outcome of each of its attachments.
fn score(
    gold: &Analysis,
    segmented: &Segmented,
    parsed: &Parsed,
    settings: &Settings,
    outcomes: &mut Vec<Outcome>,
) -> Result<Scores> {
    let FinishedTree { tree, features } = parsed.finish(
        &segmented.document.positions(),
        &segmented.edu_probabilities,
    );
    let mut predicted = Analysis::from(segmented.document.clone());
    predicted.tree = Some(tree);
    let scores = Scores::of(gold, &predicted, settings)?;
    for (features, &is_right) in features.into_iter().zip(&scores.right_arcs) {
        outcomes.push(Outcome { features, is_right });
    }
    Ok(scores)
}

/// The outcome of each sentence's root when a tree over gold EDUs is cut into sentences.
fn sentence_roots(gold: &Analysis, parsed: Parsed, settings: &Settings) -> Vec<Outcome> {
    let Some(gold_tree) = &gold.tree else {
        return Vec::new();
    };
    let positions = gold.document.positions();
    let gold_forest = settings.dependencies(gold_tree).cut(&positions.sentences());
    let predicted = parsed.by_sentence(&positions);
    predicted
        .tree
        .roots()
        .map(|root| Outcome {
            features: ConfidenceFeatures {
                attachment: predicted.features[root],
                segmentation_probability: None,
            },
            is_right: gold_forest.head(root).is_none(),
        })
        .collect()
}
