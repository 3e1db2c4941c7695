//! The feature-based methods. Each file teaches a paper's tables from gold trees, and joins them to a decoder.

mod joty;
mod li;
mod morey;
mod sagae;
mod segmenter;
#[cfg(test)]
mod tests;
mod wang;

use super::parsed::{Parsed, SECTION, Segmented};
use crate::decode::sections::cut;
use crate::error::Result;
use crate::interrupt;
use crate::linear::learners::perceptron::Passes;
use crate::linear::model::Model;
use crate::linear::settings::{Method, Settings};
use crate::linear::syntax::{self, Tables};
use crate::linear::templates::nuclearity;
use crate::linear::text::Text;
use crate::model::algorithm::Algorithm;
use crate::model::confidence::Extents;
use crate::model::labels::Labels;
use crate::text::Document;
use crate::tree::{DependencyScheme, Tree};

/// What a method learns from.
pub struct Course<'a> {
    pub lessons: Vec<(&'a Text, &'a Tree)>,
    pub labels: &'a Labels,
    pub settings: &'a Settings,
    pub passes: Passes,
    pub parser: Algorithm,
}

/// Each of some EDUs' head among them and its label, or `None` for their root.
type Arcs = Vec<Option<(usize, usize)>>;

impl Course<'_> {
    /// Each tree of each forest, with its text and its EDUs. Long documents are cut into sections first.
    fn trees(&self, transformation: DependencyScheme) -> Vec<(&Text, Vec<usize>, Arcs)> {
        let mut trees = Vec::new();
        for &(text, tree) in &self.lessons {
            let (tree, sections) = (
                tree.with_scheme(transformation),
                cut(tree.len(), SECTION, |edu| {
                    text.positions.boundary_before(edu) as usize
                }),
            );
            let tree = if sections.len() > 1 {
                tree.cut(&sections)
            } else {
                tree
            };
            let root = |edu: usize| std::iter::successors(Some(edu), |&edu| tree.head(edu)).last();
            let mut members: Vec<_> = (0..tree.len()).map(|edu| (root(edu), edu)).collect();
            members.sort_unstable();
            for edus in members
                .chunk_by(|a, b| a.0 == b.0)
                .filter(|own| own.len() > 1)
            {
                let edus: Vec<_> = edus.iter().map(|member| member.1).collect();
                let arc = |&edu: &usize| {
                    let arc = tree.arcs()[edu].as_ref()?;
                    edus.binary_search(&arc.head)
                        .ok()
                        .zip(self.labels.index(&arc.relation, arc.nucleus))
                };
                let arcs = edus.iter().map(arc).collect();
                trees.push((text, edus, arcs));
            }
        }
        trees
    }

    /// The labels as a table's outcomes. A tab ends a relation's name.
    fn relations(&self) -> Vec<String> {
        self.labels
            .all
            .iter()
            .map(|label| {
                format!(
                    "{}\t{}",
                    label.name,
                    if label.multinuclear { "NN" } else { "" }
                )
            })
            .collect()
    }

    fn joint_relations(&self) -> Vec<String> {
        let name = |&(kind, label): &(_, usize)| {
            format!(
                "{}\t{}",
                self.labels.all[label].name,
                nuclearity(Some(kind))
            )
        };
        self.labels.joint.iter().map(name).collect()
    }

    /// The method's own tables. `texts` also has the documents without trees.
    pub fn learn(&self, method: Method, texts: &[Text]) -> Tables {
        let segmenter = || segmenter::learn(method, texts, self.passes);
        let (mut tables, segmenter) = rayon::join(
            || match method {
                Method::Neural => Tables::new(),
                Method::Li2014 => li::learn(self),
                Method::Joty2012 => joty::learn(self),
                Method::Wang2017 => wang::learn(self),
                Method::Sagae2009 => sagae::learn(self),
                Method::Morey2018 => morey::learn(self),
            },
            segmenter,
        );
        tables.extend([segmenter]);
        tables
    }
}

/// Finds the words and their syntax, and the EDUs and sentences that the document lacks.
pub fn read(model: &Model, mut document: Document) -> Result<(Segmented, Text)> {
    let words = syntax::analyse(&model.tables, &mut document);
    interrupt::check()?;
    let extents = match document.edus {
        Some(_) => Extents::default(),
        None => segmenter::segment(model, &words, &mut document)?,
    };
    let text = Text::new(words, &document);
    interrupt::check().map(|()| (Segmented { document, extents }, text))
}

pub use joty::best;

/// The model must have this parser.
pub fn parse(model: &Model, text: &Text, algorithm: Algorithm) -> Result<Parsed> {
    match algorithm {
        _ if text.edus.len() == 1 => Parsed::from_arcs(vec![None]),
        Algorithm::Eisner | Algorithm::Mst => li::parse(model, text, algorithm),
        Algorithm::DepChain | Algorithm::DepTree => morey::parse(model, text, algorithm),
        Algorithm::Chart => Ok(best(model, text, 1, false)?.swap_remove(0).0),
        _ if model.config.method == Method::Sagae2009 => sagae::parse(model, text),
        _ => wang::parse(model, text),
    }
}
