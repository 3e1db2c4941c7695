//! A document's words, sentence by sentence.

use std::ops::Range;

use rayon::prelude::*;

use crate::linear::word::Word;
use crate::text::Document;

/// The indices of each sentence's words, by the document's sentences and paragraphs.
pub fn sentence_ranges(words: &[Word], document: &Document) -> Vec<Range<usize>> {
    let sentence_starts = document.sentences.iter().flatten();
    let paragraph_starts = document.paragraphs.iter().flatten();
    let mut edges: Vec<usize> = sentence_starts
        .chain(paragraph_starts)
        .map(|&offset| words.partition_point(|word| word.start < offset))
        .collect();
    edges.extend([0, words.len()]);
    edges.sort_unstable();
    edges.dedup();
    edges.windows(2).map(|pair| pair[0]..pair[1]).collect()
}

/// Gives `annotate` the words of each sentence and the index of the first, in parallel.
pub fn annotate_sentences(
    mut words: &mut [Word],
    sentences: &[Range<usize>],
    annotate: impl Fn(&mut [Word], usize) + Sync,
) {
    let slices: Vec<&mut [Word]> = sentences
        .iter()
        .filter_map(|sentence| words.split_off_mut(..sentence.len()))
        .collect();
    slices
        .into_par_iter()
        .zip(sentences)
        .for_each(|(words, sentence)| annotate(words, sentence.start));
}
