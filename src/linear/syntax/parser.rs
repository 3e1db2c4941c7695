//! Syntactic dependencies by the arc-standard transition system (Nivre 2004).
//!
//! The actions are `shift`, and `left:FUNCTION` or `right:FUNCTION`, which make the left or the right one of the two
//! top words depend on the other.

use crate::linear::store::{Features, Symbol, Table, add, best};
use crate::linear::text::{NOWHERE, Word, word};

pub const SHIFT: &str = "shift";

pub struct State<'a> {
    words: &'a mut [Word],
    stack: Vec<usize>,
    next: usize,
    /// Each word's number of dependents on the left and on the right, and the outermost but one.
    valency: Vec<[(usize, usize); 2]>,
    /// The first and last word of each phrase, punctuation aside.
    extents: Vec<[usize; 2]>,
}

impl State<'_> {
    fn top(&self, depth: usize) -> usize {
        self.stack
            .iter()
            .rev()
            .nth(depth)
            .copied()
            .unwrap_or(NOWHERE)
    }

    fn apply(&mut self, action: &str) {
        let Some((side, function)) = action.split_once(':') else {
            self.stack.push(self.next);
            self.next += 1;
            return;
        };
        let side = usize::from(side == "right");
        let (head, dependent) = (self.top(side), self.top(1 - side));
        self.stack.splice(self.stack.len() - 2.., [head]);
        self.close(dependent);
        (self.words[dependent].head, self.words[dependent].function) = (head, function.into());
        let (size, [first, last]) = (self.words[dependent].size, self.extents[dependent]);
        let own = &mut self.words[head];
        self.valency[head][side] = (self.valency[head][side].0 + 1, own.outermost[side]);
        own.nearest[side] = if own.nearest[side] == NOWHERE {
            dependent
        } else {
            own.nearest[side]
        };
        (own.outermost[side], own.size) = (dependent, own.size + size);
        self.extents[head] = [
            self.extents[head][0].min(first),
            self.extents[head][1].max(last),
        ];
    }

    /// Marks the edges of a finished phrase. Higher phrases finish later, and so prevail.
    fn close(&mut self, top: usize) {
        let [first, last] = self.extents[top];
        if first != NOWHERE {
            (self.words[first].opens, self.words[last].closes) = (top, top);
        }
    }

    pub fn describe(&self, features: &mut Features<'_>) {
        let at = |place: usize| word(self.words, place);
        let ([s0, s1, s2], [q0, q1, q2]) = (
            [0, 1, 2].map(|d| at(self.top(d))),
            [0, 1, 2].map(|d| at(self.next + d)),
        );
        let distance = Symbol::from(self.top(0) - self.top(1));
        for (subject, own) in [("s0", s0), ("s1", s1), ("s2", s2), ("q0", q0), ("q1", q1)] {
            features.about(subject);
            add!(features, "word", own.form, own.tag);
            add!(features, "tag", own.tag);
        }
        for (subject, depth, other) in [("s0", 0, s1), ("s1", 1, s0)] {
            let (own, valency) = (at(self.top(depth)), self.valency[self.top(depth)]);
            let ([left, right], [left2, right2]) =
                (own.outermost.map(at), valency.map(|side| at(side.1)));
            features.about(subject);
            add!(
                features,
                "cluster and other tag",
                own.cluster,
                own.tag,
                other.tag
            );
            add!(features, "word and other tag", own.form, other.tag);
            add!(features, "word and distance", own.form, distance);
            add!(features, "word and next tag", own.form, q0.tag);
            add!(features, "valency", own.tag, valency[0].0, valency[1].0);
            add!(features, "left tags", own.tag, other.tag, left.tag);
            add!(features, "right tags", own.tag, other.tag, right.tag);
            add!(
                features,
                "left functions",
                own.tag,
                left.function,
                left2.function
            );
            add!(
                features,
                "right functions",
                own.tag,
                right.function,
                right2.function
            );
            add!(features, "left word", own.tag, left.form);
            add!(features, "right word", own.tag, right.form);
            add!(
                features,
                "left word and other tag",
                left.form,
                left.function,
                other.tag
            );
            add!(features, "left word and other word", left.form, other.form);
            add!(features, "second left word", left2.form, other.tag);
            add!(
                features,
                "word and functions",
                own.form,
                left.function,
                right.function
            );
            add!(
                features,
                "left function and next tag",
                own.tag,
                left.function,
                q0.tag
            );
        }
        features.about("");
        let [[l0, r0], [l1, r1]] = [s0, s1].map(|own| own.outermost.map(at));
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
        add!(
            features,
            "functions",
            s1.tag,
            l1.function,
            s0.tag,
            l0.function
        );
        add!(
            features,
            "inner functions",
            s1.tag,
            r1.function,
            s0.tag,
            l0.function
        );
        add!(
            features,
            "outer functions",
            s1.tag,
            s0.tag,
            l0.function,
            r0.function
        );
        add!(features, "left words", l1.form, l0.form);
        add!(features, "depth", self.stack.len(), s1.tag, q0.tag);
    }
}

/// Acts until one word is left. `choose` is asked whenever there are two on the stack, and may give up.
fn run<A: AsRef<str>>(
    words: &mut [Word],
    mut choose: impl FnMut(&State<'_>) -> Option<A>,
) -> Option<()> {
    let extent = |(at, word): (usize, &Word)| {
        if word.is_punctuation {
            [NOWHERE, 0]
        } else {
            [at; 2]
        }
    };
    let (extents, valency) = (
        words.iter().enumerate().map(extent).collect(),
        vec![[(0, NOWHERE); 2]; words.len()],
    );
    let mut state = State {
        words,
        stack: Vec::new(),
        next: 0,
        valency,
        extents,
    };
    while state.stack.len() > 1 || state.next < state.words.len() {
        if state.stack.len() < 2 {
            state.apply(SHIFT)
        } else {
            state.apply(choose(&state)?.as_ref())
        }
    }
    let root = *state.stack.first()?;
    state.close(root);
    state.words[root].function = "root".into();
    Some(())
}

/// Shows `visit` each state and right action. `arcs` has each word's head and function. `None` if arcs cross.
pub fn derive(
    words: &[Word],
    arcs: &[(usize, &str)],
    mut visit: impl FnMut(&State<'_>, &str),
) -> Option<()> {
    let mut last_dependent = vec![0; words.len()];
    arcs.iter()
        .enumerate()
        .filter(|arc| arc.1.0 != NOWHERE)
        .for_each(|(at, arc)| last_dependent[arc.0] = at);
    run(&mut words.to_vec(), |state| {
        let (right, left) = (state.top(0), state.top(1));
        let action = if arcs[left].0 == right {
            format!("left:{}", arcs[left].1)
        } else if arcs[right].0 == left && last_dependent[right] < state.next {
            format!("right:{}", arcs[right].1)
        } else {
            (state.next < words.len()).then(|| SHIFT.to_owned())?
        };
        visit(state, &action);
        Some(action)
    })
}

/// The table's first outcome is the shift, and it has another.
pub fn parse(table: &Table, words: &mut [Word]) {
    run(words, |state| {
        let scores = table.scores(|features| state.describe(features));
        Some(
            &table.outcomes[best(&scores, |action| {
                action > 0 || state.next < state.words.len()
            })],
        )
    });
}
