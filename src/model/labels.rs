//! The relations that a model predicts, and how one is chosen from their probabilities.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use crate::tree::relations::RelationMap;
use crate::tree::{Nuclearity, Tree};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Label {
    pub name: String,
    pub class: String,
    /// A name that a treebank uses both ways makes two labels.
    pub multinuclear: bool,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(from = "Vec<Label>", into = "Vec<Label>")]
pub struct Labels {
    pub all: Vec<Label>,
    /// For each label, the first label of its class.
    pub classes: Vec<usize>,
    /// Each label with each nuclearity that it allows, grouped by nuclearity.
    pub joint: Vec<(Nuclearity, usize)>,
}

impl From<Vec<Label>> for Labels {
    fn from(all: Vec<Label>) -> Self {
        let class = |label: &Label| {
            all.iter()
                .position(|first| first.class == label.class)
                .unwrap_or(0)
        };
        let pairs = Nuclearity::ALL
            .into_iter()
            .flat_map(|nuclearity| (0..all.len()).map(move |at| (nuclearity, at)));
        let joint = pairs
            .filter(|&(nuclearity, at)| all[at].multinuclear == (nuclearity == Nuclearity::NN))
            .collect();
        Self {
            classes: all.iter().map(class).collect(),
            joint,
            all,
        }
    }
}

impl From<Labels> for Vec<Label> {
    fn from(labels: Labels) -> Self {
        labels.all
    }
}

impl Labels {
    pub fn collect<'a>(trees: impl Iterator<Item = &'a Tree>, map: Option<&RelationMap>) -> Self {
        let found: BTreeSet<_> = trees
            .flat_map(Tree::attached)
            .map(|(_, arc)| (&arc.relation, arc.nucleus))
            .collect();
        let label = |(name, multinuclear): (&String, bool)| Label {
            name: name.clone(),
            class: RelationMap::apply(map, name),
            multinuclear,
        };
        found.into_iter().map(label).collect::<Vec<_>>().into()
    }

    pub fn len(&self) -> usize {
        self.all.len()
    }

    pub fn index(&self, name: &str, multinuclear: bool) -> Option<usize> {
        self.all
            .iter()
            .position(|label| label.name == name && label.multinuclear == multinuclear)
    }

    pub fn joint_index(&self, name: &str, nuclearity: Nuclearity) -> Option<usize> {
        self.joint
            .iter()
            .position(|&(own, label)| own == nuclearity && self.all[label].name == name)
    }

    /// A treebank may have no relation at all for some nuclearity.
    pub fn allow(&self, nuclearity: Nuclearity) -> bool {
        self.joint.iter().any(|joint| joint.0 == nuclearity)
    }

    /// Probabilities over [`Self::joint`] as those of the labels, given the nuclearity.
    pub fn given(&self, joint: &[f32], nuclearity: Nuclearity) -> Vec<f32> {
        let mut probabilities = vec![0.0; self.len()];
        for (&(_, label), &p) in self
            .joint
            .iter()
            .zip(joint)
            .filter(|(joint, _)| joint.0 == nuclearity)
        {
            probabilities[label] = p;
        }
        let sum = probabilities.iter().sum::<f32>().max(f32::MIN_POSITIVE);
        probabilities.iter_mut().for_each(|p| *p /= sum);
        probabilities
    }

    /// The summed probability of each class, at its first label.
    pub fn of_classes(&self, probabilities: &[f32]) -> Vec<f32> {
        let mut sums = vec![0.0; self.len()];
        self.classes
            .iter()
            .zip(probabilities)
            .for_each(|(&class, p)| sums[class] += p);
        sums
    }

    /// The best label in the class with the highest summed probability, and that sum. If the nuclearity is already
    /// decided, only labels that suit it can be chosen.
    pub fn choose(&self, probabilities: &[f32], multinuclear: Option<bool>) -> (&Label, f32) {
        let sums = self.of_classes(probabilities);
        let suitable = (0..self.len())
            .filter(|&at| multinuclear.is_none_or(|both| self.all[at].multinuclear == both));
        let best = suitable
            .map(|at| (at, sums[self.classes[at]], probabilities[at]))
            .max_by(|a, b| a.1.total_cmp(&b.1).then(a.2.total_cmp(&b.2)));
        best.map_or((&self.all[0], 0.0), |(at, class, _)| (&self.all[at], class))
    }

    /// As [`Self::choose`], for an arc. The first nucleus heads a multinuclear relation, so a dependent before its head
    /// is a satellite; if no label allows that, the probability is 0.
    pub fn choose_for_arc(
        &self,
        probabilities: &[f32],
        head: usize,
        dependent: usize,
    ) -> (&Label, f32) {
        self.choose(probabilities, (dependent < head).then_some(false))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_class_is_chosen_first_and_nuclearity_is_respected() {
        let label = |name: &str, multinuclear| Label {
            name: name.into(),
            class: name[..1].into(),
            multinuclear,
        };
        let labels = Labels::from(vec![
            label("a1", false),
            label("a2", true),
            label("b", false),
        ]);
        let choose = |multinuclear| {
            labels
                .choose(&[0.25, 0.35, 0.4], multinuclear)
                .0
                .name
                .clone()
        };
        assert_eq!(
            [None, Some(false), Some(true)].map(choose),
            ["a2", "a1", "a2"]
        );
        assert_eq!(
            labels.given(&[0.5, 0.0625, 0.1875, 0.125, 0.125], Nuclearity::NS),
            [0.25, 0.0, 0.75]
        );
    }
}
