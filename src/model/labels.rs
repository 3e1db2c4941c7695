//! The relations that a model predicts, and how one is chosen from their probabilities.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use crate::tree::relations::RelationMap;
use crate::tree::{Nuclearity, Tree};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Label {
    /// The fine relation, as the treebank names it.
    pub name: String,
    /// Its coarse class.
    pub class: String,
    /// A name that a treebank uses both ways makes two labels.
    pub multinuclear: bool,
}

/// A label with a nuclearity that it allows, such as `elaboration` with NS.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct JointLabel {
    pub nuclearity: Nuclearity,
    /// An index into [`Labels::all`].
    pub label: usize,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(from = "Vec<Label>", into = "Vec<Label>")]
pub struct Labels {
    pub all: Vec<Label>,
    /// Every joint label, grouped by nuclearity.
    pub joint: Vec<JointLabel>,
    /// For each label, the index of the first label of its class, which stands for the class.
    classes: Vec<usize>,
}

/// A label that was chosen.
pub struct LabelChoice<'a> {
    pub label: &'a Label,
    /// The summed probability of the labels in its class.
    pub class_probability: f32,
}

impl From<Vec<Label>> for Labels {
    fn from(all: Vec<Label>) -> Self {
        let classes = all
            .iter()
            .map(|label| {
                all.iter()
                    .position(|first| first.class == label.class)
                    .unwrap_or(0)
            })
            .collect();
        let mut joint = Vec::new();
        for nuclearity in Nuclearity::ALL {
            for (index, label) in all.iter().enumerate() {
                if label.multinuclear == (nuclearity == Nuclearity::NN) {
                    joint.push(JointLabel {
                        nuclearity,
                        label: index,
                    });
                }
            }
        }
        Self {
            all,
            joint,
            classes,
        }
    }
}

impl From<Labels> for Vec<Label> {
    fn from(labels: Labels) -> Self {
        labels.all
    }
}

