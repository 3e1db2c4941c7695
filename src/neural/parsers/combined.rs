//! The combined parser: minimum Bayes risk decoding over all heads. It builds the bare tree with
//! the most nodes and arcs that the heads together expect to be right, and then all of them label
//! it.

use super::span_posteriors::{SpanPosteriors, StateScores};
use crate::decode::ArcScores;
use crate::decode::consensus::{self, Span};
use crate::decode::factored_chart::FactoredChart;
use crate::decode::sections::{Block, blocks};
use crate::decode::shift_reduce::{ActionScores, Merge, replay};
use crate::error::Result;
use crate::model::labels::Labels;
use crate::neural::config::Mixture;
use crate::neural::document::EncodedDocument;
use crate::neural::heads::arcs::Dependency;
use crate::neural::heads::labelled_transitions::LabelledTransitionScorer;
use crate::neural::heads::spans::MAX_CHART_UNITS;
use crate::neural::probabilities::probabilities_with_temperature;
use crate::parse::parsed::{NodeProbabilities, Parsed, PredictedNode};
use crate::parse::sections::Outlines;
use crate::tree::{DependencyScheme, Nuclearity};

/// Chart nodes with a lower marginal are no candidates.
const MIN_MARGINAL: f32 = 1e-3;

/// How many head EDUs the decoder keeps for each span.
const BEAM_SIZE: usize = 4;

pub fn parse(document: &EncodedDocument<'_>, mixture: &Mixture) -> Result<Parsed> {
    // Every candidate span respects the outline, so the consensus does.
    document.parse_in_sections(Outlines::Respected, |section| {
        parse_section(section, mixture)
    })
}

fn parse_section(section: &EncodedDocument<'_>, mixture: &Mixture) -> Result<Parsed> {
    let edus = section.edu_count();
    let labels = section.labels();
    let labelled_scorer = section
        .heads
        .labelled_transitions()?
        .scorer(&section.edus, labels)?;
    let posteriors = span_posteriors(section, mixture, &labelled_scorer)?;
    let arc_probabilities =
        section.arc_probabilities(DependencyScheme::Chain, mixture.temperature)?;

    let arc_gains = ArcScores::new(edus, |head, dependent| {
        mixture.arcs * arc_probabilities.get(head, dependent)
    });
    let bare_nodes = consensus::decode(&posteriors.gains(mixture.bare_span), &arc_gains, BEAM_SIZE)
        .expect("the spans of a sampled run make a tree");

    let mut from_transitions = Vec::new();
    let merges = replay(edus, bare_nodes, |state| {
        from_transitions.push(labelled_scorer.scores(state).joint_probabilities);
    });
    let opinions = LabelOpinions::new(section, &merges, from_transitions, mixture.temperature)?;

    let nodes = merges.iter().enumerate().map(|(index, &merge)| {
        let span = Span {
            first: merge.left.first,
            end: merge.right.last + 1,
        };
        let from_spans = posteriors.label_probabilities(span, merge.nuclearity);
        let mean = opinions.mean(labels, index, merge.nuclearity, from_spans);
        let choice = labels.choose_for_node(&mean, merge.nuclearity);
        let probabilities = NodeProbabilities {
            structure: posteriors.node_probability(span, merge.nuclearity),
            class: choice.class_probability,
            arc: Some(arc_probabilities.get(Some(merge.head()), merge.dependent())),
        };
        PredictedNode {
            merge,
            relation: &choice.label.name,
            probabilities,
        }
    });
    Ok(Parsed::from_nodes(edus, nodes))
}

