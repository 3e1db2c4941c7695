//! The SPADE features of section 4.1: the relative frequency of an EDU boundary, given each
//! variation of the production at a gap.

use std::array;
use std::collections::HashMap;
use std::ops::Range;

use super::productions::{VARIATIONS, productions};
use crate::linear::store::{Features, Index, Matrix, Table, Weight, add, binary_outcomes};
use crate::linear::templates::tenths;
use crate::linear::text::Text;
use crate::linear::word::Word;

/// A rarer variation has no relative frequency.
const MIN_COUNT: usize = 2;

/// How often one variation of a production was seen in training without a boundary, and with one.
type Tally = [u32; 2];

/// Those of one gap, for each of [`VARIATIONS`].
pub type Tallies = [Tally; VARIATIONS.len()];

/// Features are binary, so each relative frequency is rounded down to a tenth.
pub fn describe_frequencies(features: &mut Features<'_>, tallies: &Tallies) {
    for (variation, &tally) in VARIATIONS.iter().zip(tallies) {
        if total(tally) >= MIN_COUNT {
            let [_, boundaries] = tally;
            add!(
                features,
                variation.name,
                tenths(boundaries as usize, total(tally))
            );
        }
    }
}

fn total([others, boundaries]: Tally) -> usize {
    others as usize + boundaries as usize
}

/// The tallies of the gap before each word of a sentence, from a [table](ProductionCounts::table).
pub fn look_up_tallies(table: &Table, words: &[Word], sentence: &Range<usize>) -> Vec<Tallies> {
    let mut tallies = vec![Tallies::default(); sentence.len()];
    for production in productions(words, sentence) {
        tallies[production.word - sentence.start] = VARIATIONS.each_ref().map(|variation| {
            let counts = table.scores(|features| production.describe(features, variation));
            [false, true].map(|is_boundary| counts[usize::from(is_boundary)] as u32)
        });
    }
    tallies
}

/// A gap in the training text.
struct Gap {
    /// The word after it.
    word: usize,
    is_boundary: bool,
    /// For each of [`VARIATIONS`].
    rows: Vec<u32>,
}

/// The tallies of a treebank.
pub struct ProductionCounts {
    index: Index,
    /// For each row.
    tallies: Vec<Tally>,
    /// Those of each text.
    gaps: Vec<Vec<Gap>>,
}

impl ProductionCounts {
    pub fn new(texts: &[Text]) -> Self {
        let mut index = Index::default();
        let gaps: Vec<Vec<Gap>> = texts.iter().map(|text| gaps(text, &mut index)).collect();
        let mut tallies = vec![Tally::default(); index.len()];
        for gap in gaps.iter().flatten() {
            for &row in &gap.rows {
                tallies[row as usize][usize::from(gap.is_boundary)] += 1;
            }
        }
        Self {
            index,
            tallies,
            gaps,
        }
    }

    /// The tallies of the gap before each of a text's `words`, from the other texts alone. With its
    /// own gaps, a rare production would give the answer away, and the regression would trust it.
    pub fn held_out_tallies(&self, text: usize, words: usize) -> Vec<Tallies> {
        let gaps = &self.gaps[text];
        let mut others: HashMap<u32, Tally> = HashMap::new();
        for gap in gaps {
            for &row in &gap.rows {
                let tally = others.entry(row).or_insert(self.tallies[row as usize]);
                tally[usize::from(gap.is_boundary)] -= 1;
            }
        }
        let mut tallies = vec![Tallies::default(); words];
        for gap in gaps {
            tallies[gap.word] = array::from_fn(|variation| others[&gap.rows[variation]]);
        }
        tallies
    }

    /// The tallies as they are stored: in place of weights, and without the rare ones.
    pub fn table(&self) -> Table {
        let is_kept = |row: usize| total(self.tallies[row]) >= MIN_COUNT;
        let mut weights = Matrix::new(2);
        for row in (0..self.tallies.len()).filter(|&row| is_kept(row)) {
            let counts = self.tallies[row].map(|count| count as f32);
            weights.push_row(Weight::nonzero(counts.into_iter()));
        }
        Table {
            index: self.index.filtered(is_kept),
            weights,
            outcomes: binary_outcomes(),
        }
    }
}

fn gaps(text: &Text, index: &mut Index) -> Vec<Gap> {
    let mut gaps = Vec::with_capacity(text.words.len());
    for sentence in text.positions.sentences() {
        for production in productions(&text.words, &text.words_of(&sentence)) {
            let mut rows = index.intern(|features| {
                for variation in &VARIATIONS {
                    production.describe(features, variation);
                }
            });
            rows.shrink_to_fit();
            gaps.push(Gap {
                word: production.word,
                is_boundary: text.starts_edu(production.word),
                rows,
            });
        }
    }
    gaps
}
