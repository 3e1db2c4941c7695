//! The segmenter: at the start of each word, no boundary, a new EDU, or a new sentence.

use candle_core::{Result, Tensor};
use candle_nn::VarBuilder;

use super::slots::{SlotClassifier, SlotInput, single};
use crate::model::confidence::EduProbabilities;
use crate::neural::config::HeadConfig;
use crate::neural::context::ForwardContext;
use crate::neural::probabilities::probabilities;
use crate::neural::subwords::{Subword, covering};
use crate::neural::text_encoder::EncodedText;
use crate::nn::backend::Backend;
use crate::parse::segmentation::{Boundaries, EduStart, Segmented, choose_boundaries};
use crate::text::{Boundary, Document};

// The outputs.
const NO_BOUNDARY: usize = 0;
const NEW_EDU: usize = 1;
const NEW_SENTENCE: usize = 2;
const OUTPUTS: usize = 3;

/// Bounds the memory that a book needs.
const CANDIDATES_AT_ONCE: usize = 2048;

pub struct BoundaryHead(SlotClassifier<2, 0, 3>);

/// A place where an EDU may start.
struct Candidate {
    subword: usize,
    offset: usize,
}

impl BoundaryHead {
    pub fn new(vars: VarBuilder<'_>, backend: &Backend, config: &HeadConfig) -> Result<Self> {
        let width = config.encoder_width;
        SlotClassifier::new(vars, backend, width, config.network.hidden, OUTPUTS).map(Self)
    }

    /// The embeddings of its features, and its output layer's weight.
    pub(super) fn convention_tensors(&self) -> [&Tensor; 2] {
        [&self.0.hidden.feature_embeddings, &self.0.output.weight]
    }

    /// The weight that the encoder's states are multiplied by.
    pub(super) fn input_tensor(&self) -> &Tensor {
        &self.0.hidden.weight
    }

    /// `[chosen, OUTPUTS]`, for the boundaries before the `chosen` subwords. `states` is
    /// `[subwords, encoder width]`.
    fn scores(
        &self,
        context: &mut ForwardContext<'_>,
        subwords: &[Subword],
        states: &Tensor,
        chosen: &[usize],
    ) -> Result<Tensor> {
        let inputs: Vec<_> = chosen.iter().map(|&index| input(subwords, index)).collect();
        self.0.scores(context, states, &inputs)
    }

    /// `None` if no word but the first of each paragraph could start an EDU.
    pub fn loss(
        &self,
        context: &mut ForwardContext<'_>,
        document: &Document,
        text: &EncodedText,
    ) -> Result<Option<Tensor>> {
        let subwords = &text.subwords;
        let chosen: Vec<usize> = (0..subwords.len())
            .filter(|&index| subwords[index].starts_word && !subwords[index].starts_paragraph)
            .collect();
        if chosen.is_empty() {
            return Ok(None);
        }
        let outputs = gold_outputs(document, subwords);
        let gold: Vec<usize> = chosen.iter().map(|&index| outputs[index]).collect();
        let offsets = chosen.iter().map(|&index| subwords[index].range.start);
        let keys = visible_characters_before(&document.text, offsets);
        let scores = self.scores(context, subwords, &text.states, &chosen)?;
        context
            .keyed_cross_entropy("boundaries", &scores, &gold, &keys)
            .map(Some)
    }

    /// Fills in the EDUs and the sentences, whichever the document lacks.
    pub fn segment(
        &self,
        context: &mut ForwardContext<'_>,
        mut document: Document,
        text: &EncodedText,
    ) -> Result<Segmented> {
        let mut edu_probabilities = EduProbabilities::default();
        if document.is_segmented() {
            return Ok(Segmented {
                document,
                edu_probabilities,
            });
        }
        let places = self.predict(context, &document, text)?;
        let Boundaries {
            starts,
            mut decisions,
        } = choose_boundaries(places, &document);
        if let Some(given) = &document.sentences {
            decisions.retain(|decision| given.binary_search(&decision.offset).is_err());
        }
        let sentence_starts = document.sentences.get_or_insert_with(|| {
            let starts = starts.iter().filter(|start| start.starts_sentence);
            starts.map(|start| start.offset).collect()
        });
        if document.edus.is_none() {
            let mut offsets: Vec<usize> = starts.iter().map(|start| start.offset).collect();
            offsets.extend_from_slice(sentence_starts);
            offsets.sort_unstable();
            // What comes before the first subword is invisible, and no EDU of its own.
            offsets.retain(|&offset| offset > text.subwords[0].range.start);
            document.edus = Some(document.cut(&offsets));
            edu_probabilities = EduProbabilities::new(document.edu_ranges(), &decisions);
        }
        Ok(Segmented {
            document,
            edu_probabilities,
        })
    }

