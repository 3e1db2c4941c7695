//! The boundary head: at each word, nothing, a new EDU, or a new sentence.

use candle_core::{Result, Tensor};

use super::layers::{Linear, Run};
use super::pieces::{Piece, covering};
use super::slots::{Case, Slots, one};
use crate::nn::backend::softmax;
use crate::nn::params::Supply;
use crate::text::{Document, Positions};

const NOTHING: usize = 0;
const EDU: usize = 1;
const SENTENCE: usize = 2;

/// Bounds the memory that a book needs.
const PLACES_AT_ONCE: usize = 2048;

pub struct Boundaries {
    slots: Slots<2, 0, 3>,
    output: Linear,
}

/// What an uncased tokenizer hides: the case of a piece's first letter.
fn shape(text: &str, piece: &Piece) -> usize {
    let mut characters = text[piece.range.start..].chars();
    match (characters.next(), characters.next()) {
        (Some(first), Some(second)) if first.is_uppercase() && second.is_uppercase() => 0,
        (Some(first), _) if first.is_uppercase() => 1,
        (Some(first), _) if first.is_alphanumeric() => 2,
        _ => 3,
    }
}

impl Boundaries {
    pub fn new(supply: &mut dyn Supply, inputs: usize, hidden: usize) -> crate::Result<Self> {
        Ok(Self {
            slots: Slots::new(supply, "boundaries", inputs, hidden)?,
            output: Linear::new(supply, "boundaries.output", hidden, 3)?,
        })
    }

    /// `[chosen, 3]`, from `states`, `[pieces, inputs]`.
    fn scores(
        &self,
        run: &mut Run<'_>,
        text: &str,
        pieces: &[Piece],
        states: &Tensor,
        chosen: &[usize],
    ) -> Result<Tensor> {
        let case = |&at: &usize| {
            let before = at.saturating_sub(1);
            let spaced = text[..pieces[at].range.start].ends_with(char::is_whitespace);
            Case {
                slots: [one(before), one(at)],
                pairs: [],
                features: [shape(text, &pieces[before]), shape(text, &pieces[at]), spaced.into()],
            }
        };
        let hidden = self.slots.forward(run, states, &chosen.iter().map(case).collect::<Vec<_>>())?;
        self.output.forward(run.backend, &hidden)
    }

    pub fn loss(
        &self,
        run: &mut Run<'_>,
        document: &Document,
        positions: &Positions,
        pieces: &[Piece],
        states: &Tensor,
    ) -> Result<Option<Tensor>> {
        let mut right = vec![NOTHING; pieces.len()];
        for (edu, range) in document.edu_ranges().iter().enumerate() {
            right[covering(pieces, range).start] = if positions.edge(edu) > 0 { SENTENCE } else { EDU };
        }
        let open: Vec<_> =
            (0..pieces.len()).filter(|&at| pieces[at].starts_word && !pieces[at].starts_paragraph).collect();
        if open.is_empty() {
            return Ok(None);
        }
        let scores = self.scores(run, &document.text, pieces, states, &open)?;
        run.cross_entropy(&scores, open.iter().map(|&at| right[at])).map(Some)
    }

    /// Fills in the EDUs and the sentences, whichever the document lacks. Boundaries that it has are kept.
    pub fn complete(
        &self,
        run: &mut Run<'_>,
        document: &mut Document,
        pieces: &[Piece],
        states: &Tensor,
    ) -> Result<()> {
        if document.is_segmented() {
            return Ok(());
        }
        let places: Vec<(usize, usize)> = match &document.edus {
            Some(edus) => edus.iter().map(|edu| (covering(pieces, edu).start, edu.start)).collect(),
            None => pieces
                .iter()
                .enumerate()
                .filter(|(_, piece)| piece.starts_word)
                .map(|(at, piece)| (at, piece.range.start))
                .collect(),
        };
        let (mut edus, mut sentences) = (Vec::new(), Vec::new());
        for places in places.chunks(PLACES_AT_ONCE) {
            let (first, end) = (places[0].0.saturating_sub(1), places[places.len() - 1].0 + 1);
            let chosen: Vec<_> = places.iter().map(|place| place.0 - first).collect();
            let scores =
                self.scores(run, &document.text, &pieces[first..end], &states.narrow(0, first, end - first)?, &chosen)?;
            let probabilities = softmax(&scores)?.to_vec2::<f32>()?;
            for (&(at, offset), p) in places.iter().zip(probabilities) {
                if pieces[at].starts_paragraph || document.edus.is_some() || p[NOTHING] < 0.5 {
                    edus.push(offset);
                    sentences.extend((pieces[at].starts_paragraph || p[SENTENCE] > p[EDU]).then_some(offset));
                }
            }
        }
        edus.extend(&*document.sentences.get_or_insert(sentences));
        edus.sort_unstable();
        if document.edus.is_none() {
            document.edus = Some(document.cut(&edus));
        }
        Ok(())
    }
}
