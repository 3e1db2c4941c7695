//! A document as the encoder's subwords, each tied to its place in the unchanged text.

use std::ops::Range;

use rayon::prelude::*;

use crate::error::Result;
use crate::nn::tokenizer::Tokenizer;
use crate::text::clean::CleanedText;
use crate::text::{Document, words};

/// What an uncased tokenizer hides. The variants' numbers are part of the model format.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Casing {
    /// It starts with two capitals.
    Upper,
    Capitalised,
    /// It starts with any other letter, or a digit.
    Lower,
    /// It starts with punctuation or a symbol.
    NotAWord,
}

impl Casing {
    fn at_start_of(text: &str) -> Self {
        let mut characters = text.chars();
        match (characters.next(), characters.next()) {
            (Some(first), Some(second)) if first.is_uppercase() && second.is_uppercase() => {
                Self::Upper
            }
            (Some(first), _) if first.is_uppercase() => Self::Capitalised,
            (Some(first), _) if first.is_alphanumeric() => Self::Lower,
            _ => Self::NotAWord,
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Subword {
    pub id: u32,
    /// Its bytes in the document. It is empty for the marker between two paragraphs.
    pub range: Range<usize>,
    /// Whether an EDU may start here.
    pub starts_word: bool,
    pub starts_paragraph: bool,
    pub casing: Casing,
    pub after_space: bool,
}

/// How many values [`Subword::shape`] has.
pub const SHAPES: usize = 9;

impl Subword {
    fn marker(tokenizer: &Tokenizer, offset: usize, casing: Casing) -> Self {
        Self {
            id: tokenizer.markers.end,
            range: offset..offset,
            starts_word: false,
            starts_paragraph: false,
            casing,
            after_space: true,
        }
    }

    fn is_marker(&self) -> bool {
        self.range.is_empty()
    }

    /// Whether it is neither a marker nor punctuation.
    pub fn is_part_of_word(&self) -> bool {
        !self.is_marker() && self.casing != Casing::NotAWord
    }

    /// Its row among the shape embeddings: 0 for a marker, and else by casing and spacing.
    pub fn shape(&self) -> u8 {
        if self.is_marker() {
            return 0;
        }
        1 + 2 * self.casing as u8 + u8::from(self.after_space)
    }
}

/// The result is never empty. The encoder's end marker stands between paragraphs, which sets
/// headings and speakers' turns apart.
pub fn split(document: &Document, tokenizer: &Tokenizer) -> Result<Vec<Subword>> {
    let paragraphs: Vec<Vec<Subword>> = document
        .cut(document.paragraphs.as_deref().unwrap_or_default())
        .into_par_iter()
        .map(|paragraph| split_paragraph(&document.text, paragraph, tokenizer))
        .collect::<Result<_>>()?;

    let mut subwords = Vec::new();
    for paragraph in paragraphs {
        if let Some(first) = paragraph.first()
            && !subwords.is_empty()
        {
            subwords.push(Subword::marker(tokenizer, first.range.start, first.casing));
        }
        subwords.extend(paragraph);
    }
    if subwords.is_empty() {
        subwords.push(Subword::marker(tokenizer, 0, Casing::NotAWord));
    }
    Ok(subwords)
}

fn split_paragraph(
    document: &str,
    paragraph: Range<usize>,
    tokenizer: &Tokenizer,
) -> Result<Vec<Subword>> {
    let text = &document[paragraph.clone()];
    let cleaned = CleanedText::new(text, |before, after| is_one_word(tokenizer, before, after));

    let mut subwords = Vec::new();
    let mut previous_start = 0;
    for token in tokenizer.tokenize(&cleaned.text)? {
        let is_first = subwords.is_empty();
        let cleaned_start = skip_space(&cleaned.text, token.range.start);
        let cleaned_end = token.range.end.min(cleaned.text.len());
        // The first subword takes in whatever cleaning removed before it.
        let start = if is_first {
            0
        } else {
            cleaned.offsets[cleaned_start]
        };
        let length = text[start..cleaned.offsets[cleaned_end].max(start)]
            .trim_end()
            .len();
        // Several subwords can lie within one character, and only the first of them starts it.
        let starts_character = start > previous_start && start < text.len();
        previous_start = start;

        let offset = paragraph.start + start;
        subwords.push(Subword {
            id: token.id,
            range: offset..offset + length.max(1),
            starts_word: is_first
                || (starts_character && words::can_start(&cleaned.text, cleaned_start)),
            starts_paragraph: is_first,
            casing: Casing::at_start_of(&cleaned.text[cleaned_start..]),
            after_space: cleaned_start == 0 || cleaned.text[..cleaned_start].ends_with(' '),
        });
    }
    Ok(subwords)
}

/// A subword that starts with a space, or is one, belongs to the word after it.
fn skip_space(text: &str, offset: usize) -> usize {
    let offset = text.floor_char_boundary(offset);
    offset + usize::from(text[offset..].starts_with(' '))
}

/// Whether two parts around a hyphen at the end of a line make one word. The tokenizer stands in
/// for a dictionary: a real word costs no more subwords whole than in parts, or at most three. If
/// the second part is a word of its own, the whole must cost two fewer.
fn is_one_word(tokenizer: &Tokenizer, before: &str, after: &str) -> bool {
    let cost = |word: &str| {
        tokenizer
            .tokenize(&format!(" {word}"))
            .map_or(0, |tokens| tokens.len())
    };
    let cost_of_after = cost(after);
    let cost_in_parts = (cost(before) + cost_of_after).max(3);
    let margin = if cost_of_after == 1 { 2 } else { 0 };
    cost(&[before, after].concat()) <= cost_in_parts - margin
}

/// The subwords that overlap a range of the text, or the nearest one if none does.
pub fn covering(subwords: &[Subword], range: &Range<usize>) -> Range<usize> {
    let ended_before = subwords.partition_point(|subword| subword.range.end <= range.start);
    let first = ended_before.min(subwords.len() - 1);
    let end = subwords.partition_point(|subword| subword.range.start < range.end);
    first..end.max(first + 1)
}
