//! Li et al. (2014): each arc is scored with its best relation, and a decoder finds the best tree
//! of arcs. Then each head's dependents are ranked.

use crate::decode::ArcScores;
use crate::decode::probability::{finite_log, softmax};
use crate::error::Result;
use crate::model::confidence::AttachmentFeatures;
use crate::model::labels::{LabelChoice, Labels};
use crate::neural::document::EncodedDocument;
use crate::neural::heads::arcs::{AllPairLabels, Dependency};
use crate::parse::parsed::{Parsed, PredictedArc};
use crate::parse::sections::Outlines;
use crate::tree::{Attachment, DependencyScheme};

/// From arc scores to each EDU's head.
type Decoder = fn(&ArcScores) -> Vec<Option<usize>>;

pub fn parse(document: &EncodedDocument<'_>, decode: Decoder) -> Result<Parsed> {
    document.parse_in_sections(Outlines::Unknown, |section| parse_section(section, decode))
}

fn parse_section(section: &EncodedDocument<'_>, decode: Decoder) -> Result<Parsed> {
    let scorer = LabelledArcScorer {
        arc_probabilities: section.arc_probabilities(DependencyScheme::Chain, 1.0)?,
        label_scores: section
            .heads
            .arcs()?
            .labeller
            .all_pairs(&mut section.inference(), &section.edus)?,
        section,
    };
    let scores = ArcScores::new(section.edu_count(), |head, dependent| {
        scorer.score(head, dependent)
    });
    let arcs = decode(&scores)
        .into_iter()
        .enumerate()
        .map(|(dependent, head)| Some(scorer.predicted_arc(head?, dependent)))
        .collect();

    let mut parsed = Parsed::from_arcs(arcs)?;
    parsed.tree = match &section.heads.order {
        Some(order) => order.rank(&section.edus, &parsed.tree)?,
        None => parsed.tree.ranked(&section.edus.positions),
    };
    Ok(parsed)
}

struct LabelledArcScorer<'a> {
    section: &'a EncodedDocument<'a>,
    arc_probabilities: ArcScores,
    label_scores: AllPairLabels<'a>,
}

impl LabelledArcScorer<'_> {
    fn best_label(&self, head: usize, dependent: usize) -> LabelChoice<'_> {
        let labels: &Labels = self.section.labels();
        let mut probabilities = self.label_scores.scores(Dependency { head, dependent });
        softmax(&mut probabilities);
        labels.choose_for_arc(&probabilities, head, dependent)
    }

    /// The log-probability of the arc with its best class of relation.
    fn score(&self, head: Option<usize>, dependent: usize) -> f32 {
        let arc_score = self
            .section
            .arc_score(&self.arc_probabilities, head, dependent);
        match head {
            Some(head) => {
                arc_score + finite_log(self.best_label(head, dependent).class_probability)
            }
            None => arc_score,
        }
    }

    fn predicted_arc(&self, head: usize, dependent: usize) -> PredictedArc {
        let LabelChoice {
            label,
            class_probability,
        } = self.best_label(head, dependent);
        let arc_probability = self.arc_probabilities.get(Some(head), dependent);
        PredictedArc {
            attachment: Attachment::new(head, &label.name, label.multinuclear, 0),
            features: AttachmentFeatures::dependency(
                head,
                dependent,
                arc_probability,
                class_probability,
            ),
        }
    }
}
