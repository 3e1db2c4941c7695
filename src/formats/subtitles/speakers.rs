//! The ways in which a subtitle's text shows who is speaking.

use std::iter;
use std::ops::Range;

use super::cue::Cue;
use crate::text::pattern::Pattern;

/// A name of up to four words before a colon, perhaps with a remark, as in `ANN [on radio]:`.
static LABEL: Pattern = Pattern::new(
    r"^\p{L}[^\s:：\[(]* (?:\ [^\s:：\[(]+){0,3} (?:\ ?[\[(][^\[\]()]*[\])])* \ ?(?::(?:\s|$)|：)",
);

/// The end of a sentence, and then the start of a turn on the same line.
static INNER_TURN: Pattern = Pattern::new(
    r#"[.!?…。！？؟]["”»]?\ +
       ( (?:[-‐–—]|>>+)\ *[¿¡"]?[\p{Lu}\p{Lo}] | \p{Lu}{2}[\p{Lu}\ ]*:(?:\s|$) )"#,
);

/// The parts of a line, each with at most one turn.
pub fn turns(line: &str) -> impl Iterator<Item = Range<usize>> {
    let inner = INNER_TURN.captures_iter(line);
    let ends = inner.filter_map(|groups| Some(groups.get(1)?.start()));
    ends.chain(iter::once(line.len()))
        .scan(0, |start, end| Some(std::mem::replace(start, end)..end))
}

/// The text after a dash or `>>` that marks a new speaker, if it starts with one.
pub fn after_turn_mark(text: &str) -> Option<&str> {
    if text.starts_with(">>") {
        return Some(text.trim_start_matches('>').trim_start());
    }
    let rest = text.strip_prefix(['-', '‐', '–', '—'])?;
    // It may be a minus, as in `-5`, `-$5` and `-.5`, or start an option, as in `-v` and `--all`.
    let digits = rest.strip_prefix(['.', '$', '€', '£']).unwrap_or(rest);
    let is_option = rest.starts_with('-')
        || (rest.starts_with(|c: char| c.is_ascii_lowercase())
            && !rest[1..].starts_with(|c: char| c.is_alphabetic() || c == '\''));
    (!digits.starts_with(|c: char| c.is_ascii_digit()) && !is_option).then(|| rest.trim_start())
}

pub fn is_in_capitals(text: &str) -> bool {
    text.contains(char::is_uppercase) && !text.contains(char::is_lowercase)
}

/// What a line starts with, up to a colon, if that may be a speaker's name.
#[derive(Clone, Copy)]
pub struct Label<'a> {
    /// With its remark and its colon.
    pub text: &'a str,
    name: &'a str,
}

impl<'a> Label<'a> {
    pub fn at_start_of(line: &'a str) -> Option<Self> {
        let text = LABEL.find(line)?.as_str().trim_end();
        let name = text.split([':', '：', '[', '(']).next()?.trim_end();
        Some(Self { text, name })
    }

    pub fn is_in_capitals(self) -> bool {
        is_in_capitals(self.name.strip_prefix("Mc").unwrap_or(self.name))
    }

    /// Whether it is written as names are, which in a script without capitals means short.
    pub fn is_like_name(self) -> bool {
        const MAX_CHARACTERS_WITHOUT_CAPITALS: usize = 4;
        let mut words = self.name.split(' ');
        !words.any(|word| word.starts_with(char::is_lowercase))
            && (self.name.starts_with(char::is_uppercase)
                || self.name.chars().count() <= MAX_CHARACTERS_WITHOUT_CAPITALS)
    }
}

/// How a file uses names before a colon. One like `ANN:` is a speaker's in any file.
#[derive(Clone, Copy, PartialEq)]
pub enum Labels {
    /// No other is, since a sentence may start with `Remember:`.
    Rare,
    /// Several cues start with one like `Ann Lee:`.
    AtTurns,
    /// Most cues start with one, as in the transcript of a meeting.
    AtEveryCue,
}

impl Labels {
    pub fn of(cues: &[Cue<'_>]) -> Self {
        let first_lines = cues.iter().filter_map(|cue| cue.lines().next());
        let labels: Vec<_> = first_lines.filter_map(Label::at_start_of).collect();
        if 2 * labels.len() > cues.len() {
            Self::AtEveryCue
        } else if labels.iter().filter(|label| label.is_like_name()).count() > 1 {
            Self::AtTurns
        } else {
            Self::Rare
        }
    }
}
