//! The boundary head: at each word, nothing, a new EDU, or a new sentence.

use candle_core::{Result, Tensor};

use super::confidence::Extents;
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

pub struct Boundary {
    pub offset: usize,
    /// The probability that there is none; negative if it must stay.
    pub doubt: f32,
    pub starts_sentence: bool,
}

/// Each place is judged alone, so both sides of a dash may win. Only the surer one is kept.
pub fn without_wordless_units(found: Vec<Boundary>, text: &str) -> Vec<Boundary> {
    let mut kept: Vec<Boundary> = Vec::new();
    let end = Boundary {
        offset: text.len(),
        doubt: -1.0,
        starts_sentence: false,
    };
    for next in found.into_iter().chain([end]) {
        match kept
            .last_mut()
            .filter(|last| !text[last.offset..next.offset].contains(char::is_alphanumeric))
        {
            Some(last) if last.doubt > next.doubt => *last = next,
            Some(_) if next.doubt >= 0.0 => {}
            _ => kept.push(next),
        }
    }
    kept.pop();
    kept
}

impl Boundaries {
    pub fn new(supply: &mut dyn Supply, inputs: usize, hidden: usize) -> crate::Result<Self> {
        Classifier::new(supply, "boundaries", inputs, hidden, 3).map(Self)
    }

    /// `[chosen, 3]`, from `states`, `[pieces, inputs]`.
    fn scores(
        &self,
        run: &mut Run<'_>,
        pieces: &[Piece],
        states: &Tensor,
        chosen: &[usize],
    ) -> Result<Tensor> {
        let case = |&at: &usize| {
            let before = at.saturating_sub(1);
            let features = [
                pieces[before].case.into(),
                pieces[at].case.into(),
                pieces[at].after_space.into(),
            ];
            Case {
                slots: [one(before), one(at)],
                pairs: [],
                features,
            }
        };
        self.0
            .scores(run, states, &chosen.iter().map(case).collect::<Vec<_>>())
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
            right[covering(pieces, range).start] =
                if positions.boundary_before(edu) >= crate::text::Boundary::Sentence {
                    SENTENCE
                } else {
                    EDU
                };
        }
        let open: Vec<_> = (0..pieces.len())
            .filter(|&at| pieces[at].starts_word && !pieces[at].starts_paragraph)
            .collect();
        if open.is_empty() {
            return Ok(None);
        }
        let scores = self.scores(run, pieces, states, &open)?;
        run.keyed_cross_entropy(
            "boundaries",
            &scores,
            open.iter().map(|&at| (pieces[at].range.start, right[at])),
        )
        .map(Some)
    }

    /// Fills in the EDUs and the sentences, whichever the document lacks. Boundaries that it has are kept.
    pub fn complete(
        &self,
        run: &mut Run<'_>,
        document: &mut Document,
        pieces: &[Piece],
        states: &Tensor,
    ) -> Result<Extents> {
        if document.is_segmented() {
            return Ok(Extents::default());
        }
        let places: Vec<(usize, usize)> = match &document.edus {
            Some(edus) => edus
                .iter()
                .map(|edu| (covering(pieces, edu).start, edu.start))
                .collect(),
            None => pieces
                .iter()
                .enumerate()
                .filter(|(_, piece)| piece.starts_word)
                .map(|(at, piece)| (at, piece.range.start))
                .collect(),
        };
        let (mut found, mut doubts) = (Vec::new(), Vec::new());
        for places in places.chunks(PLACES_AT_ONCE) {
            let (first, end) = (
                places[0].0.saturating_sub(1),
                places[places.len() - 1].0 + 1,
            );
            let chosen: Vec<_> = places.iter().map(|place| place.0 - first).collect();
            let scores = self.scores(
                run,
                &pieces[first..end],
                &states.narrow(0, first, end - first)?,
                &chosen,
            )?;
            let probabilities = softmax(&scores)?.to_vec2::<f32>()?;
            for (&(at, offset), p) in places.iter().zip(probabilities) {
                let is_fixed = pieces[at].starts_paragraph || document.edus.is_some();
                if !is_fixed
                    && document
                        .sentences
                        .as_ref()
                        .is_none_or(|given| given.binary_search(&offset).is_err())
                {
                    doubts.push((offset, p[NOTHING]));
                }
                if is_fixed || p[NOTHING] < 0.5 {
                    found.push(Boundary {
                        offset,
                        doubt: if is_fixed { -1.0 } else { p[NOTHING] },
                        starts_sentence: pieces[at].starts_paragraph || p[SENTENCE] > p[EDU],
                    });
                }
            }
        }
        let found = without_wordless_units(found, &document.text);
        let mut edus: Vec<_> = found.iter().map(|boundary| boundary.offset).collect();
        let sentences = found
            .iter()
            .filter(|boundary| boundary.starts_sentence)
            .map(|boundary| boundary.offset)
            .collect();
        edus.extend(&*document.sentences.get_or_insert(sentences));
        edus.sort_unstable();
        // What comes before the first piece is invisible, and no EDU of its own.
        edus.retain(|&start| start > pieces[0].range.start);
        if document.edus.is_some() {
            return Ok(Extents::default());
        }
        document.edus = Some(document.cut(&edus));
        Ok(Extents::new(document.edu_ranges(), &doubts))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_dash_is_no_unit_unless_it_is_a_paragraph() {
        let kept = |doubts: [f32; 3]| {
            let found = [0, 2, 4]
                .into_iter()
                .zip(doubts)
                .map(|(offset, doubt)| Boundary {
                    offset,
                    doubt,
                    starts_sentence: false,
                });
            without_wordless_units(found.collect(), "a - b")
                .iter()
                .map(|one| one.offset)
                .collect::<Vec<_>>()
        };
        assert_eq!(
            [[-1.0, 0.1, 0.3], [-1.0, 0.3, 0.1], [-1.0; 3]].map(kept),
            [vec![0, 2], vec![0, 4], vec![0, 2, 4]]
        );
    }
}
