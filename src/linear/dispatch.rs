//! Each method's training and parsing by name, and a linear model as a [`Model`].

use super::model::LinearModel;
use super::syntax::{self, Tables};
use super::text::Text;
use super::training_set::Course;
use super::{joty, li, morey, sagae, segmenter, wang};
use crate::error::Result;
use crate::interrupt;
use crate::model::algorithm::Algorithm;
use crate::model::confidence::EduProbabilities;
use crate::model::method::Method;
use crate::parse::chart::{ChartOptions, RankedTree};
use crate::parse::model::{Encoding, Model, TreeBuilder};
use crate::parse::parsed::Parsed;
use crate::parse::segmentation::Segmented;
use crate::text::Document;
use crate::tree::Analysis;

/// The method's own tables. `texts` also has the documents without trees.
pub fn learn(course: &Course<'_>, method: Method, texts: &[Text]) -> Tables {
    let (mut tables, segmenter) = rayon::join(
        || match method {
            Method::Neural => Tables::new(),
            Method::Li2014 => li::parser::learn(course),
            Method::Joty2012 => joty::parser::learn(course),
            Method::Wang2017 => wang::parser::learn(course),
            Method::Sagae2009 => sagae::parser::learn(course),
            Method::Morey2018 => morey::parser::learn(course),
        },
        || segmenter::learn(method, texts, course.passes),
    );
    tables.extend([segmenter]);
    tables
}

/// A document's words and EDUs, with the model that scores them.
pub struct LinearDocument<'a> {
    model: &'a LinearModel,
    pub text: Text,
}

impl LinearModel {
    /// Finds the words and their syntax, and the EDUs and sentences that the document lacks.
    pub fn read(&self, mut document: Document) -> Result<(Segmented, LinearDocument<'_>)> {
        let words = syntax::analyse(&self.tables, &mut document);
        interrupt::check()?;
        let edu_probabilities = match document.edus {
            Some(_) => EduProbabilities::default(),
            None => segmenter::segment(self, &words, &mut document)?,
        };
        let text = Text::new(words, &document);
        interrupt::check()?;
        Ok((
            Segmented {
                document,
                edu_probabilities,
            },
            LinearDocument { model: self, text },
        ))
    }
}

impl Model for LinearModel {
    fn segment(&self, document: Document) -> Result<Analysis> {
        Ok(self.encode(document)?.analysis)
    }

    fn encode(&self, document: Document) -> Result<Encoding<'_>> {
        let (segmented, encoded) = self.read(document)?;
        let mut analysis = Analysis::from(segmented.document);
        analysis.extras.syntax =
            syntax::annotation(&self.tables, &encoded.text.words, &analysis.document);
        Ok(Encoding {
            analysis,
            edu_probabilities: segmented.edu_probabilities,
            tree_builder: Box::new(encoded),
        })
    }

    fn predicts_ranks(&self) -> bool {
        self.config.ranked
    }
}

impl TreeBuilder for LinearDocument<'_> {
    fn parse(&self, algorithm: Algorithm) -> Result<Parsed> {
        let Self { model, text } = self;
        match algorithm {
            _ if text.edus.len() == 1 => Ok(Parsed::single_edu()),
            Algorithm::Eisner | Algorithm::Mst => li::parser::parse(model, text, algorithm),
            Algorithm::DepChain | Algorithm::DepTree => {
                morey::parser::parse(model, text, algorithm)
            }
            Algorithm::Chart => self.best_chart_tree(),
            _ if model.config.method == Method::Sagae2009 => sagae::parser::parse(model, text),
            _ => wang::parser::parse(model, text),
        }
    }

    fn k_best(&self, options: ChartOptions) -> Result<Vec<RankedTree>> {
        joty::parser::best(self.model, &self.text, options)
    }
}
