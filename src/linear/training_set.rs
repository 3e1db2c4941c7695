//! What a method learns from.

use std::iter::successors;

use super::learners::epochs::Epochs;
use super::settings::Settings;
use super::text::Text;
use crate::decode::sections::cut;
use crate::model::algorithm::Algorithm;
use crate::model::labels::Labels;
use crate::parse::sections::MAX_SECTION_EDUS;
use crate::tree::{DependencyScheme, Tree};

pub struct TrainingSet<'a> {
    pub documents: Vec<GoldDocument<'a>>,
    pub labels: &'a Labels,
    pub settings: &'a Settings,
    pub epochs: Epochs,
    /// The model's default parser, which Li's method also decodes with in training.
    pub parser: Algorithm,
}

#[derive(Clone, Copy)]
pub struct GoldDocument<'a> {
    pub text: &'a Text,
    pub tree: &'a Tree,
}

/// One dependency tree over two or more EDUs of a text. Its nodes are the indices of `edus`.
pub struct DependencyTree<'a> {
    pub text: &'a Text,
    /// In ascending order.
    pub edus: Vec<usize>,
    /// For each node; `None` for the root.
    pub arcs: Vec<Option<LabelledArc>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct LabelledArc {
    pub head: usize,
    /// An index into [`Labels::all`].
    pub label: usize,
}

impl<'a> TrainingSet<'a> {
    /// Each tree of each document's forest. Long documents are cut into sections first.
    pub fn dependency_trees(&self, scheme: DependencyScheme) -> Vec<DependencyTree<'a>> {
        let mut trees = Vec::new();
        for &GoldDocument { text, tree } in &self.documents {
            let forest = cut_into_sections(tree.with_scheme(scheme), text);
            for edus in edus_of_each_tree(&forest) {
                let arcs = edus
                    .iter()
                    .map(|&edu| self.arc(&forest, &edus, edu))
                    .collect();
                trees.push(DependencyTree { text, edus, arcs });
            }
        }
        trees
    }

    /// The arc of `edu`, with its head as an index into `edus`.
    fn arc(&self, forest: &Tree, edus: &[usize], edu: usize) -> Option<LabelledArc> {
        let attachment = forest.arcs()[edu].as_ref()?;
        Some(LabelledArc {
            head: edus.binary_search(&attachment.head).ok()?,
            label: self
                .labels
                .index(&attachment.relation, attachment.nucleus)?,
        })
    }
}

fn cut_into_sections(tree: Tree, text: &Text) -> Tree {
    let boundary_before = |edu: usize| text.positions.boundary_before(edu);
    let sections = cut(tree.len(), MAX_SECTION_EDUS, boundary_before);
    if sections.len() > 1 {
        tree.cut(&sections)
    } else {
        tree
    }
}

/// In the order of their roots, and without the trees that are a single EDU.
fn edus_of_each_tree(forest: &Tree) -> Vec<Vec<usize>> {
    let mut by_root = vec![Vec::new(); forest.len()];
    for edu in 0..forest.len() {
        let ancestors = successors(Some(edu), |&edu| forest.head(edu));
        by_root[ancestors.last().unwrap_or(edu)].push(edu);
    }
    by_root.retain(|edus| edus.len() > 1);
    by_root
}
