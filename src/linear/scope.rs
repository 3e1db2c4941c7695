//! The two levels that Joty's and Morey's methods have separate classifiers for.

use std::fmt;

use crate::error::Result;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Scope {
    WithinSentence,
    BetweenSentences,
}

impl Scope {
    pub const ALL: [Self; 2] = [Self::WithinSentence, Self::BetweenSentences];

    pub fn new(within_sentence: bool) -> Self {
        if within_sentence {
            Self::WithinSentence
        } else {
            Self::BetweenSentences
        }
    }
}

/// As in the names of tables.
impl fmt::Display for Scope {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Self::WithinSentence => "within",
            Self::BetweenSentences => "between",
        })
    }
}

/// A value for each scope.
pub struct ByScope<T> {
    within_sentence: T,
    between_sentences: T,
}

impl<T> ByScope<T> {
    pub fn new(value: impl Fn(Scope) -> T) -> Self {
        Self {
            within_sentence: value(Scope::WithinSentence),
            between_sentences: value(Scope::BetweenSentences),
        }
    }

    pub fn try_new(value: impl Fn(Scope) -> Result<T>) -> Result<Self> {
        Ok(Self {
            within_sentence: value(Scope::WithinSentence)?,
            between_sentences: value(Scope::BetweenSentences)?,
        })
    }

    pub fn get(&self, scope: Scope) -> &T {
        match scope {
            Scope::WithinSentence => &self.within_sentence,
            Scope::BetweenSentences => &self.between_sentences,
        }
    }
}
