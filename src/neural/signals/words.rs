//! A document as the words that can be part of a signal.

use std::collections::HashMap;
use std::ops::Range;

use crate::text::{Document, words};

/// Two words that start with this many equal letters count as forms of one word.
const STEM_LETTERS: usize = 5;

pub struct Words {
    pub text: String,
    /// Each word's bytes.
    pub ranges: Vec<Range<usize>>,
    /// The index of each EDU's first word, and then the number of words.
    edu_starts: Vec<usize>,
    forms: Concordance,
    stems: Concordance,
}

/// How nearly a word recurs in some other words.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Recurrence {
    None,
    SameStem,
    SameForm,
}

impl Words {
    /// `document` has its EDUs. Punctuation marks are words too.
    pub fn new(document: &Document) -> Self {
        let ranges = document.cut(&words::token_starts(document));
        let first_word = |edu: &Range<usize>| ranges.partition_point(|word| word.start < edu.start);
        let mut edu_starts: Vec<usize> = document.edu_ranges().iter().map(first_word).collect();
        edu_starts.push(ranges.len());

        let forms: Vec<String> = ranges
            .iter()
            .map(|word| document.text[word.clone()].to_lowercase())
            .collect();
        Self {
            stems: Concordance::new(forms.iter().map(|form| stem(form))),
            forms: Concordance::new(forms.iter().map(String::as_str)),
            text: document.text.clone(),
            ranges,
            edu_starts,
        }
    }

    /// The indices of the words of some EDUs.
    pub fn of_edus(&self, edus: Range<usize>) -> Range<usize> {
        self.edu_starts[edus.start]..self.edu_starts[edus.end]
    }

    /// The indices of the words that overlap some bytes.
    pub fn overlapping(&self, bytes: &Range<usize>) -> Range<usize> {
        let first = self.ranges.partition_point(|word| word.end <= bytes.start);
        first..self.ranges.partition_point(|word| word.start < bytes.end)
    }

    pub fn recurrence(&self, word: usize, among: &Range<usize>) -> Recurrence {
        if self.forms.recurs(word, among) {
            Recurrence::SameForm
        } else if self.stems.recurs(word, among) {
            Recurrence::SameStem
        } else {
            Recurrence::None
        }
    }
}

fn stem(form: &str) -> &str {
    match form.char_indices().nth(STEM_LETTERS) {
        Some((end, _)) => &form[..end],
        None => form.strip_suffix('s').unwrap_or(form),
    }
}

/// Where each of the distinct strings occurs.
struct Concordance {
    /// For each word, its string's index in `occurrences`.
    entries: Vec<usize>,
    /// Ascending.
    occurrences: Vec<Vec<usize>>,
}

impl Concordance {
    fn new<'a>(strings: impl Iterator<Item = &'a str>) -> Self {
        let mut entry_of_string = HashMap::new();
        let mut entries = Vec::new();
        let mut occurrences: Vec<Vec<usize>> = Vec::new();
        for (word, string) in strings.enumerate() {
            let entry = *entry_of_string.entry(string).or_insert_with(|| {
                occurrences.push(Vec::new());
                occurrences.len() - 1
            });
            occurrences[entry].push(word);
            entries.push(entry);
        }
        Self {
            entries,
            occurrences,
        }
    }

    fn recurs(&self, word: usize, among: &Range<usize>) -> bool {
        let occurrences = &self.occurrences[self.entries[word]];
        let next = occurrences.partition_point(|&other| other < among.start);
        occurrences
            .get(next)
            .is_some_and(|other| among.contains(other))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_word_recurs_by_its_form_or_its_stem() {
        let document = Document {
            text: "Boats painted red. The painter likes boats.".into(),
            edus: Some(vec![0..18, 19..43]),
            ..Document::default()
        };
        let words = Words::new(&document);
        let second = words.of_edus(1..2);
        assert_eq!(second, 4..9);
        let recurrences = [0, 1, 2].map(|word| words.recurrence(word, &second));
        assert_eq!(
            recurrences,
            [Recurrence::SameForm, Recurrence::SameStem, Recurrence::None]
        );
        assert_eq!(words.overlapping(&(8..18)), 1..4);
    }
}
