//! The features of a possible EDU boundary: those of section 4.1, and a set with n-grams in place of
//! the relative frequencies. A word's function and the phrases at its edges stand in for its chunk.

use super::frequencies::{Tallies, describe_frequencies};
use crate::linear::candidate::{Candidate, Window};
use crate::linear::phrase_templates::describe_phrases;
use crate::linear::store::{Features, add};
use crate::linear::templates::tenths;
use crate::linear::word::{Word, word_at};

/// The paper's features: those of the word before the boundary, and of its two neighbours. `tallies`
/// are those of the gap before each word of the sentence.
pub fn describe_boundary(
    features: &mut Features<'_>,
    candidate: &Candidate<'_>,
    tallies: &[Tallies],
) {
    let Window { p2, p1, n1, .. } = candidate.window();
    let words_before = candidate.word - candidate.sentence.start;
    let words_after = candidate.sentence.end - candidate.word;
    let gaps_after = words_before - 1..;
    for ((subject, word), gap) in [("-2", p2), ("-1", p1), ("+1", n1)]
        .into_iter()
        .zip(gaps_after)
    {
        features.set_subject(subject);
        add!(features, "tag", word.tag);
        add!(features, "function", word.function);
        describe_phrase_edges(features, candidate.words, word);
        if let Some(tallies) = tallies.get(gap) {
            describe_frequencies(features, tallies);
        }
    }
    features.clear_subject();
    add!(features, "bias");
    add!(
        features,
        "place",
        tenths(words_before, candidate.sentence.len())
    );
    add!(features, "distance from the start", words_before);
    add!(features, "distance to the end", words_after);
}

/// It has the n-grams that the paper tried and left out, and sees phrases instead of productions.
pub fn describe_boundary_with_n_grams(features: &mut Features<'_>, candidate: &Candidate<'_>) {
    let window = candidate.window();
    let Window { p2, p1, n1, n2, .. } = window;
    for (subject, word) in [("-2", p2), ("-1", p1), ("+1", n1), ("+2", n2)] {
        features.set_subject(subject);
        describe_word(features, candidate.words, word);
    }
    features.clear_subject();
    add!(features, "bias");

    let words_before = candidate.word - candidate.sentence.start;
    let words_after = candidate.sentence.end - candidate.word;
    add!(
        features,
        "place",
        tenths(words_before, candidate.sentence.len())
    );
    add!(features, "words before", words_before, p1.shape);
    add!(features, "words after", words_after, p1.shape);
    window.describe_pairs(features);
    window.describe_further_n_grams(features);
    describe_phrases(features, candidate.words, candidate.word);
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
    describe_phrase_edges(features, words, word);
}

fn describe_phrase_edges(features: &mut Features<'_>, words: &[Word], word: &Word) {
    add!(features, "opens", word_at(words, word.opens).function);
    add!(features, "closes", word_at(words, word.closes).function);
}
