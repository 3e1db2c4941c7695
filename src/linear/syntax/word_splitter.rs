//! Finds the words. One starts after every space, and a classifier decides about the places between
//! two characters with no space.

use std::ops::Range;

use rayon::prelude::*;
use unicode_segmentation::UnicodeSegmentation;

use super::clusters;
use crate::linear::store::{Cases, Features, Symbol, Table, add};
use crate::linear::word::{Word, shape};
use crate::text::Document;
use crate::text::clean::CleanedText;
use crate::text::words::{can_start, token_starts};

/// The features of a cut see up to the nearest space on each side, but no further than this.
const WINDOW: usize = 12;

/// The text before a cut is shortened to this from the left, since a symbol would lose its end.
const MAX_BYTES_BEFORE: usize = 20;

/// The document's words. A word always starts where one of its EDUs or sentences does.
///
/// Without a `table`, they are Unicode's words. With one, they are the document's tokens if it has
/// any. `vocabulary` is the table of clusters, which helps to mend words that a line break divides.
pub fn split(document: &Document, table: Option<&Table>, vocabulary: Option<&Table>) -> Vec<Word> {
    let mut given_starts: Vec<usize> = document.edu_ranges().iter().map(|edu| edu.start).collect();
    given_starts.extend(document.sentences.iter().flatten());
    let rule = match (table, &document.tokens) {
        (None, _) => CutRule::Unicode,
        (Some(table), None) => CutRule::Classifier(table),
        (Some(_), Some(tokens)) => {
            given_starts.extend(tokens);
            CutRule::GivenOnly
        }
    };
    given_starts.sort_unstable();

    paragraph_ranges(document)
        .into_par_iter()
        .flat_map_iter(|range| {
            let paragraph = Paragraph::new(document, range, vocabulary);
            let mut starts = paragraph.word_starts(&given_starts);
            rule.keep_cuts(&paragraph.cleaned.text, &mut starts.possible);
            paragraph.words(starts)
        })
        .collect()
}

/// The words by the document's own tokens. Each possible cut is added to `cases`.
pub fn gold_words(document: &Document, cases: &mut Cases) -> Vec<Word> {
    let tokens = token_starts(document);
    let mut words = Vec::new();
    for range in paragraph_ranges(document) {
        let paragraph = Paragraph::new(document, range, None);
        let is_token = |&cut: &usize| tokens.binary_search(&paragraph.source_offset(cut)).is_ok();
        let mut starts = paragraph.word_starts(&[]);
        for cut in &starts.possible {
            cases.push(is_token(cut).into(), |features| {
                describe_cut(features, &paragraph.cleaned.text, *cut)
            });
        }
        starts.possible.retain(is_token);
        words.extend(paragraph.words(starts));
    }
    words
}

fn paragraph_ranges(document: &Document) -> Vec<Range<usize>> {
    document.cut(document.paragraphs.as_deref().unwrap_or_default())
}

/// What decides where to cut between two characters with no space.
enum CutRule<'a> {
    Unicode,
    Classifier(&'a Table),
    GivenOnly,
}

impl CutRule<'_> {
    fn keep_cuts(&self, text: &str, cuts: &mut Vec<usize>) {
        match self {
            Self::Unicode => {
                let unicode_words = text.split_word_bound_indices();
                let bounds: Vec<usize> = unicode_words.map(|(start, _)| start).collect();
                cuts.retain(|cut| bounds.binary_search(cut).is_ok());
            }
            Self::Classifier(table) => {
                cuts.retain(|&cut| {
                    table.margin(|features| describe_cut(features, text, cut)) > 0.0
                });
            }
            Self::GivenOnly => cuts.clear(),
        }
    }
}

struct Paragraph {
    /// Its offset in the document's text.
    start: usize,
    cleaned: CleanedText,
}

/// Offsets in a paragraph's cleaned text.
#[derive(Default)]
struct WordStarts {
    certain: Vec<usize>,
    possible: Vec<usize>,
}

impl Paragraph {
    fn new(document: &Document, range: Range<usize>, vocabulary: Option<&Table>) -> Self {
        Self {
            start: range.start,
            cleaned: CleanedText::new(&document.text[range], |before, after| {
                is_one_word(vocabulary, before, after)
            }),
        }
    }

    /// From an offset in the cleaned text to one in the document's.
    fn source_offset(&self, offset: usize) -> usize {
        self.start + self.cleaned.offsets[offset]
    }

    /// The start of the paragraph counts as such.
    fn is_after_space(&self, offset: usize) -> bool {
        offset == 0 || self.cleaned.text[..offset].ends_with(' ')
    }

