//! From text to words, sentences, tags and syntactic dependencies, after Sagae 2009.

mod clusters;
mod parser;
mod splitter;
mod tagger;
mod training;

use std::collections::BTreeMap;
use std::ops::Range;

use rayon::prelude::*;

pub use self::training::learn;
use super::store::Table;
use super::text::{NOWHERE, Word};
use crate::text::Document;

pub type Tables = BTreeMap<String, Table>;

const CLUSTERS: &str = "clusters";
const WORDS: &str = "words";
const SENTENCES: &str = "sentences";
pub const TAGS: &str = "tags";
pub const DEPENDENCIES: &str = "dependencies";

/// The words of each sentence, by the document's sentences and paragraphs.
pub fn sentences(words: &[Word], document: &Document) -> Vec<Range<usize>> {
    let starts = document
        .sentences
        .iter()
        .chain(&document.paragraphs)
        .flatten();
    let mut edges: Vec<_> = starts
        .map(|&start| words.partition_point(|word| word.start < start))
        .collect();
    edges.extend([0, words.len()]);
    edges.sort_unstable();
    edges.dedup();
    edges.windows(2).map(|pair| pair[0]..pair[1]).collect()
}

/// Runs `work` on each sentence, with the place of its first word.
fn for_each(
    mut words: &mut [Word],
    sentences: &[Range<usize>],
    work: impl Fn(&mut [Word], usize) + Sync,
) {
    let parts: Vec<_> = sentences
        .iter()
        .filter_map(|own| words.split_off_mut(..own.len()))
        .collect();
    parts
        .into_par_iter()
        .zip(sentences)
        .for_each(|(words, own)| work(words, own.start));
}

/// Parses a tagged sentence, and makes its words point at each other by their places in the document.
fn parse(table: &Table, words: &mut [Word], first: usize) {
    parser::parse(table, words);
    for Word {
        head,
        nearest,
        outermost,
        opens,
        closes,
        ..
    } in words
    {
        let places = [head, opens, closes]
            .into_iter()
            .chain(nearest)
            .chain(outermost);
        places
            .filter(|place| **place != NOWHERE)
            .for_each(|place| *place += first);
    }
}

/// The document's words with all that the tables can say of them. It gets sentences if it has none.
pub fn analyse(tables: &Tables, document: &mut Document) -> Vec<Word> {
    let mut words = splitter::words(document, tables.get(WORDS), tables.get(CLUSTERS));
    tables
        .get(CLUSTERS)
        .into_iter()
        .for_each(|table| clusters::assign(table, &mut words));
    if let (None, Some(table)) = (&document.sentences, tables.get(SENTENCES)) {
        document.sentences = Some(splitter::sentences(table, &words, document));
    }
    let sentences = sentences(&words, document);
    for_each(&mut words, &sentences, |words, first| {
        tables
            .get(TAGS)
            .into_iter()
            .for_each(|table| tagger::tag(table, words));
        tables
            .get(DEPENDENCIES)
            .into_iter()
            .for_each(|table| parse(table, words, first));
    });
    words
}

/// Each word's offset and its CoNLL-U columns XPOS to DEPREL. Nothing if there is no tagger.
pub fn annotation(tables: &Tables, words: &[Word], document: &Document) -> Vec<(usize, String)> {
    let columns = |first: usize, word: &Word| match tables.contains_key(DEPENDENCIES) {
        true => {
            let head = if word.head == NOWHERE {
                0
            } else {
                word.head + 1 - first
            };
            format!("{}\t_\t{head}\t{}", word.tag.text(), word.function.text())
        }
        false => format!("{}\t_\t_\t_", word.tag.text()),
    };
    let tagged = sentences(words, document)
        .into_iter()
        .filter(|_| tables.contains_key(TAGS));
    tagged
        .flat_map(|own| {
            words[own.clone()]
                .iter()
                .map(move |word| (word.start, columns(own.start, word)))
        })
        .collect()
}