    fn predict(
        &self,
        context: &mut ForwardContext<'_>,
        document: &Document,
        text: &EncodedText,
    ) -> Result<Vec<EduStart>> {
        let mut places = Vec::new();
        for chunk in candidates(document, &text.subwords).chunks(CANDIDATES_AT_ONCE) {
            let probabilities = self.probabilities(context, text, chunk)?;
            for (candidate, probabilities) in chunk.iter().zip(probabilities) {
                let subword = &text.subwords[candidate.subword];
                places.push(judge(document, candidate.offset, subword, &probabilities));
            }
        }
        Ok(places)
    }

    /// `[candidates, OUTPUTS]`. It projects only the subwords that these candidates see.
    fn probabilities(
        &self,
        context: &mut ForwardContext<'_>,
        text: &EncodedText,
        candidates: &[Candidate],
    ) -> Result<Vec<Vec<f32>>> {
        let first = candidates[0].subword.saturating_sub(1);
        let end = candidates[candidates.len() - 1].subword + 1;
        let states = text.states.narrow(0, first, end - first)?;
        let chosen: Vec<usize> = candidates
            .iter()
            .map(|candidate| candidate.subword - first)
            .collect();
        let scores = self.scores(context, &text.subwords[first..end], &states, &chosen)?;
        probabilities(context.backend, &scores)
    }
}

/// For each of some ascending offsets. It names a place however the text is spaced or cased.
fn visible_characters_before(text: &str, offsets: impl Iterator<Item = usize>) -> Vec<usize> {
    let visible = text
        .char_indices()
        .filter(|(_, character)| !character.is_whitespace());
    let starts: Vec<usize> = visible.map(|(start, _)| start).collect();
    offsets
        .map(|offset| starts.partition_point(|&start| start < offset))
        .collect()
}

/// What the head's probabilities say of the place at `offset`.
fn judge(document: &Document, offset: usize, subword: &Subword, probabilities: &[f32]) -> EduStart {
    let is_given = subword.starts_paragraph || document.edus.is_some();
    EduStart {
        offset,
        no_boundary_probability: (!is_given).then_some(probabilities[NO_BOUNDARY]),
        starts_sentence: subword.starts_paragraph
            || probabilities[NEW_SENTENCE] > probabilities[NEW_EDU],
    }
}

/// The subwords on both sides of a boundary.
fn input(subwords: &[Subword], after: usize) -> SlotInput<2, 0, 3> {
    let before = after.saturating_sub(1);
    SlotInput {
        slots: [single(before), single(after)],
        pairs: [],
        features: [
            subwords[before].casing as usize,
            subwords[after].casing as usize,
            subwords[after].after_space.into(),
        ],
    }
}

/// The right output before each subword.
fn gold_outputs(document: &Document, subwords: &[Subword]) -> Vec<usize> {
    let positions = document.positions();
    let mut outputs = vec![NO_BOUNDARY; subwords.len()];
    for (edu, range) in document.edu_ranges().iter().enumerate() {
        outputs[covering(subwords, range).start] = match positions.boundary_before(edu) {
            Boundary::Edu => NEW_EDU,
            _ => NEW_SENTENCE,
        };
    }
    outputs
}

/// The start of each EDU if those are given, and else of each word.
fn candidates(document: &Document, subwords: &[Subword]) -> Vec<Candidate> {
    if let Some(edus) = &document.edus {
        return edus
            .iter()
            .map(|edu| Candidate {
                subword: covering(subwords, edu).start,
                offset: edu.start,
            })
            .collect();
    }
    (0..subwords.len())
        .filter(|&index| subwords[index].starts_word)
        .map(|index| Candidate {
            subword: index,
            offset: subwords[index].range.start,
        })
        .collect()
}
