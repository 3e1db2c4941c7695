//! The features of a possible EDU boundary (section 2.1).
//!
//! A boundary lies before the word with the index `boundary`. `p1` to `p3` are the previous words
//! and `n1` to `n3` the next ones, the nearest first.

use crate::linear::store::{Features, Symbol, add};
use crate::linear::word::{NO_WORD, Word, neighbour, word_at};

/// How far on each side of a boundary to look for a word that is not punctuation.
const EDGE_SEARCH_WORDS: usize = 4;

/// How far back in the EDU to look for a word with a subject.
const SUBJECT_SEARCH_WORDS: usize = 30;

/// `edu_start` is the first word of the EDU so far.
pub fn describe_boundary(
    features: &mut Features<'_>,
    words: &[Word],
    edu_start: usize,
    boundary: usize,
) {
    for (subject, offset) in [("-3", -3), ("-2", -2), ("-1", -1), ("+1", 0), ("+2", 1)] {
        let word = neighbour(words, boundary, offset);
        features.set_subject(subject);
        add!(features, "word", word.form);
        add!(features, "tag", word.tag);
        add!(features, "function", word.function);
    }
    for (subject, offset) in [("-2", -2), ("-1", -1), ("+1", 0)] {
        let index = boundary.wrapping_add_signed(offset);
        features.set_subject(subject);
        describe_head(features, words, index, edu_start, boundary);
        describe_nearest_dependents(features, words, index);
    }
    features.clear_subject();
    add!(features, "bias");
    describe_n_grams(features, words, boundary);
    describe_edu_so_far(features, words, edu_start, boundary);
    describe_phrases(features, words, boundary);
}

fn describe_head(
    features: &mut Features<'_>,
    words: &[Word],
    index: usize,
    edu_start: usize,
    boundary: usize,
) {
    let word = word_at(words, index);
    let head = word_at(words, word.head);
    let head_is_before = word.head < index;
    // The root's missing head counts as ahead.
    let head_position = if word.head >= boundary {
        "ahead"
    } else if word.head >= edu_start {
        "in this EDU"
    } else {
        "further back"
    };
    add!(
        features,
        "head",
        word.function,
        head_is_before,
        head_position
    );
    add!(
        features,
        "word and head",
        word.form,
        head.tag,
        head.function
    );
}

fn describe_nearest_dependents(features: &mut Features<'_>, words: &[Word], index: usize) {
    let word = word_at(words, index);
    for (side, dependents) in [("left", word.left), ("right", word.right)] {
        let dependent = word_at(words, dependents.nearest);
        add!(features, "nearest dependent", side, dependent.form);
        add!(
            features,
            "nearest dependent's tag",
            side,
            word.tag,
            dependent.tag
        );
    }
}

fn describe_n_grams(features: &mut Features<'_>, words: &[Word], boundary: usize) {
    let p2 = neighbour(words, boundary, -2);
    let p1 = neighbour(words, boundary, -1);
    let n1 = neighbour(words, boundary, 0);
    let n2 = neighbour(words, boundary, 1);
    let n3 = neighbour(words, boundary, 2);
    add!(features, "words", p1.form, n1.form);
    add!(features, "tags", p1.tag, n1.tag);
    add!(features, "functions", p1.function, n1.function);
    add!(features, "tag and word", p1.tag, n1.form);
    add!(features, "word and tag", p1.form, n1.tag);
    add!(features, "words before", p2.form, p1.form);
    add!(features, "words after", n1.form, n2.form);
    add!(features, "word and tag after", n1.form, n2.tag);
    add!(features, "word and tags after", n1.form, n2.tag, n3.tag);
    add!(features, "three tags before", p2.tag, p1.tag, n1.tag);
    add!(features, "three tags after", p1.tag, n1.tag, n2.tag);
    add!(features, "word before and tags", p1.form, n1.tag, n2.tag);
    add!(features, "clusters", p1.cluster, n1.cluster);
    add!(features, "shapes", p1.shape, n1.shape, n1.after_space);
}

fn describe_edu_so_far(
    features: &mut Features<'_>,
    words: &[Word],
    edu_start: usize,
    boundary: usize,
) {
    let first = &words[edu_start];
    let p1 = neighbour(words, boundary, -1);
    let n1 = neighbour(words, boundary, 0);
    let search_start = edu_start.max(boundary.saturating_sub(SUBJECT_SEARCH_WORDS));
    let has_clause = words[search_start..boundary]
        .iter()
        .any(|word| has_subject(word, words));
    add!(features, "length so far", boundary - edu_start, p1.shape);
    add!(features, "first word so far", first.form, p1.shape);
    add!(
        features,
        "subject so far",
        has_clause,
        n1.function,
        p1.shape
    );
}

fn has_subject(word: &Word, words: &[Word]) -> bool {
    let leftmost_dependent = words.get(word.left.outermost);
    leftmost_dependent.is_some_and(|dependent| dependent.function.text().contains("subj"))
}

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
