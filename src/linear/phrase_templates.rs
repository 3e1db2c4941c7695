//! The features of the syntactic phrases that meet at a possible EDU boundary. They are rhetor's own
//! addition to the papers' segmenters.

use super::store::{Features, Symbol, add};
use super::word::{NO_WORD, Word, word_at};

/// How far on each side of a boundary to look for a word that is not punctuation.
const EDGE_SEARCH_WORDS: usize = 4;

/// The punctuation on each side of a boundary. A side with a word there is empty.
struct Marks {
    before: Symbol,
    after: Symbol,
}

fn mark(word: &Word) -> Symbol {
    if word.is_punctuation {
        word.form
    } else {
        "".into()
    }
}

/// The nearest of some words that is not punctuation, or a blank one.
fn nearest_word(words: &[Word], indices: impl Iterator<Item = usize>) -> &Word {
    let index = indices
        .take(EDGE_SEARCH_WORDS)
        .find(|&index| !words[index].is_punctuation);
    word_at(words, index.unwrap_or(NO_WORD))
}

/// The highest phrases that end and start at a boundary, and what they depend on.
pub fn describe_phrases(features: &mut Features<'_>, words: &[Word], boundary: usize) {
    let before = nearest_word(words, (0..boundary).rev());
    let after = nearest_word(words, boundary..words.len());
    let marks = Marks {
        before: mark(&words[boundary - 1]),
        after: mark(&words[boundary]),
    };
    features.set_subject("phrase that ends");
    describe_phrase(features, words, before.closes, before, &marks);
    features.set_subject("phrase that starts");
    describe_phrase(features, words, after.opens, after, &marks);

    let ending = word_at(words, before.closes);
    let starting = word_at(words, after.opens);
    features.clear_subject();
    add!(
        features,
        "phrases",
        ending.function,
        starting.function,
        marks.before,
        marks.after
    );
    add!(
        features,
        "phrases and tags",
        ending.function,
        ending.tag,
        starting.function,
        starting.tag
    );
    add!(
        features,
        "phrase and next word",
        ending.function,
        after.form,
        marks.before
    );
}

/// The phrase that the word `index` heads. `edge` is its word at the boundary.
fn describe_phrase(
    features: &mut Features<'_>,
    words: &[Word],
    index: usize,
    edge: &Word,
    marks: &Marks,
) {
    let word = word_at(words, index);
    let function = word.function;
    let governor = word_at(words, word.head);
    let follows_governor = word.head < index;
    let outermost_left = word_at(words, word.left.outermost);
    let nearest_left = word_at(words, word.left.nearest);
    add!(
        features,
        "function",
        function,
        follows_governor,
        marks.before,
        marks.after
    );
    add!(
        features,
        "tags",
        function,
        word.tag,
        governor.tag,
        follows_governor
    );
    add!(features, "size", function, word.phrase_size, marks.before);
    add!(features, "edge word", function, edge.form, follows_governor);
    add!(
        features,
        "edge tag",
        function,
        word.tag,
        edge.tag,
        marks.before
    );
    add!(
        features,
        "governor",
        function,
        governor.form,
        follows_governor
    );
    add!(
        features,
        "governor's function",
        function,
        word.tag,
        governor.function
    );
    add!(features, "word", function, word.form);
    add!(
        features,
        "dependents",
        function,
        word.tag,
        outermost_left.function,
        nearest_left.function
    );
}
