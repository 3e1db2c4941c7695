//! Attachment scores. Every EDU counts, roots too.

use std::collections::{HashMap, HashSet};
use std::ops::AddAssign;

use super::aligned::{AlignedAnalysis, Span};
use super::confusion::ConfusionMatrix;
use super::counts::Counts;
use super::settings::Settings;
use crate::tree::Tree;

/// The label of a root whose file gives it none.
const ROOT_LABEL: &str = "ROOT";

/// The attachment scores. They count the same EDUs, and differ in what must match.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct DependencyCounts {
    /// UAS: the span of the EDU and that of its head.
    pub uas: Counts,
    /// LAS-N: the spans and the nuclearity.
    pub las_nuclearity: Counts,
    /// LAS-R, which is what "LAS" alone means: the spans and the relation.
    pub las_relation: Counts,
    /// LAS-F: the spans, the nuclearity and the relation.
    pub las_full: Counts,
    /// Order-aware UAS: the spans, and the EDU's rank among the dependents of its head.
    pub ordered_uas: Counts,
}

impl DependencyCounts {
    pub(super) fn of(gold: &[ScoredArc], predicted: &[ScoredArc]) -> Self {
        Self {
            uas: Counts::matching(gold, predicted, |arc| arc.ends),
            las_nuclearity: Counts::matching(gold, predicted, |arc| (arc.ends, arc.is_nucleus)),
            las_relation: Counts::matching(gold, predicted, ScoredArc::labelled),
            las_full: Counts::matching(gold, predicted, |arc| (arc.labelled(), arc.is_nucleus)),
            ordered_uas: Counts::matching(gold, predicted, |arc| (arc.ends, arc.order)),
        }
    }

    /// The accuracy of relation labelling: of the EDUs with the right head, how many have the right
    /// relation.
    pub(super) fn labelling(&self) -> Counts {
        Counts {
            correct: self.las_relation.correct,
            gold: self.uas.correct,
            predicted: self.uas.correct,
        }
    }
}

impl AddAssign for DependencyCounts {
    fn add_assign(&mut self, other: Self) {
        self.uas += other.uas;
        self.las_nuclearity += other.las_nuclearity;
        self.las_relation += other.las_relation;
        self.las_full += other.las_full;
        self.ordered_uas += other.ordered_uas;
    }
}

/// An EDU's attachment as the metrics describe it. A root has no head, nuclearity or order.
pub struct ScoredArc {
    ends: ArcEnds,
    is_nucleus: Option<bool>,
    pub relation: String,
    order: Option<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct ArcEnds {
    dependent: Span,
    head: Option<Span>,
}

impl ScoredArc {
    /// What must match for LAS-R.
    fn labelled(&self) -> (ArcEnds, &str) {
        (self.ends, &self.relation)
    }
}

/// The attachment of each EDU of one side.
pub fn scored_arcs(side: &AlignedAnalysis<'_>, tree: &Tree, settings: &Settings) -> Vec<ScoredArc> {
    let dependencies = settings.dependencies(tree);
    let mut arcs = Vec::with_capacity(dependencies.len());
    for (edu, attachment) in dependencies.arcs().iter().enumerate() {
        let attachment = attachment.as_ref();
        let relation = match attachment {
            Some(attachment) => &attachment.relation,
            None => side.analysis.extras.root_label(edu).unwrap_or(ROOT_LABEL),
        };
        arcs.push(ScoredArc {
            ends: ArcEnds {
                dependent: side.edu_span(edu),
                head: attachment.map(|attachment| side.edu_span(attachment.head)),
            },
            is_nucleus: attachment.map(|attachment| attachment.nucleus),
            relation: settings.label(relation),
            order: attachment.map(|attachment| attachment.order),
        });
    }
    arcs
}

/// Whether LAS-R counts each predicted arc as correct.
pub fn judge_arcs(gold: &[ScoredArc], predicted: &[ScoredArc]) -> Vec<bool> {
    let gold: HashSet<_> = gold.iter().map(ScoredArc::labelled).collect();
    predicted
        .iter()
        .map(|arc| gold.contains(&arc.labelled()))
        .collect()
}

/// The gold and the predicted relation of each EDU that has the right head.
///
/// Li et al. (2014) do not say which EDUs their table 8 counts, but its accuracy of 66.84 is the
/// labelled accuracy of their table 3 divided by the unlabelled one, 0.4983 / 0.7455.
pub fn labelling_confusion(gold: &[ScoredArc], predicted: &[ScoredArc]) -> ConfusionMatrix {
    let mut unmatched: HashMap<_, _> = gold.iter().map(|arc| (arc.ends, arc)).collect();
    let mut confusion = ConfusionMatrix::default();
    for arc in predicted {
        if let Some(gold) = unmatched.remove(&arc.ends) {
            confusion.add(Some(&gold.relation), Some(&arc.relation), 1);
        }
    }
    confusion
}
