//! Matches two spellings of one text on their characters other than white space.

use std::collections::HashMap;
use std::ops::Range;

use similar::{Algorithm, DiffOp};

use super::document::Document;
use super::positions::Level;
use super::whitespace::{collapse_whitespace, trim};
use crate::error::{Result, invalid};

/// It is part of the spelling of Persian words, but some tokenisers delete it.
pub const NON_JOINER: char = '\u{200c}';

/// What [`Alignment::respell`] does with a document's paragraph breaks.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ParagraphBreaks {
    Keep,
    Drop,
}

/// Carries positions in one text, the source, over to another, the target.
///
/// White space is ignored throughout: "character" means any other character.
pub struct Alignment {
    /// The offset of each character of the source, and then the source's length.
    source_offsets: Vec<usize>,
    /// The offset of each character of the target, and then the target's length.
    target_offsets: Vec<usize>,
    /// For each entry of `source_offsets`, the index of its match in `target_offsets`.
    target_indices: Vec<usize>,
    /// How many characters differ.
    pub differences: usize,
    /// Excerpts of the two texts at their first difference, for messages.
    first_difference: String,
}

impl Alignment {
    /// Fails if the texts differ too much to be the same document.
    pub fn new(source_text: &str, target_text: &str) -> Result<Self> {
        let source = Characters::new(source_text);
        let target = Characters::new(target_text);
        let first_difference = describe_first_difference(&source, &target);
        let Some(matching) = Matching::find(&source.values, &target.values) else {
            return Err(invalid!("the texts differ, first at {first_difference}"));
        };
        Ok(Self {
            source_offsets: source.offsets,
            target_offsets: target.offsets,
            target_indices: matching.target_indices,
            differences: matching.differences,
            first_difference,
        })
    }

    /// The offset in the target that matches the source's first character at or after `offset`.
    pub fn map_offset(&self, offset: usize) -> usize {
        let source_index = self.source_offsets.partition_point(|&start| start < offset);
        self.target_offsets[self.target_indices[source_index]]
    }

    /// The trimmed range of the target that matches a range of the source.
    pub fn map_range(&self, range: &Range<usize>, target_text: &str) -> Range<usize> {
        trim(
            target_text,
            self.map_offset(range.start)..self.map_offset(range.end),
        )
    }

    /// A copy of `target` with the id of `source` and, if it has any, its EDUs.
    pub fn transfer(&self, source: &Document, target: &Document) -> Result<Document> {
        let mut document = Document {
            id: source.id.clone(),
            ..target.clone()
        };
        let Some(source_edus) = &source.edus else {
            return Ok(document);
        };
        let cuts: Vec<_> = source_edus
            .iter()
            .skip(1)
            .map(|edu| self.map_offset(edu.start))
            .collect();
        let edus = document.cut(&cuts);
        if edus.len() != source_edus.len() {
            return Err(invalid!(
                "an EDU is missing from the other text, near {}",
                self.first_difference
            ));
        }
        document.edus = Some(edus);
        Ok(document)
    }

    /// `source` in the target's spelling, with its sentences marked and, if wanted, its paragraphs.
    pub fn respell(
        &self,
        source: &Document,
        target_text: String,
        paragraph_breaks: ParagraphBreaks,
    ) -> Result<Document> {
        let positions = source.positions();
        let mut target = Document {
            text: target_text,
            sentences: Some(self.edu_starts(source, positions.starts(Level::AcrossSentences))),
            ..Document::default()
        };
        if paragraph_breaks == ParagraphBreaks::Keep {
            let first_edus = positions.starts(Level::AcrossParagraphs);
            target.paragraphs = Some(self.edu_starts(source, first_edus));
        }
        self.transfer(source, &target)
    }

    /// Where these EDUs of `source` start in the target.
    fn edu_starts(&self, source: &Document, edus: impl Iterator<Item = usize>) -> Vec<usize> {
        let ranges = source.edu_ranges();
        edus.map(|edu| self.map_offset(ranges[edu].start)).collect()
    }
}

/// The characters of a text other than white space.
struct Characters<'a> {
    text: &'a str,
    values: Vec<char>,
    /// The offset of each, and then the text's length.
    offsets: Vec<usize>,
}

impl<'a> Characters<'a> {
    fn new(text: &'a str) -> Self {
        let (mut offsets, values): (Vec<usize>, Vec<char>) = text
            .char_indices()
            .filter(|(_, c)| !c.is_whitespace())
            .unzip();
        offsets.push(text.len());
        Self {
            text,
            values,
            offsets,
        }
    }

