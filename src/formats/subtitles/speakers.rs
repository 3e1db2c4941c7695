//! The ways in which a subtitle's text shows who is speaking.

use super::cues::Cue;

const MAX_NAME_WORDS: usize = 4;

/// The text after a dash or `>>` that marks a new speaker, if it starts with one.
pub fn after_turn_mark(text: &str) -> Option<&str> {
    if text.starts_with(">>") {
        return Some(text.trim_start_matches('>').trim_start());
    }
    let rest = text.strip_prefix(['-', '‐', '–', '—'])?;
    // Before a digit it is a minus.
    let is_mark = !rest.starts_with(|c: char| c.is_ascii_digit() || c == '-');
    is_mark.then(|| rest.trim_start())
}

/// Which names before a colon count as speakers.
#[derive(Clone, Copy, PartialEq)]
pub enum Labels {
    /// Only those like `ANN:`, since a sentence may start with `Remember:`.
    InCapitals,
    /// Any, as in the transcript of a meeting, where most cues have one.
    Any,
}

impl Labels {
    pub fn of(cues: &[Cue]) -> Self {
        let first_lines = cues.iter().filter_map(|cue| cue.lines.first());
        let labelled = first_lines.filter(|line| Self::Any.name_in(&line.text).is_some());
        if 2 * labelled.count() > cues.len() {
            Self::Any
        } else {
            Self::InCapitals
        }
    }

    /// The speaker's name that a line starts with, without its colon.
    pub fn name_in(self, text: &str) -> Option<&str> {
        let (name, rest) = text.split_once(':')?;
        let is_name = name.starts_with(char::is_alphabetic)
            && name.split(' ').count() <= MAX_NAME_WORDS
            && (rest.is_empty() || rest.starts_with(' '));
        let is_in_capitals =
            name.contains(char::is_uppercase) && !name.contains(char::is_lowercase);
        (is_name && (self == Self::Any || is_in_capitals)).then_some(name)
    }
}
