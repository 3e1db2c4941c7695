//! Attaches within each sentence and then between sentences, and labels the arcs.

use super::features::Candidate;
use super::table_names;
use crate::decode::probability::{finite_log, softmax};
use crate::decode::{ArcScores, eisner};
use crate::error::Result;
use crate::linear::learners::logistic::sigmoid;
use crate::linear::model::LinearModel;
use crate::linear::scope::{ByScope, Scope};
use crate::linear::store::Table;
use crate::linear::text::Text;
use crate::model::labels::Labels;
use crate::parse::pairs::EduPair;
use crate::parse::parsed::Parsed;
use crate::parse::sections::{MAX_SECTION_EDUS, Outlines, parse_in_sections};
use crate::parse::sentence_first::{UnlabelledArc, label_and_rank};
use crate::text::Positions;
use crate::tree::{DependencyScheme, Nuclearity};

pub fn parse(model: &LinearModel, text: &Text, scheme: DependencyScheme) -> Result<Parsed> {
    let labels = &model.config.labels;
    let attachments =
        ByScope::try_new(|scope| model.table(&table_names::attachments(scheme, scope)))?;
    let relations = ByScope::try_new(|scope| model.table(&table_names::relations(scheme, scope)))?;
    parse_in_sections(
        &text.positions,
        MAX_SECTION_EDUS,
        Outlines::Unknown,
        |edus, positions| {
            let section = Section {
                text,
                edus,
                positions,
                labels,
                attachments: &attachments,
                relations: &relations,
            };
            label_and_rank(section.arcs(), labels, positions, scheme)
        },
    )
}

/// `[pairs, labels]`, for arcs in the tree scheme.
pub fn label_probabilities(
    model: &LinearModel,
    text: &Text,
    pairs: &[EduPair],
) -> Result<Vec<Vec<f32>>> {
    let sentences = &text.positions.sentence;
    let mut probabilities = Vec::with_capacity(pairs.len());
    for &EduPair { head, dependent } in pairs {
        let scope = Scope::new(sentences[head] == sentences[dependent]);
        let table = model.table(&table_names::relations(DependencyScheme::Tree, scope))?;
        let candidate = Candidate {
            text,
            scope,
            head: Some(head),
            dependent,
        };
        probabilities.push(classify(table, candidate));
    }
    Ok(probabilities)
}

/// The probability of each label.
fn classify(table: &Table, candidate: Candidate<'_>) -> Vec<f32> {
    let mut probabilities = table.scores(|features| candidate.describe(features));
    softmax(&mut probabilities);
    probabilities
}

/// Some EDUs of a text, with the tables that score them. Its nodes are the indices of `edus`.
struct Section<'a> {
    text: &'a Text,
    edus: &'a [usize],
    /// Of its nodes.
    positions: &'a Positions,
    labels: &'a Labels,
    attachments: &'a ByScope<&'a Table>,
    relations: &'a ByScope<&'a Table>,
}

impl Section<'_> {
    /// The best tree: each node's arc, or `None` for the root.
    fn arcs(&self) -> Vec<Option<UnlabelledArc>> {
        let heads = eisner::decode_by_sentence(
            &self.positions.sentences(),
            |sentence| self.arc_scores(Scope::WithinSentence, &Vec::from_iter(sentence.clone())),
            |sentence_heads| self.arc_scores(Scope::BetweenSentences, sentence_heads),
        );
        heads
            .into_iter()
            .enumerate()
            .map(|(dependent, head)| Some(self.arc(head?, dependent)))
            .collect()
    }

    fn candidate(&self, scope: Scope, head: Option<usize>, dependent: usize) -> Candidate<'_> {
        Candidate {
            text: self.text,
            scope,
            head: head.map(|head| self.edus[head]),
            dependent: self.edus[dependent],
        }
    }

    fn probability(&self, candidate: Candidate<'_>) -> f32 {
        let table = self.attachments.get(candidate.scope);
        sigmoid(table.margin(|features| candidate.describe(features)))
    }

    /// The log-probabilities of the arcs among some nodes.
    fn arc_scores(&self, scope: Scope, nodes: &[usize]) -> ArcScores {
        ArcScores::new(nodes.len(), |head, dependent| {
            let head_is_last = head.is_some_and(|head| head > dependent);
            if head_is_last && !self.labels.allow(Nuclearity::SN) {
                return ArcScores::FORBIDDEN;
            }
            let candidate = self.candidate(scope, head.map(|head| nodes[head]), nodes[dependent]);
            finite_log(self.probability(candidate))
        })
    }

    fn arc(&self, head: usize, dependent: usize) -> UnlabelledArc {
        let sentences = &self.positions.sentence;
        let scope = Scope::new(sentences[head] == sentences[dependent]);
        let candidate = self.candidate(scope, Some(head), dependent);
        UnlabelledArc {
            head,
            probability: self.probability(candidate),
            label_probabilities: classify(self.relations.get(scope), candidate),
        }
    }
}
