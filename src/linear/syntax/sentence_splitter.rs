//! Finds the words at which sentences start.

use std::ops::Range;

use rayon::prelude::*;

use crate::linear::learners::logistic::sigmoid;
use crate::linear::store::{Cases, Features, Table, add};
use crate::linear::word::{Word, neighbour};
use crate::parse::segmentation::{EduStart, choose_boundaries};
use crate::text::Document;

/// The offsets at which sentences start. If the document has EDUs, none starts inside one.
pub fn split(table: &Table, words: &[Word], document: &Document) -> Vec<usize> {
    let places = (0..words.len())
        .into_par_iter()
        .filter_map(|index| judge(table, words, index, document))
        .collect();
    choose_boundaries(places, document)
        .starts
        .into_iter()
        .map(|start| start.offset)
        .collect()
}

/// `None` if no sentence can start at this word.
fn judge(table: &Table, words: &[Word], index: usize, document: &Document) -> Option<EduStart> {
    let word = &words[index];
    let mut start = EduStart {
        offset: word.start,
        no_boundary_probability: None,
        starts_sentence: true,
    };
    if word.starts_paragraph {
        return Some(start);
    }
    if !can_start_sentence(word, document) {
        return None;
    }
    let margin = table.margin(|features| describe(features, words, index));
    start.no_boundary_probability = Some(sigmoid(-margin));
    Some(start)
}

fn can_start_sentence(word: &Word, document: &Document) -> bool {
    match &document.edus {
        Some(edus) => edus
            .binary_search_by_key(&word.start, |edu| edu.start)
            .is_ok(),
        None => word.can_start,
    }
}

/// A case for each word of a document at which there is a choice.
pub fn add_cases(words: &[Word], sentences: &[Range<usize>], cases: &mut Cases) {
    for sentence in sentences {
        for index in sentence.clone() {
            if words[index].can_start && !words[index].starts_paragraph {
                let is_start = index == sentence.start;
                cases.push(is_start.into(), |features| describe(features, words, index));
            }
        }
    }
}

/// The features of the place before a word. `p1` to `p3` are the previous words, the nearest first.
fn describe(features: &mut Features<'_>, words: &[Word], index: usize) {
    let p3 = neighbour(words, index, -3);
    let p2 = neighbour(words, index, -2);
    let p1 = neighbour(words, index, -1);
    let word = &words[index];
    let next = neighbour(words, index, 1);
    add!(features, "space", word.after_space);
    add!(features, "before", p1.form);
    add!(features, "word", word.form, word.shape);
    add!(
        features,
        "before and shape",
        p1.form,
        word.shape,
        word.after_space
    );
    add!(features, "shapes", p2.shape, p1.shape, word.shape);
    add!(
        features,
        "shapes after",
        p1.shape,
        word.shape,
        next.shape,
        next.after_space
    );
    add!(
        features,
        "spaces",
        p1.shape,
        p1.after_space,
        word.after_space,
        word.shape
    );
    add!(features, "two before", p2.form, p1.form);
    add!(features, "three before", p3.shape, p2.shape, p1.form);
    add!(features, "pair", p1.form, word.form);
    add!(features, "two after", word.form, next.form);
    add!(features, "clusters", p1.cluster, word.cluster, word.shape);
}
