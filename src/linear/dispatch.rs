//! Each method's training and parsing by name, and a feature-based model as a [`Model`].

use super::model::LinearModel;
use super::store::Tables;
use super::text::Text;
use super::training_set::TrainingSet;
use super::{joty, li, morey, sagae, segmenter, syntax, wang};
use crate::error::{Result, bad_model};
use crate::interrupt;
use crate::model::algorithm::Algorithm;
use crate::model::confidence::EduProbabilities;
use crate::model::method::Method;
use crate::parse::chart::{ChartOptions, RankedTree};
use crate::parse::model::{Encoding, Model, TreeBuilder};
use crate::parse::pairs::{EduPair, PairScores};
use crate::parse::parsed::Parsed;
use crate::parse::segmentation::Segmented;
use crate::text::Document;
use crate::tree::{Analysis, DependencyScheme};

/// The tables of a method's parser and segmenter. The segmenter learns from `texts`, which also has
/// the documents without trees.
pub fn train(method: Method, training_set: &TrainingSet<'_>, texts: &[Text]) -> Tables {
    let segmenter = training_set.settings.segmenter(method);
    let (mut tables, segmenter_tables) = rayon::join(
        || train_parser(method, training_set),
        || segmenter::train(segmenter, texts, training_set.epochs),
    );
    tables.extend(segmenter_tables);
    tables
}

fn train_parser(method: Method, training_set: &TrainingSet<'_>) -> Tables {
    match method {
        Method::Neural => Tables::new(),
        Method::Li2014 => li::train(training_set),
        Method::Joty2012 => joty::train(training_set),
        Method::Wang2017 => wang::train(training_set),
        Method::Sagae2009 => sagae::train(training_set),
        Method::Morey2018 => morey::train(training_set),
    }
}

/// A document's words and EDUs, with the model that scores them.
pub struct LinearDocument<'a> {
    model: &'a LinearModel,
    pub text: Text,
}

/// A document that is ready to be parsed.
pub struct Analysed<'a> {
    pub segmented: Segmented,
    pub tree_builder: LinearDocument<'a>,
}

impl LinearModel {
    /// Finds the words and their syntax, and the EDUs and sentences that the document lacks.
    pub fn analyse(&self, mut document: Document) -> Result<Analysed<'_>> {
        let words = syntax::analyse(&self.tables, &mut document);
        interrupt::check()?;
        let edu_probabilities = match document.edus {
            Some(_) => EduProbabilities::default(),
            None => segmenter::segment(self, &words, &mut document)?,
        };
        let text = Text::new(words, &document);
        interrupt::check()?;
        Ok(Analysed {
            segmented: Segmented {
                document,
                edu_probabilities,
            },
            tree_builder: LinearDocument { model: self, text },
        })
    }
}

impl Model for LinearModel {
    fn segment(&self, document: Document) -> Result<Analysis> {
        Ok(self.encode(document)?.analysis)
    }

    fn encode(&self, document: Document) -> Result<Encoding<'_>> {
        let Analysed {
            segmented,
            tree_builder,
        } = self.analyse(document)?;
        let mut analysis = Analysis::from(segmented.document);
        let words = &tree_builder.text.words;
        analysis.extras.syntax = syntax::conllu_columns(&self.tables, words, &analysis.document);
        Ok(Encoding {
            signal_finder: None,
            analysis,
            edu_probabilities: segmented.edu_probabilities,
            tree_builder: Box::new(tree_builder),
        })
    }

    fn predicts_ranks(&self) -> bool {
        self.config.ranked
    }
}

impl TreeBuilder for LinearDocument<'_> {
    fn parse(&self, algorithm: Algorithm) -> Result<Parsed> {
        let Self { model, text } = self;
        if text.edus.len() == 1 {
            return Ok(Parsed::single_edu());
        }
        match algorithm {
            Algorithm::Eisner | Algorithm::Mst => li::parse(model, text, algorithm),
            Algorithm::DepChain => morey::parse(model, text, DependencyScheme::Chain),
            Algorithm::DepTree => morey::parse(model, text, DependencyScheme::Tree),
            Algorithm::Chart => self.best_chart_tree(),
            _ if model.config.method == Method::Sagae2009 => sagae::parse(model, text),
            _ => wang::parse(model, text),
        }
    }

    fn score_pairs(&self, pairs: &[EduPair]) -> Result<PairScores<'_>> {
        let Self { model, text } = self;
        let probabilities = match model.config.method {
            Method::Li2014 => li::label_probabilities(model, text, pairs)?,
            Method::Morey2018 => morey::label_probabilities(model, text, pairs)?,
            method => {
                return Err(bad_model!(
                    "{method} labels adjacent spans, and not given pairs of EDUs; \
                     use a neural model, li2014 or morey2018"
                ));
            }
        };
        Ok(PairScores {
            labels: &model.config.labels,
            probabilities,
        })
    }

    fn k_best(&self, options: ChartOptions) -> Result<Vec<RankedTree>> {
        joty::k_best(self.model, &self.text, options)
    }
}
