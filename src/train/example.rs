//! What one training step sees: a document or a section of a long one, in one of the spellings that
//! users bring.

use std::ops::Range;

use candle_core::Tensor;

use super::gold_signals::gold_signals;
use super::recipe::Training;
use crate::decode::sections::cut;
use crate::error::Result;
use crate::neural::context::ForwardContext;
use crate::neural::heads::auxiliary::{TagSets, TaggedWord};
use crate::neural::heads::edus::EduVectors;
use crate::neural::signals::head::{GoldSignal, Inventory, SignalHead};
use crate::neural::text_encoder::EncodedText;
use crate::text::align::{Alignment, ParagraphBreaks};
use crate::text::{Document, words};
use crate::tree::{Analysis, Tree};

#[derive(Clone)]
pub struct Example {
    pub document: Document,
    /// Where its text starts in that of the whole document, before any augmentation.
    pub start: usize,
    pub tree: Option<Tree>,
    /// Whether the order of attachment is the annotators', and no convention.
    pub is_ranked: bool,
    /// For the auxiliary tasks.
    pub words: Vec<TaggedWord>,
    /// `None` if they are not annotated, or not learnt.
    pub signals: Option<Vec<GoldSignal>>,
}

/// What is learnt from documents besides their EDUs and trees.
#[derive(Clone, Copy)]
pub struct Annotations<'a> {
    pub tag_sets: &'a TagSets,
    pub signals: Option<&'a Inventory>,
}

impl Example {
    /// The documents, in sections of at most `max_edus`.
    pub fn all_of(
        documents: &[Analysis],
        annotations: Annotations<'_>,
        max_edus: usize,
    ) -> Vec<Self> {
        documents
            .iter()
            .flat_map(|document| Self::sections_of(document, annotations, max_edus))
            .collect()
    }

    pub fn sections_of(
        analysis: &Analysis,
        annotations: Annotations<'_>,
        max_edus: usize,
    ) -> Vec<Self> {
        let mut whole = Self {
            document: analysis.document.clone(),
            start: 0,
            tree: analysis.tree.clone(),
            is_ranked: !analysis.extras.unranked,
            words: annotations.tag_sets.tag(analysis),
            signals: annotations
                .signals
                .and_then(|inventory| gold_signals(analysis, inventory)),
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
            start: bytes.start,
            signals: self
                .signals
                .as_deref()
                .map(|signals| signals_within(signals, &edus, &bytes)),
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

        let mut example = self.respelled(text, paragraph_breaks)?;
        if is_lowercased {
            let characters = example.document.text.chars();
            example.document.text = characters.map(lowercase_of_same_length).collect();
        }
        Ok(example)
    }

    pub fn tokenised_without_paragraphs(&self) -> Result<Self> {
        self.respelled(words::tokenised(&self.document), ParagraphBreaks::Drop)
    }

    /// `text` differs from its own only in white space.
    fn respelled(&self, text: String, paragraph_breaks: ParagraphBreaks) -> Result<Self> {
        let alignment = Alignment::new(&self.document.text, &text)?;
        let words = self.words.iter().map(|word| TaggedWord {
            offset: alignment.map_offset(word.offset),
            ..*word
        });
        let mut signals = self.signals.clone();
        for token in signals
            .iter_mut()
            .flatten()
            .flat_map(|signal| &mut signal.tokens)
        {
            *token = alignment.map_range(token, &text);
        }
        Ok(Self {
            document: alignment.respell(&self.document, text, paragraph_breaks)?,
            start: self.start,
            tree: self.tree.clone(),
            is_ranked: self.is_ranked,
            words: words.collect(),
            signals,
        })
    }

    /// `None` if it has no signals to learn. `text` and `edus` are its encoding.
    pub fn signal_loss(
        &self,
        head: &SignalHead,
        context: &mut ForwardContext<'_>,
        text: &EncodedText,
        edus: &EduVectors,
    ) -> Result<Option<Tensor>> {
        let (Some(tree), Some(signals)) = (&self.tree, &self.signals) else {
            return Ok(None);
        };
        let input = head.encode(context, &self.document, text, edus)?;
        Ok(head.loss(context, &input, tree, signals)?)
    }
}

/// The signals of some EDUs, with the tokens that lie in those, all counted from their start.
fn signals_within(
    signals: &[GoldSignal],
    edus: &Range<usize>,
    bytes: &Range<usize>,
) -> Vec<GoldSignal> {
    let within = signals.iter().filter(|signal| edus.contains(&signal.edu));
    let moved = within.map(|signal| {
        let tokens = signal
            .tokens
            .iter()
            .filter(|token| bytes.start <= token.start && token.end <= bytes.end);
        GoldSignal {
            edu: signal.edu - edus.start,
            kind: signal.kind,
            tokens: tokens
                .map(|token| token.start - bytes.start..token.end - bytes.start)
                .collect(),
        }
    });
    moved.collect()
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
