//! Whether a sentence ends at one place.

use super::abbreviations::ends_in_leading_abbreviation;
use crate::text::characters::is_unspaced;
use crate::text::pattern::Pattern;

pub const FINAL_PUNCTUATION: [char; 17] = [
    '.', '!', '?', '…', '‼', '。', '｡', '．', '！', '？', '؟', '۔', '।', '॥', '։', '።', '။',
];

/// Brackets and quotes that close. `»` also opens in German, but then touches the next word.
pub const CLOSERS: [char; 12] = [
    ')', ']', '}', '）', '］', '】', '」', '』', '”', '’', '»', '›',
];

/// Quotes and marks of emphasis that open in one language or place, and close in another.
pub const TWO_WAY_MARKS: [char; 8] = ['"', '\'', '“', '‘', '«', '‹', '*', '_'];

/// How many characters are searched for the word that a text starts with.
const MAX_LEADING_SIGNS: usize = 40;

/// Words of a script without capitals, with final punctuation and no space between them.
static RUN_ON: Pattern =
    Pattern::new(r"\p{Lo}[\p{Lo}\p{M}\u{200c}]*(?:(?:\.|[!?؟۔।]+)\p{Lo}[\p{Lo}\p{M}\u{200c}]*)+");

/// Persian's shortest words that end or start a sentence. Others of their length are spelt letters.
const SHORT_LAST_WORDS: [&str; 2] = ["شد", "زد"];
const SHORT_FIRST_WORDS: [&str; 1] = ["و"];

/// Whether the text ends as a sentence does, closing quotes and brackets aside.
pub fn has_final_punctuation(text: &str) -> bool {
    let may_close =
        |c: char| c.is_whitespace() || CLOSERS.contains(&c) || TWO_WAY_MARKS.contains(&c);
    text.trim_end_matches(may_close)
        .ends_with(FINAL_PUNCTUATION)
}

/// Whether a sentence ends between two parts of a text that are known to be apart, such as EDUs.
pub fn ends_between(before: &str, after: &str) -> bool {
    has_final_punctuation(before)
        && !starts_in_lowercase(after)
        && !ends_in_leading_abbreviation(before.trim_end())
}

/// Whether the first letter or digit is a lowercase letter.
pub fn starts_in_lowercase(text: &str) -> bool {
    let mut leading = text.trim_start().chars().take(MAX_LEADING_SIGNS);
    leading
        .find(|c| c.is_alphanumeric())
        .is_some_and(char::is_lowercase)
}

/// Where sentences start although the space before them is missing, in a script such as Persian,
/// which has no capital to show it.
pub fn starts_without_space(text: &str) -> Vec<usize> {
    let mut starts = Vec::new();
    for run in RUN_ON.find_iter(text) {
        if run.as_str().contains(is_unspaced) {
            continue;
        }
        let parts: Vec<&str> = run.as_str().split_inclusive(FINAL_PUNCTUATION).collect();
        let mut offset = run.start();
        for [before, after] in parts.array_windows() {
            offset += before.len();
            if after.starts_with(char::is_alphabetic) && !are_parts_of_abbreviation(before, after) {
                starts.push(offset);
            }
        }
    }
    starts
}

/// Each part has the punctuation that follows it, as in `بی.` and `بی.` of `بی.بی.سی`.
fn are_parts_of_abbreviation(before: &str, after: &str) -> bool {
    let Some(last_word) = before.strip_suffix('.') else {
        return false;
    };
    let is_short = |word: &str| word.chars().count() <= 2;
    let is_letter = after.chars().count() == 1 && !SHORT_FIRST_WORDS.contains(&after);
    (is_short(last_word) && !SHORT_LAST_WORDS.contains(&last_word))
        || is_letter
        || after.strip_suffix('.').is_some_and(is_short)
}
