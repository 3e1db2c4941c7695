//! A document as feature templates see it: words with their syntax, and EDUs over them.

use std::ops::Range;

use super::edu::Edu;
use super::store::Symbol;
use super::word::{NO_WORD, Word, word_at};
use crate::text::{Boundary, Document, Level, Positions};

/// A syntactic link between two spans is sought in so many EDUs on each side of their gap.
const LINK_SEARCH_EDUS: usize = 12;

pub struct Text {
    pub words: Vec<Word>,
    pub edus: Vec<Edu>,
    pub positions: Positions,
}

/// A syntactic dependency between two spans. Its words are blank if neither governs.
pub struct Link<'a> {
    pub dependent: &'a Word,
    pub head: &'a Word,
    pub governor: Governor,
}

/// Which of two spans has the head of a [`Link`].
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Governor {
    Left,
    Right,
    Neither,
}

impl From<Governor> for Symbol {
    fn from(governor: Governor) -> Self {
        match governor {
            Governor::Left => "left".into(),
            Governor::Right => "right".into(),
            Governor::Neither => "neither".into(),
        }
    }
}

/// A distance or a size, in each of three units.
#[derive(Clone, Copy)]
pub struct Extent {
    pub edus: usize,
    pub sentences: usize,
    pub paragraphs: usize,
}

impl Text {
    /// The document must have its EDUs.
    pub fn new(words: Vec<Word>, document: &Document) -> Self {
        let positions = document.positions();
        let words_before = |offset: usize| words.partition_point(|word| word.start < offset);
        let mut edus = Vec::with_capacity(positions.edu_count());
        for (index, bytes) in document.edu_ranges().iter().enumerate() {
            let range = words_before(bytes.start)..words_before(bytes.end);
            edus.push(Edu::new(index, range, &words, &positions));
        }
        Self {
            words,
            edus,
            positions,
        }
    }

    /// The indices of the words in a span of EDUs.
    pub fn words_of(&self, edus: &Range<usize>) -> Range<usize> {
        self.edus[edus.start].words.start..self.edus[edus.end - 1].words.end
    }

    pub fn starts_edu(&self, word: usize) -> bool {
        let edu = self.edus.binary_search_by_key(&word, |edu| edu.words.start);
        edu.is_ok()
    }

    fn edu_words(&self, edu: usize) -> &[Word] {
        &self.words[self.edus[edu].words.clone()]
    }

    /// This and the next four give a blank word if the EDU has no such word.
    pub fn first_word(&self, edu: usize) -> &Word {
        word_at(self.edu_words(edu), 0)
    }

    pub fn second_word(&self, edu: usize) -> &Word {
        word_at(self.edu_words(edu), 1)
    }

    pub fn penultimate_word(&self, edu: usize) -> &Word {
        let words = self.edu_words(edu);
        word_at(words, words.len().wrapping_sub(2))
    }

    pub fn last_word(&self, edu: usize) -> &Word {
        let words = self.edu_words(edu);
        word_at(words, words.len().wrapping_sub(1))
    }

    /// The first of its head set. Feature names call it the top word.
    pub fn head_word(&self, edu: usize) -> &Word {
        let index = self.edus[edu].head_set.first().copied();
        word_at(&self.words, index.unwrap_or(NO_WORD))
    }

    pub fn head_set(&self, edu: usize) -> impl Iterator<Item = &Word> {
        let indices = self.edus[edu].head_set.iter();
        indices.map(|&index| &self.words[index])
    }

    /// The dependency between two spans of EDUs that is nearest to the gap between them. One with
    /// its head on the left is preferred.
    pub fn link(&self, left: Range<usize>, right: Range<usize>) -> Link<'_> {
        let sentence = &self.edus[right.start].sentence;
        if sentence.contains(&(left.end - 1)) {
            if let Some(dependent) = self.find_dependent(right.clone(), sentence, &left) {
                return self.link_from(dependent, Governor::Left);
            }
            if let Some(dependent) = self.find_dependent(left.rev(), sentence, &right) {
                return self.link_from(dependent, Governor::Right);
            }
        }
        Link {
            dependent: Word::blank(),
            head: Word::blank(),
            governor: Governor::Neither,
        }
    }

    /// The first word in the head sets of `edus` whose head is in the span `governing`.
    fn find_dependent(
        &self,
        edus: impl Iterator<Item = usize>,
        sentence: &Range<usize>,
        governing: &Range<usize>,
    ) -> Option<&Word> {
        let governing_words = self.words_of(governing);
        edus.take(LINK_SEARCH_EDUS)
            .take_while(|edu| sentence.contains(edu))
            .flat_map(|edu| self.head_set(edu))
            .find(|word| governing_words.contains(&word.head))
    }

    fn link_from<'a>(&'a self, dependent: &'a Word, governor: Governor) -> Link<'a> {
        Link {
            dependent,
            head: &self.words[dependent.head],
            governor,
        }
    }

    /// The largest unit that starts with an EDU, which may be one past the last. Feature names call
    /// it an edge.
    pub fn boundary_before(&self, edu: usize) -> Symbol {
        let name = match self.positions.boundary_before(edu) {
            Boundary::Edu => "clause",
            Boundary::Sentence => "sentence",
            Boundary::Paragraph => "paragraph",
            Boundary::Document => "document",
        };
        name.into()
    }

    /// The smallest unit that holds two EDUs.
    pub fn level(&self, edu: usize, other: usize) -> Symbol {
        let name = match self.positions.level(edu, other) {
            Level::WithinSentence => "in one sentence",
            Level::AcrossSentences => "in one paragraph",
            Level::AcrossParagraphs => "across paragraphs",
        };
        name.into()
    }

    pub fn distance(&self, edu: usize, other: usize) -> Extent {
        let Positions {
            sentence,
            paragraph,
            ..
        } = &self.positions;
        Extent {
            edus: edu.abs_diff(other),
            sentences: sentence[edu].abs_diff(sentence[other]),
            paragraphs: paragraph[edu].abs_diff(paragraph[other]),
        }
    }

    /// How many units a span of EDUs lies in, wholly or partly.
    pub fn size(&self, edus: Range<usize>) -> Extent {
        let distance = self.distance(edus.start, edus.end - 1);
        Extent {
            edus: distance.edus + 1,
            sentences: distance.sentences + 1,
            paragraphs: distance.paragraphs + 1,
        }
    }

    /// How many sentences of its paragraph come before an EDU's own.
    pub fn sentences_before_in_paragraph(&self, edu: usize) -> usize {
        self.distance(self.edus[edu].paragraph.start, edu).sentences
    }

    pub fn sentences_after_in_paragraph(&self, edu: usize) -> usize {
        let last_of_paragraph = self.edus[edu].paragraph.end - 1;
        self.distance(edu, last_of_paragraph).sentences
    }
}
