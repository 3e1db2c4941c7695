//! A greedy syntactic dependency parser: its oracle, its features and its decoding.

use super::arc_standard::{Action, Side, State};
use super::gold::{GoldArc, GoldWord};
use crate::linear::store::{Features, NamedCases, Symbol, Table, add};
use crate::linear::vector::argmax_where;
use crate::linear::word::{NO_WORD, Word, word_at};

/// The first outcome is the shift. A table has at least one other.
const SHIFT_OUTCOME: usize = 0;

/// Parses a tagged sentence. Its words then refer to each other by their indices in the document,
/// where the first has the index `first_word`.
pub fn parse(table: &Table, words: &mut [Word], first_word: usize) {
    let mut state = State::new(words);
    while state.advance_to_choice() {
        let scores = table.scores(|features| describe(features, &state));
        let is_allowed = |outcome: usize| outcome != SHIFT_OUTCOME || state.can_shift();
        let outcome = argmax_where(&scores, is_allowed);
        state.apply(Action::parse(&table.outcomes[outcome]));
    }
    state.finish();
    for word in words {
        word.shift_indices(first_word);
    }
}

/// No cases yet, but the shift as the first outcome.
pub fn empty_cases() -> NamedCases {
    NamedCases {
        outcomes: vec![Action::Shift.to_string()],
        ..NamedCases::default()
    }
}

/// A case for each choice in a sentence; or none, if its arcs are incomplete or cross.
pub fn add_cases(words: &[Word], gold: &[GoldWord<'_>], cases: &mut NamedCases) {
    let arcs: Option<Vec<GoldArc<'_>>> = gold.iter().map(|word| word.arc).collect();
    let Some(actions) = arcs.and_then(|arcs| gold_actions(words, &arcs)) else {
        return;
    };
    let mut words = words.to_vec();
    let mut state = State::new(&mut words);
    for action in actions {
        state.advance_to_choice();
        cases.push(&action.to_string(), |features| describe(features, &state));
        state.apply(action);
    }
}

/// The static oracle: the action at each choice. `None` if no actions build these arcs.
fn gold_actions<'a>(words: &[Word], arcs: &[GoldArc<'a>]) -> Option<Vec<Action<'a>>> {
    let mut last_dependents = vec![0; words.len()];
    for (dependent, arc) in arcs.iter().enumerate() {
        if arc.head != NO_WORD {
            last_dependents[arc.head] = dependent;
        }
    }

    let mut words = words.to_vec();
    let mut state = State::new(&mut words);
    let mut actions = Vec::new();
    while state.advance_to_choice() {
        let left = state.top(1);
        let right = state.top(0);
        let action = if arcs[left].head == right {
            Action::Attach {
                side: Side::Left,
                function: arcs[left].function,
            }
        } else if arcs[right].head == left && last_dependents[right] < state.next {
            Action::Attach {
                side: Side::Right,
                function: arcs[right].function,
            }
        } else if state.can_shift() {
            Action::Shift
        } else {
            return None;
        };
        state.apply(action);
        actions.push(action);
    }
    Some(actions)
}

/// The words around a choice: `s0` to `s2` from the top of the stack, and `q0` to `q2` from the
/// front of the queue.
struct Window<'a> {
    s0: &'a Word,
    s1: &'a Word,
    s2: &'a Word,
    q0: &'a Word,
    q1: &'a Word,
    q2: &'a Word,
    /// From `s1` to `s0`.
    distance: Symbol,
}

fn describe(features: &mut Features<'_>, state: &State<'_>) {
    let window = Window {
        s0: word_at(state.words, state.top(0)),
        s1: word_at(state.words, state.top(1)),
        s2: word_at(state.words, state.top(2)),
        q0: word_at(state.words, state.next),
        q1: word_at(state.words, state.next + 1),
        q2: word_at(state.words, state.next + 2),
        distance: Symbol::from(state.top(0) - state.top(1)),
    };
    let Window {
        s0, s1, s2, q0, q1, ..
    } = window;
    for (subject, word) in [("s0", s0), ("s1", s1), ("s2", s2), ("q0", q0), ("q1", q1)] {
        features.set_subject(subject);
        add!(features, "word", word.form, word.tag);
        add!(features, "tag", word.tag);
    }
    features.set_subject("s0");
    describe_phrase(features, state, &window, state.top(0), s1);
    features.set_subject("s1");
    describe_phrase(features, state, &window, state.top(1), s0);
    features.clear_subject();
    describe_combinations(features, state, &window);
}

