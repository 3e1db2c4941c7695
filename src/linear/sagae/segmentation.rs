//! The features of a possible EDU boundary: those of section 2.1, and an extended set.

use crate::linear::candidate::{Candidate, Window};
use crate::linear::phrase_templates::describe_phrases;
use crate::linear::store::{Features, add};
use crate::linear::word::{Word, word_at};

/// How far back in the EDU to look for a word with a subject.
const SUBJECT_SEARCH_WORDS: usize = 30;

/// The paper's features. Its current word is the one before the boundary. It does not say which
/// pairs and triples it combines them in.
pub fn describe_boundary(features: &mut Features<'_>, candidate: &Candidate<'_>) {
    let Candidate {
        words,
        edu_start,
        word: next,
        ..
    } = *candidate;
    let current = next - 1;
    let window = candidate.window();
    let Window { p2, p1, n1, .. } = window;
    describe_words(features, &window);

    features.set_subject("-2");
    add!(
        features,
        "head is before",
        p2.head < current.saturating_sub(1)
    );
    features.set_subject("-1");
    add!(features, "head is before", p1.head < current);
    describe_nearest_dependents(features, words, current);
    for (subject, word) in [("-1", p1), ("+1", n1)] {
        let is_in_edu = (edu_start..next).contains(&word.head);
        features.set_subject(subject);
        add!(features, "head is in this EDU", is_in_edu);
        add!(
            features,
            "function, and head is in this EDU",
            word.function,
            is_in_edu
        );
    }

    features.clear_subject();
    add!(features, "bias");
    window.describe_pairs(features);
    window.describe_sides(features);
    window.describe_triples(features);
}

/// It also sees more of the words' heads and dependents, further n-grams, the EDU so far, and the
/// phrases that meet at the boundary.
pub fn describe_extended_boundary(features: &mut Features<'_>, candidate: &Candidate<'_>) {
    let window = candidate.window();
    describe_words(features, &window);
    for (subject, offset) in [("-2", -2), ("-1", -1), ("+1", 0)] {
        let index = candidate.word.wrapping_add_signed(offset);
        features.set_subject(subject);
        describe_head(features, candidate, index);
        describe_nearest_dependents(features, candidate.words, index);
    }
    features.clear_subject();
    add!(features, "bias");
    window.describe_pairs(features);
    window.describe_sides(features);
    window.describe_further_n_grams(features);
    describe_edu_so_far(features, candidate);
    describe_phrases(features, candidate.words, candidate.word);
}

fn describe_words(features: &mut Features<'_>, window: &Window<'_>) {
    let Window {
        p3, p2, p1, n1, n2, ..
    } = window;
    for (subject, word) in [("-3", p3), ("-2", p2), ("-1", p1), ("+1", n1), ("+2", n2)] {
        features.set_subject(subject);
        add!(features, "word", word.form);
        add!(features, "tag", word.tag);
        add!(features, "function", word.function);
    }
}

fn describe_head(features: &mut Features<'_>, candidate: &Candidate<'_>, index: usize) {
    let Candidate {
        words,
        edu_start,
        word: boundary,
        ..
    } = *candidate;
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

fn describe_edu_so_far(features: &mut Features<'_>, candidate: &Candidate<'_>) {
    let Candidate {
        words,
        edu_start,
        word: boundary,
        ..
    } = *candidate;
    let Window { p1, n1, .. } = candidate.window();
    let first = &words[edu_start];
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
