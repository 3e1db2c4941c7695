//! The relations that a model predicts, and how one is chosen from their probabilities.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use crate::tree::Tree;
use crate::tree::relations::RelationMap;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Label {
    pub name: String,
    pub class: String,
    /// A name that a treebank uses both ways makes two labels.
    pub multinuclear: bool,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Labels(pub Vec<Label>);

impl Labels {
    pub fn collect<'a>(trees: impl Iterator<Item = &'a Tree>, map: Option<&RelationMap>) -> Self {
        let found: BTreeSet<_> = trees.flat_map(Tree::attached).map(|(_, arc)| (&arc.relation, arc.nucleus)).collect();
        let label = |(name, multinuclear): (&String, bool)| Label {
            name: name.clone(),
            class: RelationMap::apply(map, name),
            multinuclear,
        };
        Self(found.into_iter().map(label).collect())
    }

    pub fn index(&self, name: &str, multinuclear: bool) -> Option<usize> {
        self.0.iter().position(|label| label.name == name && label.multinuclear == multinuclear)
    }

    pub fn has(&self, multinuclear: bool) -> bool {
        self.0.iter().any(|label| label.multinuclear == multinuclear)
    }

    /// The best label in the class with the highest summed probability, and that sum. If the nuclearity is already
    /// decided, only labels that suit it can be chosen.
    pub fn choose(&self, probabilities: &[f32], multinuclear: Option<bool>) -> (&Label, f32) {
        let scored = || self.0.iter().zip(probabilities.iter().copied());
        let of_class = |class: &str| scored().filter(|(label, _)| label.class == class).map(|(_, p)| p).sum::<f32>();
        let suitable = scored().filter(|(label, _)| multinuclear.is_none_or(|wanted| label.multinuclear == wanted));
        let best = suitable
            .map(|(label, own)| (label, of_class(&label.class), own))
            .max_by(|a, b| a.1.total_cmp(&b.1).then(a.2.total_cmp(&b.2)));
        best.map_or((&self.0[0], 0.0), |(label, class, _)| (label, class))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_class_is_chosen_first_and_nuclearity_is_respected() {
        let label = |name: &str, multinuclear| Label { name: name.into(), class: name[..1].into(), multinuclear };
        let labels = Labels(vec![label("a1", false), label("a2", true), label("b", false)]);
        let choose = |multinuclear| labels.choose(&[0.25, 0.35, 0.4], multinuclear).0.name.clone();
        assert_eq!([None, Some(false), Some(true)].map(choose), ["a2", "a1", "a2"]);
    }
}
