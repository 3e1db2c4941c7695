//! The boundary head: at each word, nothing, a new EDU, or a new sentence.

use candle_core::{Result, Tensor};

use super::layers::Run;
use super::pieces::{Piece, covering};
use super::slots::{Case, Classifier, one};
use crate::nn::backend::softmax;
use crate::nn::params::Supply;
use crate::text::{Document, Positions};

const NOTHING: usize = 0;
const EDU: usize = 1;
const SENTENCE: usize = 2;

/// Bounds the memory that a book needs.
const PLACES_AT_ONCE: usize = 2048;

pub struct Boundaries(Classifier<2, 0, 3>);

impl Boundaries {
    pub fn new(supply: &mut dyn Supply, inputs: usize, hidden: usize) -> crate::Result<Self> {
        Classifier::new(supply, "boundaries", inputs, hidden, 3).map(Self)
    }

    /// `[chosen, 3]`, from `states`, `[pieces, inputs]`.
    fn scores(&self, run: &mut Run<'_>, pieces: &[Piece], states: &Tensor, chosen: &[usize]) -> Result<Tensor> {
        let case = |&at: &usize| {
            let before = at.saturating_sub(1);
            let features = [pieces[before].case.into(), pieces[at].case.into(), pieces[at].after_space.into()];
            Case { slots: [one(before), one(at)], pairs: [], features }
        };
        self.0.scores(run, states, &chosen.iter().map(case).collect::<Vec<_>>())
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
        let scores = self.scores(run, pieces, states, &open)?;
        run.keyed_cross_entropy("boundaries", &scores, open.iter().map(|&at| (pieces[at].range.start, right[at])))
            .map(Some)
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
            let scores = self.scores(run, &pieces[first..end], &states.narrow(0, first, end - first)?, &chosen)?;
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
        // What comes before the first piece is invisible, and no EDU of its own.
        edus.retain(|&start| start > pieces[0].range.start);
        if document.edus.is_none() {
            document.edus = Some(document.cut(&edus));
        }
        Ok(())
    }
}
