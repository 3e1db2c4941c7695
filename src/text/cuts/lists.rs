//! List markers, which belong to the words after them.

use std::ops::Range;

use super::ruling::Ruling;
use crate::text::sentences::has_final_punctuation;
use crate::text::words::split_at_whitespace;

const BULLETS: [&str; 10] = ["•", "‣", "◦", "▪", "●", "○", "■", "⁃", "➢", "►"];
const ROMAN_NUMERALS: [&str; 8] = ["i", "ii", "iii", "iv", "v", "vi", "vii", "viii"];

/// After these a number is part of the sentence, as in `Go to step 2. Then wait.`
const WORDS_BEFORE_NUMBERS: [&str; 27] = [
    "step", "page", "figure", "fig.", "table", "chapter", "section", "version", "number", "no.",
    "item", "line", "level", "of", "to", "by", "at", "from", "than", "is", "was", "equals", "=",
    "about", "in", "equation", "eq.",
];

#[derive(Clone, Copy, PartialEq)]
enum Counter {
    Bullet,
    Number,
    Letter,
    Roman,
}

/// A word that may be a list's marker.
struct Marker {
    range: Range<usize>,
    counter: Counter,
    /// From 1. It is 1 for every bullet.
    value: usize,
    has_bracket: bool,
}

impl Marker {
    /// Reads `•`, `2.`, `2)`, `(2)`, `b)`, `(b)` or `(ii)`.
    fn read(text: &str, range: Range<usize>) -> Option<Self> {
        let word = &text[range.clone()];
        let has_bracket = word.ends_with(')');
        let (counter, value) = if BULLETS.contains(&word) {
            (Counter::Bullet, 1)
        } else {
            let label = word.strip_suffix(['.', ')'])?;
            read_label(label.strip_prefix('(').unwrap_or(label), has_bracket)?
        };
        Some(Self {
            range,
            counter,
            value,
            has_bracket,
        })
    }

    fn follows(&self, previous: &Self, text: &str) -> bool {
        self.counter == previous.counter
            && self.has_bracket == previous.has_bracket
            && (self.counter == Counter::Bullet || self.value == previous.value + 1)
            && !self.ends_sentence_of(&text[previous.range.end..self.range.start])
    }

    /// In an item that has full stops, a number with one is the end of a sentence, unless it comes
    /// after the end of another.
    fn ends_sentence_of(&self, item: &str) -> bool {
        self.counter == Counter::Number
            && !self.has_bracket
            && !has_final_punctuation(item)
            && item.rfind(". ").is_some()
    }

    /// A full stop after a number usually ends a sentence, so such a list needs a clear start.
    fn can_open_list(&self, text: &str) -> bool {
        let is_plainly_marker = self.has_bracket || self.counter == Counter::Bullet;
        self.range.start == 0 || (self.value == 1 && (self.is_set_off(text) || is_plainly_marker))
    }

    fn is_set_off(&self, text: &str) -> bool {
        let before = text[..self.range.start].trim_end();
        before.is_empty() || before.ends_with(':') || has_final_punctuation(before)
    }

    fn is_part_of_sentence(&self, text: &str) -> bool {
        let previous_word = text[..self.range.start].split_whitespace().next_back();
        let takes_number =
            |word: &str| WORDS_BEFORE_NUMBERS.contains(&word.to_lowercase().as_str());
        self.range.end == text.len()
            || (self.counter != Counter::Bullet && previous_word.is_some_and(takes_number))
    }

    fn is_before_capital(&self, text: &str) -> bool {
        text[self.range.end..]
            .trim_start_matches([' ', '"'])
            .starts_with(char::is_uppercase)
    }
}

/// The kind of a counter and its value. A letter needs a bracket, or it would be an initial.
fn read_label(label: &str, has_bracket: bool) -> Option<(Counter, usize)> {
    match label.as_bytes() {
        [b'0'..=b'9'] | [b'1'..=b'9', b'0'..=b'9'] => Some((Counter::Number, label.parse().ok()?)),
        _ if !has_bracket => None,
        [letter @ (b'a'..=b'h' | b'A'..=b'H')] => {
            let value = letter.to_ascii_lowercase() - b'a' + 1;
            Some((Counter::Letter, value.into()))
        }
        _ => {
            let index = ROMAN_NUMERALS.iter().position(|&roman| roman == label)?;
            Some((Counter::Roman, index + 1))
        }
    }
}

/// Keeps each marker with its item. Items that start with capitals are sentences, and so are those
/// of a list with bullets that is set off from the text before it.
pub fn attach_markers(text: &str, rulings: &mut [Ruling]) {
    for list in lists(text) {
        if list.len() == 1 && list[0].range.start > 0 {
            continue;
        }
        let are_sentences = list.iter().all(|marker| marker.is_before_capital(text))
            || (list[0].counter == Counter::Bullet && list[0].is_set_off(text));
        for Marker { range, .. } in list {
            rulings[range.start + 1..=range.end + 1].fill(Ruling::MoveBack);
            if are_sentences {
                rulings[range.start] = Ruling::Sentence;
            }
        }
    }
}

/// A bullet and the counter after it, as in `• 4.`, are one marker.
fn markers(text: &str) -> Vec<Marker> {
    let mut markers: Vec<Marker> =
        Vec::from_iter(split_at_whitespace(text).filter_map(|word| Marker::read(text, word)));
    markers.dedup_by(|next, bullet| {
        let is_its_counter = bullet.counter == Counter::Bullet
            && next.counter != Counter::Bullet
            && next.range.start == bullet.range.end + 1;
        if is_its_counter {
            bullet.range.end = next.range.end;
        }
        is_its_counter
    });
    markers.retain(|marker| !marker.is_part_of_sentence(text));
    markers
}

/// The runs of markers that count upwards. One may lie inside another of a different kind.
fn lists(text: &str) -> Vec<Vec<Marker>> {
    const MAX_NESTING: usize = 3;
    let mut lists: Vec<Vec<Marker>> = Vec::new();
    for marker in markers(text) {
        let mut recent = lists.iter_mut().rev().take(MAX_NESTING);
        if let Some(list) = recent.find(|list| marker.follows(&list[list.len() - 1], text)) {
            list.push(marker);
        } else if marker.can_open_list(text) {
            lists.push(vec![marker]);
        }
    }
    lists
}
