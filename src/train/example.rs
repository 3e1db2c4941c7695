//! What one training step sees: a document or a section of a long one, in one of the spellings that users bring.

use std::ops::Range;

use super::auxiliary::{Inventory, Tagged};
use super::recipe::Schedule;
use crate::decode::sections::cut;
use crate::error::Result;
use crate::text::align::Alignment;
use crate::text::{Document, words};
use crate::tree::{Analysis, Tree};

#[derive(Clone)]
pub struct Example {
    pub document: Document,
    pub tree: Option<Tree>,
    /// Whether the order of attachment is the annotators' and no convention.
    pub ranked: bool,
    pub words: Vec<Tagged>,
}

impl Example {
    /// The document, in sections of at most `longest` EDUs.
    pub fn all(analysis: &Analysis, inventory: &Inventory, longest: usize) -> Vec<Self> {
        let Analysis {
            document,
            tree,
            extras,
        } = analysis;
        let positions = document.positions();
        let sections = cut(positions.len(), longest, |edu| {
            positions.boundary_before(edu) as usize
        });
        let tree = tree.as_ref().map(|tree| {
            if sections.len() > 1 {
                tree.cut(&sections)
            } else {
                tree.clone()
            }
        });
        let whole = Self {
            document: document.clone(),
            tree,
            ranked: !extras.unranked,
            words: inventory.tag(analysis),
        };
        if sections.len() == 1 {
            vec![whole]
        } else {
            sections.into_iter().map(|edus| whole.slice(edus)).collect()
        }
    }

    fn slice(&self, edus: Range<usize>) -> Self {
        let (document, own) = (&self.document, &self.document.edu_ranges()[edus.clone()]);
        let bytes = own[0].start..own[own.len() - 1].end;
        let inside = |at: usize| bytes.contains(&at).then(|| at - bytes.start);
        let starts = |all: &Option<Vec<usize>>| {
            all.as_ref()
                .map(|all| all.iter().filter_map(|&at| inside(at)).collect())
        };
        Self {
            document: Document {
                id: document.id.clone(),
                text: document.text[bytes.clone()].to_owned(),
                edus: Some(
                    own.iter()
                        .map(|edu| edu.start - bytes.start..edu.end - bytes.start)
                        .collect(),
                ),
                sentences: starts(&document.sentences),
                paragraphs: starts(&document.paragraphs),
                tokens: starts(&document.tokens),
            },
            tree: self.tree.as_ref().map(|tree| tree.slice(edus)),
            ranked: self.ranked,
            words: self
                .words
                .iter()
                .filter_map(|word| {
                    Some(Tagged {
                        start: inside(word.start)?,
                        ..*word
                    })
                })
                .collect(),
        }
    }

    /// Tokenised or not, and perhaps without its paragraphs or its capitals.
    pub fn vary(&self, schedule: &Schedule, random: &mut fastrand::Rng) -> Result<Self> {
        let document = &self.document;
        let text = if random.f32() < schedule.tokenised {
            words::tokenised(document)
        } else if random.bool() && document.tokens.is_none() {
            words::detokenised(&document.text)
        } else {
            document.text.clone()
        };
        let alignment = Alignment::new(&document.text, &text)?;
        let mut document =
            alignment.respell(document, text, random.f32() >= schedule.unparagraphed)?;
        if schedule.lowercased > 0.0 && random.f32() < schedule.lowercased {
            // Offsets must stay, so the few letters that would change their length keep their case.
            let lower = |c: char| {
                c.to_lowercase()
                    .next()
                    .filter(|lower| lower.len_utf8() == c.len_utf8())
                    .unwrap_or(c)
            };
            document.text = document.text.chars().map(lower).collect();
        }
        let words = self
            .words
            .iter()
            .map(|word| Tagged {
                start: alignment.start(word.start),
                ..*word
            })
            .collect();
        Ok(Self {
            document,
            tree: self.tree.clone(),
            ranked: self.ranked,
            words,
        })
    }
}