    /// The text around the character with this index, on one line.
    fn excerpt(&self, index: usize) -> String {
        const BEFORE: usize = 10;
        const AFTER: usize = 15;
        let start = self.offsets[index.saturating_sub(BEFORE)];
        let end = self.offsets[(index + AFTER).min(self.values.len())];
        collapse_whitespace(&self.text[start..end])
    }
}

/// Both texts where they first differ, or an empty string if they do not.
fn describe_first_difference(source: &Characters<'_>, target: &Characters<'_>) -> String {
    if source.values == target.values {
        return String::new();
    }
    let common_prefix = source
        .values
        .iter()
        .zip(&target.values)
        .take_while(|(left, right)| left == right)
        .count();
    format!(
        "{:?} against {:?}",
        source.excerpt(common_prefix),
        target.excerpt(common_prefix)
    )
}

/// Which character of the target each character of the source corresponds to.
struct Matching {
    /// One for each character of the source, and a last one that matches end to end.
    target_indices: Vec<usize>,
    differences: usize,
}

impl Matching {
    /// Returns `None` if more characters differ than [`allowed_differences`], lost
    /// non-joiners aside.
    fn find(source: &[char], target: &[char]) -> Option<Self> {
        if source == target {
            return Some(Self {
                target_indices: (0..=source.len()).collect(),
                differences: 0,
            });
        }
        let [source_marks, target_marks] =
            [source, target].map(|text| text.iter().filter(|&&c| c == NON_JOINER).count());
        let allowed = allowed_differences(source.len().min(target.len()))
            + source_marks.abs_diff(target_marks);
        // Diffing unrelated texts takes quadratic time, so rule them out first.
        if min_differences(source, target) > allowed {
            return None;
        }
        let matching = Self::from_diff(source, target);
        (matching.differences <= allowed).then_some(matching)
    }

    fn from_diff(source: &[char], target: &[char]) -> Self {
        let mut target_indices: Vec<_> = (0..=source.len()).collect();
        let mut differences = 0;
        for operation in similar::capture_diff_slices(Algorithm::Myers, source, target) {
            let source_range = operation.old_range();
            let target_range = operation.new_range();
            if !matches!(operation, DiffOp::Equal { .. }) {
                differences += source_range.len().max(target_range.len());
            }
            // A character without a counterpart matches the one after the change.
            for (step, source_index) in source_range.enumerate() {
                target_indices[source_index] = (target_range.start + step).min(target_range.end);
            }
        }
        target_indices[source.len()] = target.len();
        Self {
            target_indices,
            differences,
        }
    }
}

/// How many characters may differ between two spellings of one document, of which the shorter has
/// `length` characters: one in fifty, or in a short text up to four, but at most a quarter of it.
fn allowed_differences(length: usize) -> usize {
    let in_short_text = (length / 4).min(4);
    (length / 50).max(in_short_text)
}

/// A lower bound on the number of characters that differ, in linear time.
fn min_differences(source: &[char], target: &[char]) -> usize {
    let mut surplus: HashMap<&[char], isize> = HashMap::new();
    for trigram in source.windows(3) {
        *surplus.entry(trigram).or_default() += 1;
    }
    for trigram in target.windows(3) {
        *surplus.entry(trigram).or_default() -= 1;
    }
    let unmatched_trigrams: usize = surplus.values().map(|count| count.unsigned_abs()).sum();
    // One changed character alters at most three trigrams in each of the two texts.
    let by_trigrams = unmatched_trigrams / 6;
    let by_length = source.len().abs_diff(target.len());
    by_trigrams.max(by_length)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tokenisation_and_small_slips_are_bridged() {
        let source = "We do n't go , since itt rains .";
        let target = "We don't go, since it rains.";
        let alignment = Alignment::new(source, target).unwrap();
        assert_eq!(alignment.differences, 1);

        let first_clause = alignment.map_range(&(0..14), target);
        assert_eq!(&target[first_clause], "We don't go,");
        let second_clause = alignment.map_range(&(15..source.len()), target);
        assert_eq!(&target[second_clause], "since it rains.");
    }

    #[test]
    fn another_text_is_an_error_that_shows_where() {
        let source = "We left because it rained.";
        let target = "We left although the sun shone.";
        let error = Alignment::new(source, target).err().unwrap();
        assert!(error.to_string().contains("We left because"), "{error}");
        assert!(Alignment::new("Yes", "No").is_err());
    }
}