/// One of the two top words with its dependents. `other` is the other of the two.
fn describe_phrase(
    features: &mut Features<'_>,
    state: &State<'_>,
    window: &Window<'_>,
    index: usize,
    other: &Word,
) {
    let Window { q0, distance, .. } = *window;
    let word = &state.words[index];
    let phrase = state.phrases[index];
    let left = word_at(state.words, word.left.outermost);
    let right = word_at(state.words, word.right.outermost);
    let second_left = word_at(state.words, phrase.left.second_outermost);
    let second_right = word_at(state.words, phrase.right.second_outermost);
    add!(
        features,
        "cluster and other tag",
        word.cluster,
        word.tag,
        other.tag
    );
    add!(features, "word and other tag", word.form, other.tag);
    add!(features, "word and distance", word.form, distance);
    add!(features, "word and next tag", word.form, q0.tag);
    add!(
        features,
        "valency",
        word.tag,
        phrase.left.count,
        phrase.right.count
    );
    add!(features, "left tags", word.tag, other.tag, left.tag);
    add!(features, "right tags", word.tag, other.tag, right.tag);
    add!(
        features,
        "left functions",
        word.tag,
        left.function,
        second_left.function
    );
    add!(
        features,
        "right functions",
        word.tag,
        right.function,
        second_right.function
    );
    add!(features, "left word", word.tag, left.form);
    add!(features, "right word", word.tag, right.form);
    add!(
        features,
        "left word and other tag",
        left.form,
        left.function,
        other.tag
    );
    add!(features, "left word and other word", left.form, other.form);
    add!(features, "second left word", second_left.form, other.tag);
    add!(
        features,
        "word and functions",
        word.form,
        left.function,
        right.function
    );
    add!(
        features,
        "left function and next tag",
        word.tag,
        left.function,
        q0.tag
    );
}

fn describe_combinations(features: &mut Features<'_>, state: &State<'_>, window: &Window<'_>) {
    let Window {
        s0,
        s1,
        s2,
        q0,
        q1,
        q2,
        distance,
    } = *window;
    add!(features, "words", s1.form, s0.form);
    add!(features, "clusters", s1.cluster, s0.cluster);
    add!(features, "tags", s1.tag, s0.tag);
    add!(features, "tags and distance", s1.tag, s0.tag, distance);
    add!(features, "tags and next", s1.tag, s0.tag, q0.tag);
    add!(features, "tags and next word", s1.tag, s0.tag, q0.form);
    add!(features, "word between tags", s1.tag, s0.form, q0.tag);
    add!(features, "three tags", s2.tag, s1.tag, s0.tag);
    add!(features, "third word", s2.form, s1.tag, s0.tag);
    add!(features, "tag and next", s0.tag, q0.tag);
    add!(features, "word and next", s0.form, q0.form);
    add!(features, "tag and two next", s0.tag, q0.tag, q1.tag);
    add!(features, "tag, next word and tag", s0.tag, q0.form, q1.tag);
    add!(features, "tag and second next", s0.tag, q0.tag, q1.form);
    add!(features, "three next", s0.tag, q0.tag, q1.tag, q2.tag);

    let s0_left = word_at(state.words, s0.left.outermost);
    let s0_right = word_at(state.words, s0.right.outermost);
    let s1_left = word_at(state.words, s1.left.outermost);
    let s1_right = word_at(state.words, s1.right.outermost);
    add!(
        features,
        "functions",
        s1.tag,
        s1_left.function,
        s0.tag,
        s0_left.function
    );
    add!(
        features,
        "inner functions",
        s1.tag,
        s1_right.function,
        s0.tag,
        s0_left.function
    );
    add!(
        features,
        "outer functions",
        s1.tag,
        s0.tag,
        s0_left.function,
        s0_right.function
    );
    add!(features, "left words", s1_left.form, s0_left.form);
    add!(features, "depth", state.stack.len(), s1.tag, q0.tag);
}
