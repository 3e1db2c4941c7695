//! What one training step sees: a document or a section of a long one, in one of the spellings that
//! users bring.

use std::ops::Range;

use super::recipe::Training;
use crate::decode::sections::cut;
use crate::error::Result;
use crate::neural::heads::auxiliary::{TagSets, TaggedWord};
use crate::text::align::{Alignment, ParagraphBreaks};
use crate::text::{Document, words};
use crate::tree::{Analysis, Tree};

#[derive(Clone)]
pub struct Example {
    pub document: Document,
    pub tree: Option<Tree>,
    /// Whether the order of attachment is the annotators', and no convention.
    pub is_ranked: bool,
    /// For the auxiliary tasks.
    pub words: Vec<TaggedWord>,
}

impl Example {
    /// The documents, in sections of at most `max_edus`.
    pub fn all_of(documents: &[Analysis], tag_sets: &TagSets, max_edus: usize) -> Vec<Self> {
        documents
            .iter()
            .flat_map(|document| Self::sections_of(document, tag_sets, max_edus))
            .collect()
    }

    fn sections_of(analysis: &Analysis, tag_sets: &TagSets, max_edus: usize) -> Vec<Self> {
        let mut whole = Self {
            document: analysis.document.clone(),
            tree: analysis.tree.clone(),
            is_ranked: !analysis.extras.unranked,
            words: tag_sets.tag(analysis),
        };
        let positions = analysis.document.positions();
        let sections = cut(positions.edu_count(), max_edus, |edu| {
            positions.boundary_before(edu)
        });
        if sections.len() == 1 {
            return vec![whole];
        }
        whole.tree = whole.tree.map(|tree| tree.cut(&sections));
        sections.into_iter().map(|edus| whole.slice(edus)).collect()
    }

    pub fn edu_count(&self) -> usize {
        self.document.edu_ranges().len()
    }

    /// Some of the EDUs, which no arc may leave.
    fn slice(&self, edus: Range<usize>) -> Self {
        let document = &self.document;
        let ranges = &document.edu_ranges()[edus.clone()];
        let bytes = ranges[0].start..ranges[ranges.len() - 1].end;
        let words = self
            .words
            .iter()
            .filter(|word| bytes.contains(&word.offset));
        Self {
            document: Document {
                id: document.id.clone(),
                text: document.text[bytes.clone()].to_owned(),
                edus: Some(
                    ranges
                        .iter()
                        .map(|edu| edu.start - bytes.start..edu.end - bytes.start)
                        .collect(),
                ),
                sentences: offsets_within(document.sentences.as_deref(), &bytes),
                paragraphs: offsets_within(document.paragraphs.as_deref(), &bytes),
                tokens: offsets_within(document.tokens.as_deref(), &bytes),
                ..Document::default()
            },
            tree: self.tree.as_ref().map(|tree| tree.slice(edus)),
            is_ranked: self.is_ranked,
            words: words
                .map(|word| TaggedWord {
                    offset: word.offset - bytes.start,
                    ..*word
                })
                .collect(),
        }
    }

    /// Data augmentation: tokenised or not, and perhaps without its paragraphs or its capitals.
    pub fn augment(&self, training: &Training, random: &mut fastrand::Rng) -> Result<Self> {
        let may_be_tokenised =
            self.document.tokens.is_none() || words::looks_tokenised(&self.document.text);
        let text = if random.f32() < training.tokenised {
            words::tokenised(&self.document)
        } else if random.bool() && may_be_tokenised {
            words::detokenised(&self.document.text)
        } else {
            self.document.text.clone()
        };
        let paragraph_breaks = if random.f32() >= training.unparagraphed {
            ParagraphBreaks::Keep
        } else {
            ParagraphBreaks::Drop
        };
        // Runs of format version 1 drew no number for this.
        let is_lowercased = training.lowercased > 0.0 && random.f32() < training.lowercased;

        let alignment = Alignment::new(&self.document.text, &text)?;
        let mut document = alignment.respell(&self.document, text, paragraph_breaks)?;
        if is_lowercased {
            document.text = document
                .text
                .chars()
                .map(lowercase_of_same_length)
                .collect();
        }
        let words = self
            .words
            .iter()
            .map(|word| TaggedWord {
                offset: alignment.map_offset(word.offset),
                ..*word
            })
            .collect();
        Ok(Self {
            document,
            tree: self.tree.clone(),
            is_ranked: self.is_ranked,
            words,
        })
    }
}

/// Those that lie in `bytes`, counted from its start.
fn offsets_within(offsets: Option<&[usize]>, bytes: &Range<usize>) -> Option<Vec<usize>> {
    let within = offsets?.iter().filter(|offset| bytes.contains(offset));
    Some(within.map(|offset| offset - bytes.start).collect())
}

/// Offsets must stay, so the few letters that would change their length keep their case.
fn lowercase_of_same_length(character: char) -> char {
    match character.to_lowercase().next() {
        Some(lower) if lower.len_utf8() == character.len_utf8() => lower,
        _ => character,
    }
}
