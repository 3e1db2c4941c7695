//! Labelling pairs of EDUs that are known to be related, which is DISRPT's task of relation
//! classification.

use crate::model::labels::{Label, Labels};
use crate::tree::is_same_unit;
use crate::tree::relations::RelationMap;

#[derive(Clone, Copy)]
pub struct EduPair {
    pub head: usize,
    pub dependent: usize,
}

/// What a model says of some pairs.
pub struct PairScores<'a> {
    pub labels: &'a Labels,
    /// `[pairs, labels]`.
    pub probabilities: Vec<Vec<f32>>,
}

impl PairScores<'_> {
    /// For each pair, the best label of the most probable of the classes in `map`. It is never
    /// same-unit, which joins the parts of one unit and does not relate two.
    pub fn choose(self, pairs: &[EduPair], map: &RelationMap) -> Vec<Label> {
        let reclassified = self.labels.all.iter().map(|label| Label {
            class: RelationMap::apply(Some(map), &label.name),
            ..label.clone()
        });
        let labels = Labels::from(Vec::from_iter(reclassified));

        let mut chosen = Vec::with_capacity(pairs.len());
        for (pair, mut probabilities) in pairs.iter().zip(self.probabilities) {
            for (probability, label) in probabilities.iter_mut().zip(&labels.all) {
                if is_same_unit(&label.name) {
                    *probability = -1.0;
                }
            }
            let choice = labels.choose_for_arc(&probabilities, pair.head, pair.dependent);
            chosen.push(choice.label.clone());
        }
        chosen
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::labels::tests::labels;

    #[test]
    fn the_maps_classes_and_the_direction_decide_and_same_unit_is_never_chosen() {
        let labels = labels(&[
            ("same-unit", true),
            ("context-background", false),
            ("context-circumstance", false),
            ("joint-sequence", true),
        ]);
        let scores = PairScores {
            labels: &labels,
            probabilities: vec![vec![0.5, 0.2, 0.14, 0.16]; 2],
        };
        let pairs = [(0, 1), (1, 0)].map(|(head, dependent)| EduPair { head, dependent });
        let chosen = scores.choose(&pairs, &RelationMap::open("disrpt").unwrap());
        assert_eq!(chosen[0].name, "joint-sequence");
        assert_eq!(chosen[1].name, "context-circumstance");
        assert!(chosen.iter().all(|label| label.class == "temporal"));
    }
}
