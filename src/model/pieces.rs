//! A document as the encoder's pieces, each tied to its place in the unchanged text.

use std::ops::Range;

use rayon::prelude::*;

use crate::error::Result;
use crate::nn::tokenizer::Tokenizer;
use crate::text::{Document, words};

#[derive(Clone, Debug, PartialEq)]
pub struct Piece {
    pub id: u32,
    /// Empty for the mark between two paragraphs.
    pub range: Range<usize>,
    /// Whether an EDU may start here.
    pub starts_word: bool,
    pub starts_paragraph: bool,
}

/// Single spaces, no invisible characters, and real brackets; with each byte's offset in `text`, and then the end.
fn clean(text: &str) -> (String, Vec<usize>) {
    let (mut cleaned, mut offsets) = (String::new(), Vec::new());
    for word in words::spaced(text) {
        let spelling = match &text[word.clone()] {
            "-LRB-" => "(",
            "-RRB-" => ")",
            other => other,
        };
        let space = (!cleaned.is_empty() && !cleaned.ends_with(' ')).then_some((0, ' '));
        for (at, c) in space.into_iter().chain(spelling.char_indices()).filter(|&(_, c)| !words::is_invisible(c)) {
            cleaned.push(c);
            offsets.resize(cleaned.len(), word.start + at);
        }
    }
    offsets.push(text.len());
    (cleaned, offsets)
}

fn of_paragraph(text: &str, paragraph: Range<usize>, tokenizer: &Tokenizer) -> Result<Vec<Piece>> {
    let text = &text[paragraph.clone()];
    let ((cleaned, offsets), mut pieces, mut covered) = (clean(text), Vec::new(), None);
    for (id, range) in tokenizer.pieces(&cleaned)? {
        let offset = |at: usize| offsets[at.min(cleaned.len())];
        // A space has the offset of the word after it, so a piece that is only a space starts that word.
        let start = if pieces.is_empty() { 0 } else { offset(range.start) };
        let end = start + text[start..offset(range.end).max(start)].trim_end().len();
        let starts_word =
            covered.is_none_or(|covered| start > covered) && start < text.len() && words::can_start(text, start);
        covered = Some(start);
        let range = paragraph.start + start..paragraph.start + end.max(start + 1);
        pieces.push(Piece { id, range, starts_word, starts_paragraph: pieces.is_empty() });
    }
    Ok(pieces)
}

/// Never empty. The encoder's end mark stands between paragraphs, which sets headings and turns apart.
pub fn split(document: &Document, tokenizer: &Tokenizer) -> Result<Vec<Piece>> {
    let paragraphs = document.cut(document.paragraphs.as_deref().unwrap_or_default());
    let parts = paragraphs
        .into_par_iter()
        .map(|range| of_paragraph(&document.text, range, tokenizer))
        .collect::<Result<Vec<_>>>()?;
    let mark = |at: usize| Piece { id: tokenizer.marks.1, range: at..at, starts_word: false, starts_paragraph: false };
    let mut pieces = Vec::new();
    for part in parts {
        pieces.extend(part.first().filter(|_| !pieces.is_empty()).map(|first| mark(first.range.start)));
        pieces.extend(part);
    }
    if pieces.is_empty() {
        pieces.push(mark(0));
    }
    Ok(pieces)
}

/// The pieces that overlap a range of the text, or the nearest one if none does.
pub fn covering(pieces: &[Piece], range: &Range<usize>) -> Range<usize> {
    let first = pieces.partition_point(|piece| piece.range.end <= range.start).min(pieces.len() - 1);
    first..pieces.partition_point(|piece| piece.range.start < range.end).max(first + 1)
}
