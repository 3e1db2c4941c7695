//! A text with what is known of its EDUs, sentences, paragraphs and tokens.

use std::ops::Range;

use super::paragraphs::{self, Paragraphs};

/// All positions are byte offsets into `text`, ascending. `None` means that the input does not say.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Document {
    pub id: String,
    pub text: String,
    /// Each is trimmed and not empty, and only white space lies between them.
    pub edus: Option<Vec<Range<usize>>>,
    /// Where each sentence starts.
    pub sentences: Option<Vec<usize>>,
    /// Where each paragraph starts.
    pub paragraphs: Option<Vec<usize>>,
    /// Where each token starts.
    pub tokens: Option<Vec<usize>>,
}

/// The largest unit whose boundary lies between two EDUs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    WithinSentence,
    AcrossSentences,
    AcrossParagraphs,
}

/// The largest unit that ends between two neighbouring EDUs.
///
/// Models use the variants' numbers as features, so their order is part of the model format.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Boundary {
    Edu,
    Sentence,
    Paragraph,
    /// Before the first EDU, or after the last.
    Document,
}

impl From<Level> for Boundary {
    fn from(level: Level) -> Self {
        match level {
            Level::WithinSentence => Self::Edu,
            Level::AcrossSentences => Self::Sentence,
            Level::AcrossParagraphs => Self::Paragraph,
        }
    }
}

/// The sentence and paragraph of each EDU, from 0.
#[derive(Clone, Debug, PartialEq)]
pub struct Positions {
    pub sentence: Vec<usize>,
    pub paragraph: Vec<usize>,
}

impl Positions {
    pub fn len(&self) -> usize {
        self.sentence.len()
    }

    pub fn level(&self, a: usize, b: usize) -> Level {
        if self.paragraph[a] != self.paragraph[b] {
            Level::AcrossParagraphs
        } else if self.sentence[a] != self.sentence[b] {
            Level::AcrossSentences
        } else {
            Level::WithinSentence
        }
    }

    /// The EDUs that start a unit of this level or a larger one.
    pub fn starts(&self, level: Level) -> impl Iterator<Item = usize> {
        (0..self.len()).filter(move |&edu| self.boundary_before(edu) >= level.into())
    }

    /// The EDUs of each sentence.
    pub fn sentences(&self) -> Vec<Range<usize>> {
        let edges: Vec<_> = self
            .starts(Level::AcrossSentences)
            .chain([self.len()])
            .collect();
        edges.windows(2).map(|pair| pair[0]..pair[1]).collect()
    }

    /// Those of a document that has only these EDUs.
    pub fn of(&self, edus: &[usize]) -> Self {
        let renumber = |units: &[usize]| {
            let runs = edus.chunk_by(|&a, &b| units[a] == units[b]).enumerate();
            runs.flat_map(|(number, run)| std::iter::repeat_n(number, run.len()))
                .collect()
        };
        Self {
            sentence: renumber(&self.sentence),
            paragraph: renumber(&self.paragraph),
        }
    }

    /// The boundary before an EDU. `edu` may be one past the last, for the end of the document.
    pub fn boundary_before(&self, edu: usize) -> Boundary {
        if edu == 0 || edu >= self.len() {
            return Boundary::Document;
        }
        self.level(edu - 1, edu).into()
    }
}

/// The range without the white space at its edges.
pub fn trim(text: &str, range: Range<usize>) -> Range<usize> {
    let start = range.end - text[range.clone()].trim_start().len();
    start..start + text[start..range.end].trim_end().len()
}

/// The line that a byte offset is on, from 1.
pub fn line_at(text: &str, offset: usize) -> usize {
    1 + text.as_bytes()[..offset.min(text.len())]
        .iter()
        .filter(|&&byte| byte == b'\n')
        .count()
}

