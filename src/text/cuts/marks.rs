//! Note marks and emoji, which belong to the words before them.

use std::ops::Range;

use super::ruling::Ruling;
use crate::text::characters::takes_no_space;
use crate::text::pattern::Pattern;
use crate::text::sentences::ends_between;

/// Note marks after punctuation, as in `trials.12,13`, `trials.[4]` and `trials.²`.
static NOTE: Pattern = Pattern::new(
    r#"[.!?,;:]["')]*
       (   [0-9]{1,3} (?:(?:[,–-]|,\ )[0-9]{1,3})*
         | (?:\[\^?[0-9a-z][0-9a-z,–\ -]{0,15}\])+
         | \ ?[⁰¹²³⁴-⁹][⁰¹²³⁴-⁹,˒⁻–-]*
         | [*†‡]+
       ) (?:\ |$)"#,
);

/// Words that a number may follow without a space, as in `No.5`.
const NUMBER_LABELS: [&str; 14] = [
    "no", "nos", "nr", "vol", "pp", "ch", "fig", "figs", "eq", "sec", "art", "ver", "op", "approx",
];

/// A row of emoji and emoticons. Symbols that are text by default, such as `☎` and `©`, are none.
static EMOJI: Pattern = Pattern::new(
    r"(?: \ ? (?: \p{Extended_Pictographic}\u{fe0f} | \p{Emoji_Presentation} | [❤♥☺☹✌] )
              (?: \u{200d}\p{Extended_Pictographic} | [\u{fe0f}\u{e0020}-\u{e007f}] )*
        | \ (?: [:;]'?-?(?:[()]+|[DPp](?-u:\b)) | \^_?\^ )
      )+",
);

/// Emoji that point at what follows them, or serve as bullets.
const LEADING_EMOJI: [char; 9] = ['👉', '➡', '▶', '✅', '✔', '❌', '⚠', '🔹', '📌'];

/// How much context, in bytes, tells whether a sentence ends.
const CONTEXT: usize = 40;

pub fn attach_notes(text: &str, rulings: &mut [Ruling]) {
    for groups in NOTE.captures_iter(text) {
        let Some(mark) = groups.get(1) else {
            continue;
        };
        let is_digits = mark.as_str().starts_with(|c: char| c.is_ascii_digit());
        let before = context_before(text, groups.get_match().start());
        if !is_digits || can_take_note_number(before) {
            attach(text, mark.range(), rulings);
        }
    }
}

/// Whether digits after this text and a punctuation mark are a note's, and not part of `3.14`,
/// `No.5` or `libc.so.6`.
fn can_take_note_number(text: &str) -> bool {
    let word = text.rsplit(' ').next().unwrap_or_default();
    if word.ends_with([')', ']', '%', '"', '\'']) {
        return true;
    }
    word.len() > 1
        && word.ends_with(char::is_alphabetic)
        && !word.contains(['.', '/'])
        && !NUMBER_LABELS.contains(&word.trim_start_matches('(').to_lowercase().as_str())
}

pub fn attach_emoji(text: &str, rulings: &mut [Ruling]) {
    // Where one opens the paragraph, they are its bullets.
    let mut bullet = None;
    for row in EMOJI.find_iter(text) {
        let emoji = row.as_str().trim_start();
        if row.start() == 0 {
            bullet = Some(emoji);
        } else if bullet != Some(emoji) && !emoji.starts_with(LEADING_EMOJI) {
            attach(text, row.range(), rulings);
        }
    }
}

/// Keeps a mark with what precedes it. If a sentence ends there, the next starts after the mark.
fn attach(text: &str, mark: Range<usize>, rulings: &mut [Ruling]) {
    rulings[mark.clone()].fill(Ruling::MoveOn);
    let before = context_before(text, mark.start);
    let after = &text[mark.end..text.ceil_char_boundary(mark.end + CONTEXT)];
    let next_word = after.trim_start();
    let starts_afresh = next_word
        .trim_start_matches(['"', '\''])
        .starts_with(|c: char| c.is_uppercase() || (c.is_alphabetic() && takes_no_space(c)));
    let next_start = mark.end + after.len() - next_word.len();
    if starts_afresh && before.contains(char::is_alphanumeric) && ends_between(before, next_word) {
        rulings[next_start] = Ruling::Sentence;
    }
}

fn context_before(text: &str, offset: usize) -> &str {
    &text[text.ceil_char_boundary(offset.saturating_sub(CONTEXT))..offset]
}
