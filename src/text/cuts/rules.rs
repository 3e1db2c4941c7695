//! Applies all the rules to one paragraph or sentence.

use std::ops::Range;

use super::ruling::Ruling;
use super::{lists, marks, whole};
use crate::text::clean::CleanedText;
use crate::text::document::Document;
use crate::text::sentences::starts_without_space;

/// The rulings for a passage of a document.
pub struct CutRules<'a> {
    /// Where the passage starts in the document.
    start: usize,
    /// The rules read the text as a model does, so that its spelling and layout do not matter.
    cleaned: CleanedText,
    /// For the place before each byte of the cleaned text, and for its end.
    rulings: Vec<Ruling>,
    unbreakable: &'a [Range<usize>],
    /// The document's text, and where its tokens start if the input gave them.
    text: &'a str,
    token_starts: Option<&'a [usize]>,
}

impl<'a> CutRules<'a> {
    pub fn new(document: &'a Document, passage: Range<usize>) -> Self {
        let cleaned = CleanedText::new(&document.text[passage.clone()], |_, _| false);
        let text = &cleaned.text;
        let mut rulings = vec![Ruling::Free; text.len() + 1];
        // A later rule overrules an earlier one.
        whole::keep_words(text, &mut rulings);
        for start in starts_without_space(text) {
            rulings[start] = Ruling::Sentence;
        }
        marks::attach_notes(text, &mut rulings);
        marks::attach_emoji(text, &mut rulings);
        marks::attach_bracket_smileys(text, &mut rulings);
        lists::attach_markers(text, &mut rulings);
        whole::keep_notation(text, &mut rulings);
        Self {
            start: passage.start,
            cleaned,
            rulings,
            unbreakable: &document.unbreakable,
            text: &document.text,
            token_starts: document.tokens.as_deref(),
        }
    }

    /// `offset` is in the document, and lies in the passage.
    pub fn at(&self, offset: usize) -> Ruling {
        if self.is_inside_token(offset) {
            return Ruling::NoCut;
        }
        let next = self
            .unbreakable
            .partition_point(|range| range.end <= offset);
        if (self.unbreakable.get(next)).is_some_and(|range| range.start < offset) {
            return Ruling::NoCut;
        }
        let CleanedText { text, offsets } = &self.cleaned;
        let index = offsets.partition_point(|&source| self.start + source < offset);
        let is_space = text.as_bytes().get(index) == Some(&b' ');
        self.rulings[index + usize::from(is_space)]
    }

    /// Whether `offset` lies inside one of the input's own tokens, whose formats cannot mark it.
    fn is_inside_token(&self, offset: usize) -> bool {
        let Some(starts) = self.token_starts else {
            return false;
        };
        let next_start = starts.get(starts.partition_point(|&start| start < offset));
        let up_to_next = next_start.and_then(|&start| self.text.get(offset..start));
        !up_to_next.is_some_and(|between| between.trim().is_empty())
    }
}