/// The text on one line, with single spaces.
pub fn squeeze(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

impl Document {
    /// Plain text, of which only the paragraphs are known.
    pub fn plain(text: &str, rule: Paragraphs) -> Self {
        Self {
            text: text.to_owned(),
            paragraphs: Some(paragraphs::find(text, rule)),
            ..Self::default()
        }
    }

    /// Whether both its EDUs and its sentences are known.
    pub fn is_segmented(&self) -> bool {
        self.edus.is_some() && self.sentences.is_some()
    }

    pub fn edu_ranges(&self) -> &[Range<usize>] {
        self.edus.as_deref().unwrap_or_default()
    }

    pub fn edu_text(&self, edu: usize) -> &str {
        &self.text[self.edu_ranges()[edu].clone()]
    }

    /// Cuts the whole text at `starts` into trimmed parts, leaving out blank ones.
    pub fn cut(&self, starts: &[usize]) -> Vec<Range<usize>> {
        let edges: Vec<usize> = [&[0], starts, &[self.text.len()]].concat();
        edges
            .windows(2)
            .map(|pair| trim(&self.text, pair[0]..pair[1]))
            .filter(|part| !part.is_empty())
            .collect()
    }

    /// Sentences that the input does not mark are found by rule; without paragraphs there is one.
    /// A boundary inside an EDU counts for nothing.
    pub fn positions(&self) -> Positions {
        let edus = self.edu_ranges();
        let starts_at = |starts: &[usize], edu: usize| {
            starts
                .get(starts.partition_point(|&start| start < edus[edu - 1].end))
                .is_some_and(|&start| start <= edus[edu].start)
        };
        let mut positions = Positions {
            sentence: vec![0; edus.len()],
            paragraph: vec![0; edus.len()],
        };
        for edu in 1..edus.len() {
            let paragraph = self
                .paragraphs
                .as_ref()
                .is_some_and(|starts| starts_at(starts, edu));
            let sentence = match &self.sentences {
                Some(starts) => starts_at(starts, edu),
                None => super::sentences::ends_between(self.edu_text(edu - 1), self.edu_text(edu)),
            };
            positions.paragraph[edu] = positions.paragraph[edu - 1] + usize::from(paragraph);
            positions.sentence[edu] =
                positions.sentence[edu - 1] + usize::from(paragraph || sentence);
        }
        positions
    }
}

/// Makes a document's text from the EDUs of a file that has no running text.
#[derive(Default)]
pub struct Builder {
    text: String,
    edus: Vec<Range<usize>>,
    sentences: Vec<usize>,
    paragraphs: Vec<usize>,
    sentence_ended: bool,
    paragraph_ended: bool,
    marks_sentences: bool,
    marks_paragraphs: bool,
}

impl Builder {
    pub fn len(&self) -> usize {
        self.edus.len()
    }

    /// Adds an EDU, and returns false if it has no text.
    #[must_use]
    pub fn push(&mut self, text: &str) -> bool {
        let (first, text) = (self.edus.is_empty(), text.trim());
        if text.is_empty() {
            return false;
        }
        if !first {
            self.text
                .push_str(if self.paragraph_ended { "\n\n" } else { " " });
        }
        let start = self.text.len();
        self.paragraphs
            .extend((first || self.paragraph_ended).then_some(start));
        self.sentences
            .extend((first || self.paragraph_ended || self.sentence_ended).then_some(start));
        (self.sentence_ended, self.paragraph_ended) = (false, false);
        self.text.push_str(text);
        self.edus.push(start..self.text.len());
        true
    }

    pub fn end_sentence(&mut self) {
        (self.sentence_ended, self.marks_sentences) = (true, true);
    }

    pub fn end_paragraph(&mut self) {
        (self.paragraph_ended, self.marks_paragraphs) = (true, true);
    }

    pub fn finish(self) -> Document {
        Document {
            text: self.text,
            edus: Some(self.edus),
            sentences: self.marks_sentences.then_some(self.sentences),
            paragraphs: self.marks_paragraphs.then_some(self.paragraphs),
            ..Document::default()
        }
    }
}