    /// `given` has the sorted offsets in the document's text at which a word must start.
    fn word_starts(&self, given: &[usize]) -> WordStarts {
        let given_up_to = |source: usize| given.partition_point(|&start| start <= source);
        let mut starts = WordStarts::default();
        for (offset, grapheme) in self.cleaned.text.grapheme_indices(true) {
            if grapheme.starts_with(' ') {
                continue;
            }
            if self.is_after_space(offset) {
                starts.certain.push(offset);
                continue;
            }
            let source = self.source_offset(offset);
            let previous_source = self.source_offset(offset - 1);
            // The parts of a ligature share an offset, and cannot be cut apart.
            if source <= previous_source {
                continue;
            }
            if given_up_to(source) > given_up_to(previous_source) {
                starts.certain.push(offset);
            } else {
                starts.possible.push(offset);
            }
        }
        starts
    }

    /// A word at each of the starts, certain or possible.
    fn words(&self, starts: WordStarts) -> Vec<Word> {
        let mut edges = starts.certain;
        edges.extend(starts.possible);
        edges.sort_unstable();
        edges.push(self.cleaned.text.len());
        edges
            .windows(2)
            .map(|pair| self.word(pair[0]..pair[1]))
            .collect()
    }

    fn word(&self, range: Range<usize>) -> Word {
        let text = &self.cleaned.text;
        let offset = range.start;
        let starts_paragraph = offset == 0;
        let start = if starts_paragraph {
            self.start
        } else {
            self.source_offset(offset)
        };
        let spelling = text[range].trim_end().replace(' ', "");
        Word {
            after_space: self.is_after_space(offset),
            can_start: can_start(text, offset),
            starts_paragraph,
            ..Word::new(start, &spelling)
        }
    }
}

/// Two parts around a hyphen and a line break are one word, unless only the parts are known.
fn is_one_word(vocabulary: Option<&Table>, before: &str, after: &str) -> bool {
    let Some(vocabulary) = vocabulary else {
        return true;
    };
    let is_known = |spelling: &str| clusters::is_known(vocabulary, Symbol::lowercase(spelling));
    is_known(&[before, after].concat()) || !(is_known(before) && is_known(after))
}

/// The part of the text around a cut that its features see.
fn window(text: &str, cut: usize) -> Range<usize> {
    let earliest = text[..cut]
        .char_indices()
        .rev()
        .take(WINDOW)
        .take_while(|&(_, character)| character != ' ')
        .last();
    let start = earliest.map_or(cut, |(offset, _)| offset);
    let next_space = text[cut..]
        .char_indices()
        .take(WINDOW)
        .find(|&(_, character)| character == ' ');
    let end = match next_space {
        Some((distance, _)) => cut + distance,
        None => text.ceil_char_boundary(cut + WINDOW),
    };
    start..end
}

/// The features of a place between two characters with no space. `l1` and `l2` are the last one and
/// two characters on its left, and `r1` and `r2` the first on its right.
fn describe_cut(features: &mut Features<'_>, text: &str, cut: usize) {
    let window = window(text, cut);
    let before = &text[window.start..cut];
    let after = &text[cut..window.end];
    let excess = before.ceil_char_boundary(before.len().saturating_sub(MAX_BYTES_BEFORE));
    let left = Symbol::lowercase(&before[excess..]);
    let right = Symbol::lowercase(after);
    let left_shape = shape(before);
    let right_shape = shape(after);
    let l1 = left.suffix(1);
    let r1 = right.prefix(1);
    add!(
        features,
        "kinds",
        left_shape.suffix(1),
        right_shape.prefix(1)
    );
    add!(features, "sides", left, right);
    add!(features, "character and rest", l1, right);

    // Most places are between two letters, and need no more.
    let is_letter = |character: char| character.is_ascii_alphabetic();
    if before.ends_with(is_letter) && after.starts_with(is_letter) {
        return;
    }
    let l2 = left.suffix(2);
    let r2 = right.prefix(2);
    let next_character: String = text[window.end..].trim_start().chars().take(1).collect();
    add!(features, "characters", l1, r1);
    add!(features, "two before", l2, r1);
    add!(features, "two after", l1, r2);
    add!(features, "before", l2);
    add!(features, "after", r2);
    add!(features, "character before", l1);
    add!(features, "character after", r1);
    add!(features, "start and character", left, r1);
    add!(features, "shapes", left_shape, right_shape);
    add!(features, "shape before", left_shape, r1);
    add!(features, "shape after", l1, right_shape);
    add!(features, "next", before.len(), r2, shape(&next_character));
}
