//! An EDU as feature templates see it.

use std::cmp::Reverse;
use std::ops::Range;

use super::store::Symbol;
use super::word::Word;
use crate::text::Positions;

const MAX_HEAD_SET: usize = 3;
const MAX_CONTENT_WORDS: usize = 50;

/// A word's first characters stand in for its stem.
const STEM_CHARACTERS: usize = 5;

pub struct Edu {
    pub words: Range<usize>,
    /// Sagae's head set: the words whose heads are outside the EDU, those with the largest phrases
    /// first.
    pub head_set: Vec<usize>,
    /// The distinct clusters of its words.
    pub clusters: Vec<Symbol>,
    pub content: ContentWords,
    /// The EDUs of its sentence.
    pub sentence: Range<usize>,
    /// The EDUs of its paragraph.
    pub paragraph: Range<usize>,
}

impl Edu {
    /// The EDU with this index, which has the words in `range`.
    pub fn new(index: usize, range: Range<usize>, words: &[Word], positions: &Positions) -> Self {
        Self {
            head_set: head_set(words, &range),
            clusters: distinct_clusters(&words[range.clone()]),
            content: ContentWords::of(&words[range.clone()]),
            sentence: edus_of_same_unit(&positions.sentence, index),
            paragraph: edus_of_same_unit(&positions.paragraph, index),
            words: range,
        }
    }
}

fn head_set(words: &[Word], edu: &Range<usize>) -> Vec<usize> {
    let mut head_set: Vec<usize> = edu
        .clone()
        .filter(|&index| !words[index].is_punctuation && !edu.contains(&words[index].head))
        .collect();
    head_set.sort_by_key(|&index| Reverse(words[index].phrase_size));
    head_set.truncate(MAX_HEAD_SET);
    head_set
}

fn distinct_clusters(words: &[Word]) -> Vec<Symbol> {
    let mut clusters: Vec<Symbol> = words.iter().map(|word| word.cluster).collect();
    clusters.sort_unstable();
    clusters.dedup();
    clusters
}

/// `units` has each EDU's sentence, or each one's paragraph.
fn edus_of_same_unit(units: &[usize], edu: usize) -> Range<usize> {
    let start = units.partition_point(|&unit| unit < units[edu]);
    let end = units.partition_point(|&unit| unit <= units[edu]);
    start..end
}

/// The words that are neither common nor punctuation, in three ways of comparing them.
pub struct ContentWords {
    pub forms: Multiset,
    pub stems: Multiset,
    pub clusters: Multiset,
}

impl ContentWords {
    fn of(words: &[Word]) -> Self {
        let content = words
            .iter()
            .filter(|word| !word.is_common && !word.is_punctuation)
            .take(MAX_CONTENT_WORDS);
        let stem = |word: &Word| word.form.prefix(STEM_CHARACTERS);
        Self {
            forms: Multiset::new(content.clone().map(|word| word.form)),
            stems: Multiset::new(content.clone().map(stem)),
            clusters: Multiset::new(content.map(|word| word.cluster)),
        }
    }
}

/// The sorted hashes of some symbols.
pub struct Multiset(Vec<u64>);

impl Multiset {
    fn new(symbols: impl Iterator<Item = Symbol>) -> Self {
        let mut hashes: Vec<u64> = symbols.map(|symbol| symbol.hash).collect();
        hashes.sort_unstable();
        Self(hashes)
    }

    /// The size of the intersection.
    pub fn overlap(&self, other: &Self) -> usize {
        let mut overlap = 0;
        let mut index = 0;
        let mut other_index = 0;
        while let (Some(hash), Some(other_hash)) = (self.0.get(index), other.0.get(other_index)) {
            overlap += usize::from(hash == other_hash);
            index += usize::from(hash <= other_hash);
            other_index += usize::from(other_hash <= hash);
        }
        overlap
    }
}
