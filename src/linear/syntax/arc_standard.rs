//! The arc-standard transition system for syntactic dependencies (Nivre 2004).

use std::fmt;

use crate::linear::word::{NO_WORD, Word};

#[derive(Clone, Copy)]
pub enum Action<'a> {
    Shift,
    /// Of the two words on top of the stack, the one on `side` becomes the other's dependent.
    Attach {
        side: Side,
        function: &'a str,
    },
}

#[derive(Clone, Copy)]
pub enum Side {
    Left,
    Right,
}

impl<'a> Action<'a> {
    /// From its stored name: `shift`, `left:FUNCTION` or `right:FUNCTION`.
    pub fn parse(name: &'a str) -> Self {
        let Some((side, function)) = name.split_once(':') else {
            return Self::Shift;
        };
        let side = match side {
            "right" => Side::Right,
            _ => Side::Left,
        };
        Self::Attach { side, function }
    }
}

impl fmt::Display for Action<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Shift => write!(out, "shift"),
            Self::Attach { side, function } => match side {
                Side::Left => write!(out, "left:{function}"),
                Side::Right => write!(out, "right:{function}"),
            },
        }
    }
}

/// What only the parser needs to know of a word's dependents on one side.
#[derive(Clone, Copy)]
pub struct Valency {
    pub count: usize,
    pub second_outermost: usize,
}

/// A word with the dependents that it has so far.
#[derive(Clone, Copy)]
pub struct Phrase {
    pub left: Valency,
    pub right: Valency,
    /// Its first word, punctuation aside. It is [`NO_WORD`] if it has only punctuation.
    first: usize,
    /// Its last word, likewise. It is 0 if it has only punctuation.
    last: usize,
}

impl Phrase {
    fn of_one_word(index: usize, word: &Word) -> Self {
        let no_dependents = Valency {
            count: 0,
            second_outermost: NO_WORD,
        };
        Self {
            left: no_dependents,
            right: no_dependents,
            first: if word.is_punctuation { NO_WORD } else { index },
            last: if word.is_punctuation { 0 } else { index },
        }
    }
}

/// A sentence that is being parsed. The arcs are written into its words.
pub struct State<'a> {
    pub words: &'a mut [Word],
    /// For each word.
    pub phrases: Vec<Phrase>,
    pub stack: Vec<usize>,
    /// The first word in the queue.
    pub next: usize,
}

impl<'a> State<'a> {
    pub fn new(words: &'a mut [Word]) -> Self {
        let phrases = words
            .iter()
            .enumerate()
            .map(|(index, word)| Phrase::of_one_word(index, word))
            .collect();
        Self {
            words,
            phrases,
            stack: Vec::new(),
            next: 0,
        }
    }

    /// The word so deep in the stack, or [`NO_WORD`]. The top is at depth 0.
    pub fn top(&self, depth: usize) -> usize {
        let word = self.stack.iter().rev().nth(depth);
        word.copied().unwrap_or(NO_WORD)
    }

    pub fn can_shift(&self) -> bool {
        self.next < self.words.len()
    }

    /// Shifts until there are two words on the stack, and so an action to choose. Returns false if
    /// the tree is complete instead.
    pub fn advance_to_choice(&mut self) -> bool {
        while self.stack.len() < 2 && self.can_shift() {
            self.apply(Action::Shift);
        }
        self.stack.len() >= 2
    }

    pub fn apply(&mut self, action: Action<'_>) {
        match action {
            Action::Shift => {
                self.stack.push(self.next);
                self.next += 1;
            }
            Action::Attach { side, function } => self.attach(side, function),
        }
    }

    fn attach(&mut self, side: Side, function: &str) {
        let dependent = match side {
            Side::Left => self.stack.remove(self.stack.len() - 2),
            Side::Right => self.stack.remove(self.stack.len() - 1),
        };
        let head = self.top(0);
        self.finish_phrase(dependent, function);
        self.words[dependent].head = head;
        self.words[head].phrase_size += self.words[dependent].phrase_size;

        let Phrase { first, last, .. } = self.phrases[dependent];
        let phrase = &mut self.phrases[head];
        phrase.first = phrase.first.min(first);
        phrase.last = phrase.last.max(last);

        let valency = match side {
            Side::Left => &mut phrase.left,
            Side::Right => &mut phrase.right,
        };
        let dependents = match side {
            Side::Left => &mut self.words[head].left,
            Side::Right => &mut self.words[head].right,
        };
        valency.count += 1;
        valency.second_outermost = dependents.outermost;
        dependents.outermost = dependent;
        if dependents.nearest == NO_WORD {
            dependents.nearest = dependent;
        }
    }

    /// Gives the word its function, and marks the edges of its phrase. Higher phrases finish later,
    /// and so prevail.
    fn finish_phrase(&mut self, word: usize, function: &str) {
        self.words[word].function = function.into();
        let Phrase { first, last, .. } = self.phrases[word];
        if first != NO_WORD {
            self.words[first].opens = word;
            self.words[last].closes = word;
        }
    }

    /// Makes the word that is left on the stack the root.
    pub fn finish(mut self) {
        if let Some(&root) = self.stack.first() {
            self.finish_phrase(root, "root");
        }
    }
}