impl Labels {
    /// The labels that some trees use, sorted. `map` gives their classes.
    pub fn collect<'a>(trees: impl Iterator<Item = &'a Tree>, map: Option<&RelationMap>) -> Self {
        let used: BTreeSet<(&String, bool)> = trees
            .flat_map(Tree::attached)
            .map(|(_, arc)| (&arc.relation, arc.nucleus))
            .collect();
        let all: Vec<Label> = used
            .into_iter()
            .map(|(name, multinuclear)| Label {
                name: name.clone(),
                class: RelationMap::apply(map, name),
                multinuclear,
            })
            .collect();
        all.into()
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
            .position(|joint| joint.nuclearity == nuclearity && self.all[joint.label].name == name)
    }

    /// The relation of the joint label with this index.
    pub fn joint_name(&self, index: usize) -> &str {
        &self.all[self.joint[index].label].name
    }

    /// Whether any relation has this nuclearity. A treebank may lack satellites, for example.
    pub fn allow(&self, nuclearity: Nuclearity) -> bool {
        self.joint
            .iter()
            .any(|joint| joint.nuclearity == nuclearity)
    }

    /// All that are [allowed](Self::allow).
    pub fn nuclearities(&self) -> Vec<Nuclearity> {
        let all = Nuclearity::ALL.into_iter();
        all.filter(|&nuclearity| self.allow(nuclearity)).collect()
    }

    /// From the probabilities of the joint labels, that of each of [`Nuclearity::ALL`].
    pub fn nuclearity_probabilities(&self, joint_probabilities: &[f32]) -> [f32; 3] {
        let mut sums = [0.0; 3];
        for (joint, probability) in self.joint.iter().zip(joint_probabilities) {
            sums[joint.nuclearity as usize] += probability;
        }
        sums
    }

    /// From the probabilities of the joint labels, those of the labels given a nuclearity.
    pub fn given_nuclearity(
        &self,
        joint_probabilities: &[f32],
        nuclearity: Nuclearity,
    ) -> Vec<f32> {
        let mut probabilities = vec![0.0; self.len()];
        for (joint, &probability) in self.joint.iter().zip(joint_probabilities) {
            if joint.nuclearity == nuclearity {
                probabilities[joint.label] = probability;
            }
        }
        let sum = probabilities.iter().sum::<f32>().max(f32::MIN_POSITIVE);
        for probability in &mut probabilities {
            *probability /= sum;
        }
        probabilities
    }

    /// From the probabilities of the labels, that of each class, at the index of its first label.
    pub fn class_probabilities(&self, probabilities: &[f32]) -> Vec<f32> {
        let mut sums = vec![0.0; self.len()];
        for (&class, probability) in self.classes.iter().zip(probabilities) {
            sums[class] += probability;
        }
        sums
    }

    /// The summed probability of the labels in the class of `label`.
    pub fn class_probability(&self, probabilities: &[f32], label: usize) -> f32 {
        self.class_probabilities(probabilities)[self.classes[label]]
    }

    /// The best label for a node, among those that suit its nuclearity.
    pub fn choose_for_node(
        &self,
        probabilities: &[f32],
        nuclearity: Nuclearity,
    ) -> LabelChoice<'_> {
        let multinuclear = nuclearity == Nuclearity::NN;
        self.choose(probabilities, |label| label.multinuclear == multinuclear)
    }

    /// The best label for an arc. The first nucleus heads a multinuclear relation, so a dependent
    /// before its head must be a satellite.
    pub fn choose_for_arc(
        &self,
        probabilities: &[f32],
        head: usize,
        dependent: usize,
    ) -> LabelChoice<'_> {
        self.choose(probabilities, |label| {
            !(label.multinuclear && dependent < head)
        })
    }

    /// The most probable suitable label in the most probable class that has one. If no label is
    /// suitable, the probability is 0.
    fn choose(
        &self,
        probabilities: &[f32],
        is_suitable: impl Fn(&Label) -> bool,
    ) -> LabelChoice<'_> {
        let class_probabilities = self.class_probabilities(probabilities);
        let class_probability = |label: usize| class_probabilities[self.classes[label]];
        let best = (0..self.len())
            .filter(|&label| is_suitable(&self.all[label]))
            .max_by(|&a, &b| {
                let by_class = class_probability(a).total_cmp(&class_probability(b));
                by_class.then(probabilities[a].total_cmp(&probabilities[b]))
            });
        LabelChoice {
            label: &self.all[best.unwrap_or(0)],
            class_probability: best.map_or(0.0, class_probability),
        }
    }
}

#[cfg(test)]
pub mod tests {
    use super::*;

    /// From names and whether they are multinuclear. A name's first letter is its class.
    pub fn labels(names: &[(&str, bool)]) -> Labels {
        let all: Vec<Label> = names
            .iter()
            .map(|&(name, multinuclear)| Label {
                name: name.into(),
                class: name[..1].into(),
                multinuclear,
            })
            .collect();
        all.into()
    }

    #[test]
    fn the_class_is_chosen_first_and_nuclearity_is_respected() {
        let labels = labels(&[("a1", false), ("a2", true), ("b", false)]);
        let probabilities = [0.25, 0.35, 0.4];
        assert_eq!(labels.choose_for_arc(&probabilities, 0, 1).label.name, "a2");
        assert_eq!(labels.choose_for_arc(&probabilities, 1, 0).label.name, "a1");
        assert_eq!(
            labels
                .choose_for_node(&probabilities, Nuclearity::NS)
                .label
                .name,
            "a1"
        );
        assert_eq!(
            labels
                .choose_for_node(&probabilities, Nuclearity::NN)
                .label
                .name,
            "a2"
        );
    }

    #[test]
    fn joint_probabilities_are_conditioned_on_a_nuclearity() {
        let labels = labels(&[("a1", false), ("a2", true), ("b", false)]);
        let joint = [0.5, 0.0625, 0.1875, 0.125, 0.125];
        assert_eq!(
            labels.given_nuclearity(&joint, Nuclearity::NS),
            [0.25, 0.0, 0.75]
        );
    }
}