/// The weighted mean of what the span head and the two transition heads expect.
fn span_posteriors<'a>(
    section: &EncodedDocument<'a>,
    mixture: &Mixture,
    labelled_scorer: &LabelledTransitionScorer<'_>,
) -> Result<SpanPosteriors<'a>> {
    let positions = &section.edus.positions;
    let total_weight = 1.0 + mixture.transitions + mixture.labelled_transitions;
    let with_temperature = |scores: ActionScores| scores.map(|score| score / mixture.temperature);
    let mut posteriors = SpanPosteriors::new(section.labels());

    let blocks = blocks(positions, 0..section.edu_count(), MAX_CHART_UNITS);
    let chart_nodes = section.heads.spans()?.map_charts(
        &section.edus,
        &blocks,
        mixture.temperature,
        likely_nodes,
    )?;
    for node in chart_nodes.into_iter().flatten() {
        posteriors.add(
            node.span,
            node.marginal / total_weight,
            &node.joint_probabilities,
        );
    }

    let bare_scorer = section.heads.transitions()?.scorer(&section.edus)?;
    posteriors.add_samples(positions, mixture.transitions / total_weight, |state| {
        StateScores {
            actions: with_temperature(bare_scorer.scores(state)),
            joint_probabilities: None,
        }
    });
    posteriors.add_samples(
        positions,
        mixture.labelled_transitions / total_weight,
        |state| {
            let scores = labelled_scorer.scores(state);
            StateScores {
                actions: with_temperature(scores.actions),
                joint_probabilities: Some(scores.joint_probabilities),
            }
        },
    );
    Ok(posteriors)
}

struct ChartNode {
    span: Span,
    marginal: f32,
    joint_probabilities: Vec<f32>,
}

fn likely_nodes(block: &Block, chart: FactoredChart) -> Vec<ChartNode> {
    let mut nodes = Vec::new();
    chart.marginals(|node, marginal| {
        if marginal >= MIN_MARGINAL {
            let edus = block.to_edus(node);
            nodes.push(ChartNode {
                span: Span {
                    first: edus.first,
                    end: edus.end,
                },
                marginal,
                joint_probabilities: chart.label_posterior(node),
            });
        }
    });
    nodes
}

/// What the heads think of the label of each node in a bare tree.
struct LabelOpinions {
    /// `[nodes, labels]`.
    from_relation_head: Vec<Vec<f32>>,
    /// `[nodes, labels]`, for the arc that each node makes.
    from_arc_head: Vec<Vec<f32>>,
    /// `[nodes, joint labels]`.
    from_transitions: Vec<Vec<f32>>,
}

impl LabelOpinions {
    fn new(
        section: &EncodedDocument<'_>,
        merges: &[Merge],
        from_transitions: Vec<Vec<f32>>,
        temperature: f32,
    ) -> Result<Self> {
        let mut context = section.inference();
        let arcs: Vec<Dependency> = merges
            .iter()
            .map(|merge| Dependency {
                head: merge.head(),
                dependent: merge.dependent(),
            })
            .collect();
        let node_scores = section
            .heads
            .relations()?
            .scores(&mut context, &section.edus, merges)?;
        let arc_scores =
            section
                .heads
                .arcs()?
                .labeller
                .scores(&mut context, &section.edus, &arcs)?;
        Ok(Self {
            from_relation_head: probabilities_with_temperature(
                &section.heads.backend,
                &node_scores,
                temperature,
            )?,
            from_arc_head: probabilities_with_temperature(
                &section.heads.backend,
                &arc_scores,
                temperature,
            )?,
            from_transitions,
        })
    }

    /// The mean probability of each label on a node, given its nuclearity.
    fn mean(
        &self,
        labels: &Labels,
        node: usize,
        nuclearity: Nuclearity,
        from_spans: Option<Vec<f32>>,
    ) -> Vec<f32> {
        let mut opinions = vec![
            restrict_to(nuclearity, &self.from_relation_head[node], labels),
            restrict_to(nuclearity, &self.from_arc_head[node], labels),
            labels.given_nuclearity(&self.from_transitions[node], nuclearity),
        ];
        opinions.extend(from_spans);
        (0..labels.len())
            .map(|label| {
                opinions.iter().map(|opinion| opinion[label]).sum::<f32>() / opinions.len() as f32
            })
            .collect()
    }
}

/// Renormalises the probabilities of the labels over those that suit a nuclearity.
fn restrict_to(nuclearity: Nuclearity, probabilities: &[f32], labels: &Labels) -> Vec<f32> {
    let as_joint: Vec<f32> = labels
        .joint
        .iter()
        .map(|joint| probabilities[joint.label])
        .collect();
    labels.given_nuclearity(&as_joint, nuclearity)
}
