//! Note marks, emoji and smileys, which belong to the words before them.

use std::ops::Range;

use super::ruling::Ruling;
use crate::text::characters::takes_no_space;
use crate::text::pattern::Pattern;
use crate::text::sentences::{ends_between, is_number_label, starts_with_opener};

/// Note marks after punctuation, as in `trials.12,13`, `trials.[4]` and `trials.²`.
static NOTE: Pattern = Pattern::new(
    r#"[.!?,;:]["')]*
       (   [0-9]{1,3} (?:(?:[,–-]|,\ )[0-9]{1,3})*
         | (?:\[\^?[0-9a-z][0-9a-z,–\ -]{0,15}\])+
         | \ ?[⁰¹²³⁴-⁹][⁰¹²³⁴-⁹,˒⁻–-]*
         | [*†‡]+
       ) (?:\ |$)"#,
);

/// A row of emoji and emoticons. Symbols that are text by default, such as `☎` and `©`, are none.
static EMOJI: Pattern = Pattern::new(
    r"(?: \ ? (?: \p{Extended_Pictographic}\u{fe0f} | \p{Emoji_Presentation} | [❤♥☺☹✌] )
              (?: \u{200d}\p{Extended_Pictographic} | [\u{fe0f}\u{e0020}-\u{e007f}] )*
        | \ (?: [:;]'?-?(?:[()]+|[DPp](?-u:\b)) | \^_?\^ )
      )+",
);

/// The start of a row of emoji, if that is a face or an emoticon.
static FACE: Pattern = Pattern::new(r"^[:;^☺☹😀-🙄🤐-🤗🤠-🤯🥰-🥺]");

/// A row of round brackets, perhaps with eyes and a nose.
static BRACKETS: Pattern = Pattern::new(r"(?:[:;=]-?)?(?:\(+|\)+)");

/// A Russian word that is too long to be the letter of a list's item.
static RUSSIAN_ENDING: Pattern = Pattern::new(r"\p{Cyrillic}{2}[.!?]*\ ?$");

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
            attach(text, mark.range(), Mark::Note, rulings);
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
        && !is_number_label(word.trim_start_matches('('))
}

pub fn attach_emoji(text: &str, rulings: &mut [Ruling]) {
    // Where one opens the paragraph, they are its bullets.
    let mut bullet = None;
    for row in EMOJI.find_iter(text) {
        let emoji = row.as_str().trim_start();
        if row.start() == 0 {
            bullet = Some(emoji);
        } else if bullet != Some(emoji) && !emoji.starts_with(LEADING_EMOJI) {
            let kind = if FACE.is_match(emoji) {
                Mark::Face
            } else {
                Mark::Picture
            };
            attach(text, row.range(), kind, rulings);
        }
    }
}

/// Finds the smileys that touch their word or have no eyes, as in Russian: `уснул))`. They differ
/// from brackets in having no partner.
pub fn attach_bracket_smileys(text: &str, rulings: &mut [Ruling]) {
    let mut open_brackets = 0;
    for row in BRACKETS.find_iter(text) {
        let brackets = row.as_str().trim_start_matches([':', ';', '=', '-']).len();
        let ends_word = text[row.end()..].chars().next().is_none_or(|c| c == ' ');
        let is_plain = row.len() == 1;
        let is_smiley = if row.as_str().ends_with('(') {
            let is_sad = ends_word && !is_plain;
            open_brackets += if is_sad { 0 } else { brackets };
            is_sad
        } else {
            let is_unpaired = brackets > open_brackets;
            open_brackets = open_brackets.saturating_sub(brackets);
            let before = context_before(text, row.start());
            is_unpaired && ends_word && (!is_plain || RUSSIAN_ENDING.is_match(before))
        };
        if is_smiley && row.start() > 0 {
            attach(text, row.range(), Mark::Face, rulings);
        }
    }
}

#[derive(Clone, Copy)]
enum Mark {
    Note,
    /// It often stands in for a full stop.
    Face,
    /// It may stand in for a full stop, or for a word, as in `I 💙 Paris`.
    Picture,
}

impl Mark {
    /// Whether it ends a sentence that has no final punctuation, if a capital follows.
    fn replaces_full_stop(self, before: &str, after: &str) -> bool {
        let last_word = before.split_whitespace().next_back().unwrap_or_default();
        let follows_word = last_word.ends_with(|c: char| c.is_alphanumeric() || "\")»".contains(c));
        let is_subject = || last_word.chars().count() <= 2 && starts_with_opener(last_word);
        match self {
            Self::Note => false,
            Self::Face => follows_word,
            Self::Picture => follows_word && starts_with_opener(after) && !is_subject(),
        }
    }
}

/// Keeps a mark with what precedes it. If a sentence ends there, the next starts after the mark.
fn attach(text: &str, mark: Range<usize>, kind: Mark, rulings: &mut [Ruling]) {
    rulings[mark.clone()].fill(Ruling::MoveOn);
    let before = context_before(text, mark.start);
    let after = &text[mark.end..text.ceil_char_boundary(mark.end + CONTEXT)];
    let next_word = after.trim_start();
    let starts_afresh = next_word
        .trim_start_matches(['"', '\'', '«', '¿', '¡'])
        .starts_with(|c: char| c.is_uppercase() || (c.is_alphabetic() && takes_no_space(c)));
    let next_start = mark.end + after.len() - next_word.len();
    let has_capital = !next_word.starts_with(takes_no_space);
    let ends_sentence = ends_between(before, next_word)
        || (has_capital && kind.replaces_full_stop(before, next_word));
    if starts_afresh && before.contains(char::is_alphanumeric) && ends_sentence {
        rulings[next_start] = Ruling::Sentence;
    }
}

fn context_before(text: &str, offset: usize) -> &str {
    &text[text.ceil_char_boundary(offset.saturating_sub(CONTEXT))..offset]
}
