//! A document as the encoder's pieces, each tied to its place in the unchanged text.

use std::ops::Range;

use rayon::prelude::*;

use crate::error::Result;
use crate::nn::tokenizer::Tokenizer;
use crate::text::clean::Cleaned;
use crate::text::{Document, words};

#[derive(Clone, Debug, PartialEq)]
pub struct Piece {
    pub id: u32,
    /// Empty for the mark between two paragraphs.
    pub range: Range<usize>,
    /// Whether an EDU may start here.
    pub starts_word: bool,
    pub starts_paragraph: bool,
    /// What an uncased tokenizer hides: capitals (0), one capital (1), other letters or digits (2), or neither (3).
    pub case: u8,
    pub after_space: bool,
}

/// How many values [`Piece::shape`] has.
pub const SHAPES: usize = 9;

impl Piece {
    /// 0 is kept for marks.
    pub fn shape(&self) -> u8 {
        if self.range.is_empty() {
            0
        } else {
            1 + 2 * self.case + u8::from(self.after_space)
        }
    }
}

fn case(text: &str) -> u8 {
    let mut characters = text.chars();
    match (characters.next(), characters.next()) {
        (Some(first), Some(second)) if first.is_uppercase() && second.is_uppercase() => 0,
        (Some(first), _) if first.is_uppercase() => 1,
        (Some(first), _) if first.is_alphanumeric() => 2,
        _ => 3,
    }
}

/// The tokenizer stands in for a dictionary: a word costs fewer pieces whole than in parts.
fn is_one_word(tokenizer: &Tokenizer, before: &str, after: &str) -> bool {
    let count = |word: &str| {
        tokenizer
            .pieces(&format!(" {word}"))
            .map_or(0, |pieces| pieces.len())
    };
    count(&[before, after].concat())
        <= (count(before) + count(after)).max(3) - usize::from(count(after) == 1) * 2
}

fn of_paragraph(text: &str, paragraph: Range<usize>, tokenizer: &Tokenizer) -> Result<Vec<Piece>> {
    let text = &text[paragraph.clone()];
    let Cleaned {
        text: cleaned,
        offsets,
    } = Cleaned::new(text, |before, after| is_one_word(tokenizer, before, after));
    let (mut pieces, mut covered) = (Vec::new(), None);
    for (id, range) in tokenizer.pieces(&cleaned)? {
        // A piece that starts with a space, or is one, starts the word after it.
        let at = cleaned.floor_char_boundary(range.start);
        let at = at + usize::from(cleaned[at..].starts_with(' '));
        let start = if pieces.is_empty() { 0 } else { offsets[at] };
        let end = start
            + text[start..offsets[range.end.min(cleaned.len())].max(start)]
                .trim_end()
                .len();
        let starts_word = covered.is_none_or(|covered| start > covered)
            && start < text.len()
            && words::can_start(&cleaned, at);
        covered = Some(start);
        pieces.push(Piece {
            id,
            range: paragraph.start + start..paragraph.start + end.max(start + 1),
            starts_word: starts_word || pieces.is_empty(),
            starts_paragraph: pieces.is_empty(),
            case: case(&cleaned[at..]),
            after_space: at == 0 || cleaned[..at].ends_with(' '),
        });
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
    let mark = |at: usize, case: u8| Piece {
        id: tokenizer.marks.1,
        range: at..at,
        starts_word: false,
        starts_paragraph: false,
        case,
        after_space: true,
    };
    let mut pieces = Vec::new();
    for part in parts {
        pieces.extend(
            part.first()
                .filter(|_| !pieces.is_empty())
                .map(|first| mark(first.range.start, first.case)),
        );
        pieces.extend(part);
    }
    if pieces.is_empty() {
        pieces.push(mark(0, 3));
    }
    Ok(pieces)
}

/// The pieces that overlap a range of the text, or the nearest one if none does.
pub fn covering(pieces: &[Piece], range: &Range<usize>) -> Range<usize> {
    let first = pieces
        .partition_point(|piece| piece.range.end <= range.start)
        .min(pieces.len() - 1);
    first
        ..pieces
            .partition_point(|piece| piece.range.start < range.end)
            .max(first + 1)
}
