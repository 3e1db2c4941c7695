//! The conventions that both trees are brought to before they are compared.

use super::spellings::Spellings;
use crate::tree::relations::RelationMap;
use crate::tree::{Constituents, DependencyScheme, Side, Tree};

#[derive(Clone, Debug)]
pub struct Settings {
    /// The classes that labels are compared by. `None` compares the labels themselves.
    pub map: Option<RelationMap>,
    /// How labels without a class are spelt, so that their case does not matter.
    pub spellings: Spellings,
    /// Where the nuclei of a multinuclear relation attach, for the dependency metrics.
    pub heads: DependencyScheme,
    /// How flat nodes are split for the constituency metrics. `None` scores them as they are.
    pub binarise: Option<Side>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            map: None,
            spellings: Spellings::default(),
            heads: DependencyScheme::Tree,
            binarise: Some(Side::Right),
        }
    }
}

impl Settings {
    /// The constituents that are scored. `tree` must be projective.
    pub(super) fn constituents(&self, tree: &Tree) -> Constituents {
        match self.binarise {
            Some(side) => tree.binarised(side).constituents(),
            None => tree.constituents(),
        }
    }

    /// The dependencies that are scored. They are the same whether or not the file was binarised.
    pub fn dependencies(&self, tree: &Tree) -> Tree {
        let mut binary = tree.binarised(Side::Right);
        // Flattening compares labels.
        binary.relabel(|label| self.spellings.of(label));
        binary.flattened().with_scheme(self.heads)
    }

    /// The label that is scored: the relation's class, or the relation itself if it has none.
    pub(super) fn label(&self, relation: &str) -> String {
        match self.map.as_ref().and_then(|map| map.class(relation)) {
            Some(class) => class.to_owned(),
            None => self.spellings.of(relation),
        }
    }
}
