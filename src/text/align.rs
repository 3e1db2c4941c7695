//! Matches two spellings of one text on their characters other than white space.

use std::ops::Range;

use similar::{Algorithm, DiffOp};

use super::{Document, Level, trim};
use crate::error::{Result, invalid};

/// Texts are the same document if at most this many characters differ, or one in fifty if that is more.
const ALLOWED: usize = 4;

/// Carries positions in one text over to another.
pub struct Alignment {
    /// The offsets of the characters that count, and then the text's length.
    from: Vec<usize>,
    to: Vec<usize>,
    /// For each entry of `from`, one of `to`.
    map: Vec<usize>,
    /// How many characters differ.
    pub differences: usize,
    /// The two texts at their first difference.
    pub first_difference: String,
}

fn solid(text: &str) -> (Vec<usize>, Vec<char>) {
    let (mut offsets, characters): (Vec<usize>, Vec<char>) = text
        .char_indices()
        .filter(|(_, c)| !c.is_whitespace())
        .unzip();
    offsets.push(text.len());
    (offsets, characters)
}

/// How many characters one text has too many of: a quick lower bound on the differences.
fn surplus(a: &[char], b: &[char]) -> usize {
    let mut counts = std::collections::HashMap::<_, isize>::new();
    for (text, sign) in [(a, 1), (b, -1)] {
        text.windows(3)
            .for_each(|run| *counts.entry(run).or_default() += sign);
    }
    // One changed character alters at most three runs on each side.
    counts
        .values()
        .map(|count| count.unsigned_abs())
        .sum::<usize>()
        / 6
}

impl Alignment {
    pub fn new(from_text: &str, to_text: &str) -> Result<Self> {
        let ((from, a), (to, b)) = (solid(from_text), solid(to_text));
        let mut alignment = Self {
            map: (0..from.len()).collect(),
            from,
            to,
            differences: 0,
            first_difference: String::new(),
        };
        if a == b {
            return Ok(alignment);
        }
        let same = a.iter().zip(&b).take_while(|(a, b)| a == b).count();
        let excerpt = |text: &str, offsets: &[usize]| {
            super::squeeze(
                &text
                    [offsets[same.saturating_sub(10)]..offsets[(same + 15).min(offsets.len() - 1)]],
            )
        };
        alignment.first_difference = format!(
            "{:?} against {:?}",
            excerpt(from_text, &alignment.from),
            excerpt(to_text, &alignment.to)
        );
        let allowed = (a.len().min(b.len()) / 50).max(ALLOWED.min(a.len().min(b.len()) / 4));
        // Diffing unrelated texts takes quadratic time, so rule them out first.
        alignment.differences = surplus(&a, &b).max(a.len().abs_diff(b.len()));
        if alignment.differences <= allowed {
            alignment.differences = 0;
            for change in similar::capture_diff_slices(Algorithm::Myers, &a, &b) {
                let (old, new) = (change.old_range(), change.new_range());
                if !matches!(change, DiffOp::Equal { .. }) {
                    alignment.differences += old.len().max(new.len());
                }
                old.enumerate()
                    .for_each(|(step, at)| alignment.map[at] = new.end.min(new.start + step));
            }
            alignment.map[a.len()] = b.len();
        }
        if alignment.differences > allowed {
            return Err(invalid!(
                "the texts differ, first at {}",
                alignment.first_difference
            ));
        }
        Ok(alignment)
    }

    /// The offset of the character that matches the first one at or after `offset`.
    pub fn start(&self, offset: usize) -> usize {
        self.to[self.map[self.from.partition_point(|&at| at < offset)]]
    }

    pub fn range(&self, range: &Range<usize>, to_text: &str) -> Range<usize> {
        trim(to_text, self.start(range.start)..self.start(range.end))
    }

    /// `layout`, the document aligned to, with the EDUs of `segmented`, the one aligned from.
    pub fn transfer(&self, segmented: &Document, layout: &Document) -> Result<Document> {
        let mut joined = Document {
            id: segmented.id.clone(),
            ..layout.clone()
        };
        if let Some(edus) = &segmented.edus {
            let cut = joined.cut(
                &edus
                    .iter()
                    .skip(1)
                    .map(|edu| self.start(edu.start))
                    .collect::<Vec<_>>(),
            );
            if cut.len() != edus.len() {
                return Err(invalid!(
                    "an EDU is missing from the other text, near {}",
                    self.first_difference
                ));
            }
            joined.edus = Some(cut);
        }
        Ok(joined)
    }

    /// The document in the other spelling, `text`, with its sentences marked and, if wanted, its paragraphs.
    pub fn respell(
        &self,
        document: &Document,
        text: String,
        with_paragraphs: bool,
    ) -> Result<Document> {
        let (edus, positions) = (document.edu_ranges(), document.positions());
        let starts = |level| {
            positions
                .starts(level)
                .map(|edu| self.start(edus[edu].start))
                .collect()
        };
        let (sentences, paragraphs) = (
            Some(starts(Level::AcrossSentences)),
            with_paragraphs.then(|| starts(Level::AcrossParagraphs)),
        );
        self.transfer(
            document,
            &Document {
                text,
                sentences,
                paragraphs,
                ..Document::default()
            },
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tokenisation_and_small_slips_are_bridged() {
        let (from, to) = (
            "We do n't go , since itt rains .",
            "We don't go, since it rains.",
        );
        let alignment = Alignment::new(from, to).unwrap();
        assert_eq!(alignment.differences, 1);
        assert_eq!(&to[alignment.range(&(0..14), to)], "We don't go,");
        assert_eq!(
            &to[alignment.range(&(15..from.len()), to)],
            "since it rains."
        );
    }

    #[test]
    fn another_text_is_an_error_that_shows_where() {
        let error = Alignment::new(
            "We left because it rained.",
            "We left although the sun shone.",
        )
        .err()
        .unwrap();
        assert!(error.to_string().contains("We left because"), "{error}");
        assert!(Alignment::new("Yes", "No").is_err());
    }
}
