//! The features of a possible EDU boundary (section 4.1). Phrases stand in for SPADE's productions,
//! and the functions of words for chunks.

use std::ops::Range;

use crate::linear::sagae::describe_phrases;
use crate::linear::store::{Features, add};
use crate::linear::templates::tenths;
use crate::linear::word::{Word, neighbour, word_at};

/// The boundary lies before the word with that index. `p1` and `p2` are the previous words and `n1`
/// to `n3` the next ones, the nearest first.
pub fn describe_boundary(
    features: &mut Features<'_>,
    words: &[Word],
    sentence: &Range<usize>,
    boundary: usize,
) {
    let p2 = neighbour(words, boundary, -2);
    let p1 = neighbour(words, boundary, -1);
    let n1 = neighbour(words, boundary, 0);
    let n2 = neighbour(words, boundary, 1);
    let n3 = neighbour(words, boundary, 2);
    for (subject, word) in [("-2", p2), ("-1", p1), ("+1", n1), ("+2", n2)] {
        features.set_subject(subject);
        describe_word(features, words, word);
    }
    features.clear_subject();
    add!(features, "bias");

    let words_before = boundary - sentence.start;
    let words_after = sentence.end - boundary;
    add!(features, "place", tenths(words_before, sentence.len()));
    add!(features, "words before", words_before, p1.shape);
    add!(features, "words after", words_after, p1.shape);

    add!(features, "words", p1.form, n1.form);
    add!(features, "tags", p1.tag, n1.tag);
    add!(features, "tag and word", p1.tag, n1.form);
    add!(features, "word and tag", p1.form, n1.tag);
    add!(features, "word and tag after", n1.form, n2.tag);
    add!(features, "word and tags after", n1.form, n2.tag, n3.tag);
    add!(features, "three tags before", p2.tag, p1.tag, n1.tag);
    add!(features, "three tags after", p1.tag, n1.tag, n2.tag);
    add!(features, "functions", p1.function, n1.function);
    add!(features, "shapes", p1.shape, n1.shape, n1.after_space);
    describe_phrases(features, words, boundary);
}

fn describe_word(features: &mut Features<'_>, words: &[Word], word: &Word) {
    let head = word_at(words, word.head);
    add!(features, "word", word.form);
    add!(features, "tag", word.tag);
    add!(features, "function", word.function, word.tag);
    add!(
        features,
        "word and head",
        word.form,
        head.tag,
        head.function
    );
    add!(features, "opens", word_at(words, word.opens).function);
    add!(features, "closes", word_at(words, word.closes).function);
}
