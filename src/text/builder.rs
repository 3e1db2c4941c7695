//! Makes a document from the EDUs of a file that has no running text.

use std::ops::Range;

use super::document::Document;

/// Joins EDUs into a text, with a space between them and a blank line between paragraphs.
#[derive(Default)]
pub struct DocumentBuilder {
    text: String,
    edus: Vec<Range<usize>>,
    sentence_starts: Vec<usize>,
    paragraph_starts: Vec<usize>,
    /// Whether a sentence has ended since the last EDU.
    sentence_ended: bool,
    /// Whether a paragraph has ended since the last EDU.
    paragraph_ended: bool,
    /// Whether the file has marked any sentence's end. If not, its sentences are unknown.
    marks_sentences: bool,
    /// Whether the file has marked any paragraph's end. If not, its paragraphs are unknown.
    marks_paragraphs: bool,
}

impl DocumentBuilder {
    /// The number of EDUs so far.
    pub fn edu_count(&self) -> usize {
        self.edus.len()
    }

    /// Adds an EDU. Returns false, and adds nothing, if it has no text.
    #[must_use]
    pub fn push(&mut self, text: &str) -> bool {
        let text = text.trim();
        if text.is_empty() {
            return false;
        }

        let is_first = self.edus.is_empty();
        if !is_first {
            let separator = if self.paragraph_ended { "\n\n" } else { " " };
            self.text.push_str(separator);
        }
        let start = self.text.len();
        self.text.push_str(text);
        self.edus.push(start..self.text.len());

        let starts_paragraph = is_first || self.paragraph_ended;
        if starts_paragraph {
            self.paragraph_starts.push(start);
        }
        if starts_paragraph || self.sentence_ended {
            self.sentence_starts.push(start);
        }
        self.sentence_ended = false;
        self.paragraph_ended = false;
        true
    }

    pub fn end_sentence(&mut self) {
        self.sentence_ended = true;
        self.marks_sentences = true;
    }

    pub fn end_paragraph(&mut self) {
        self.paragraph_ended = true;
        self.marks_paragraphs = true;
    }

    pub fn finish(self) -> Document {
        Document {
            text: self.text,
            edus: Some(self.edus),
            sentences: self.marks_sentences.then_some(self.sentence_starts),
            paragraphs: self.marks_paragraphs.then_some(self.paragraph_starts),
            ..Document::default()
        }
    }
}
