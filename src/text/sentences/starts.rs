//! Finds the sentences of a paragraph, in one pass over it.
//!
//! Unicode's rules know no abbreviations or brackets, and their usual implementation is quadratic
//! in the spaces after a full stop.

use std::ops::Range;

use super::abbreviations::stop_belongs_to_word;
use super::ends::{
    CLOSERS, FINAL_PUNCTUATION, TWO_WAY_MARKS, starts_in_lowercase, starts_without_space,
};
use crate::text::characters::{is_unspaced, takes_no_space};
use crate::text::pattern::Pattern;

/// A title or an aside, or a quotation that is part of a Chinese or Japanese clause.
static ENCLOSED: Pattern = Pattern::new(
    r"  《[^《》]*》 | 〈[^〈〉]*〉 | 【[^【】]*】 | 〔[^〔〕]*〕 | （[^（）]*） | \([^()]*\) | \[[^\[\]]*\]
      | [\p{Han}\p{Hiragana}\p{Katakana}] (?: “[^“”。]*” | 「[^「」。]*」 | 『[^『』。]*』 )",
);

/// Brackets that are further apart, in bytes, hold a passage with sentences of its own.
const MAX_ENCLOSED_LENGTH: usize = 200;

static NOTE_MARKS: Pattern = Pattern::new(r"^(?:\[[0-9][0-9,–\ -]{0,15}\]|[⁰¹²³⁴-⁹])+");

/// No sentence starts with one of these.
const INNER_PUNCTUATION: [char; 9] = [',', ';', ':', '，', '、', '；', '：', '،', '؛'];

/// The Japanese particles that join a quotation to its verb.
const QUOTATIVES: [&str; 2] = ["と", "って"];

/// Where the sentences of a paragraph start, after the first.
pub fn later_starts(paragraph: &str) -> Vec<usize> {
    let enclosed = ENCLOSED.find_iter(paragraph).map(|found| found.range());
    let mut enclosed = enclosed
        .filter(|range| range.len() <= MAX_ENCLOSED_LENGTH)
        .peekable();
    let mut scanner = Scanner {
        text: paragraph,
        offset: 0,
        in_quotation: false,
    };
    let mut starts = Vec::new();
    while let Some(ending) = scanner.next_ending() {
        let sentence_start = starts.last().copied().unwrap_or(0);
        while enclosed.next_if(|range| range.end <= ending.mark).is_some() {}
        let brackets = enclosed.peek().filter(|range| range.start < ending.mark);
        if ending.ends_sentence(paragraph, sentence_start)
            && brackets.is_none_or(|range| ending.leaves(range, paragraph, sentence_start))
        {
            starts.push(ending.next);
        }
    }
    starts.extend(starts_without_space(paragraph));
    starts.sort_unstable();
    starts.dedup();
    starts
}

/// Final punctuation, with the quotes, brackets and note marks that trail it.
struct Ending {
    /// Where the punctuation starts.
    mark: usize,
    end: usize,
    /// Where the text goes on after any white space.
    next: usize,
}

impl Ending {
    fn ends_sentence(&self, text: &str, sentence_start: usize) -> bool {
        let sentence = &text[sentence_start..self.mark];
        let marks = &text[self.mark..self.end];
        let after = &text[self.next..];
        let is_set_apart = self.next > self.end || needs_no_space(sentence, marks, after);
        let is_quoted = marks.ends_with(CLOSERS);
        let goes_on = after.starts_with(INNER_PUNCTUATION)
            || starts_in_lowercase(after)
            || (is_quoted && QUOTATIVES.iter().any(|word| after.starts_with(word)));
        if sentence.is_empty() || after.is_empty() || !is_set_apart || goes_on {
            return false;
        }
        marks != "." || !stop_belongs_to_word(sentence, after)
    }

    /// Whether it closes the brackets that it lies in, and they hold the end of a sentence, unlike
    /// those of `Ann (really!) Lee`.
    fn leaves(&self, brackets: &Range<usize>, text: &str, sentence_start: usize) -> bool {
        let holds_sentence =
            brackets.start <= sentence_start || text[self.mark..].starts_with(['.', '。']);
        self.end >= brackets.end && holds_sentence
    }
}

/// Whether these marks end a sentence of a script without spaces.
fn needs_no_space(sentence: &str, marks: &str, after: &str) -> bool {
    if marks.starts_with(['。', '｡', '！', '？']) {
        return true;
    }
    !marks.starts_with('…')
        && !marks.starts_with("..")
        && sentence.ends_with(is_unspaced)
        && after.starts_with(takes_no_space)
}

struct Scanner<'a> {
    text: &'a str,
    offset: usize,
    /// Whether a straight double quote is open. They open and close by turns.
    in_quotation: bool,
}

impl Scanner<'_> {
    fn next_ending(&mut self) -> Option<Ending> {
        self.advance_to(self.offset + self.text[self.offset..].find(FINAL_PUNCTUATION)?);
        let mark = self.offset;
        loop {
            let rest = self.text[self.offset..].trim_start();
            let next = self.text.len() - rest.len();
            let Some(length) = self.trailing_length(rest, next == self.offset) else {
                let end = self.offset;
                return Some(Ending { mark, end, next });
            };
            self.advance_to(next + length);
        }
    }

    /// The length of what `rest` starts with, if that is still part of the ending. `touches` says
    /// that no space comes before it.
    fn trailing_length(&self, rest: &str, touches: bool) -> Option<usize> {
        if touches && let Some(notes) = NOTE_MARKS.find(rest) {
            return Some(notes.len());
        }
        let mut characters = rest.chars();
        let c = characters.next()?;
        let leads_word = characters
            .next()
            .is_some_and(|next| next.is_alphanumeric() || matches!(next, '„' | '¿' | '¡' | '…'));
        let always_closes = CLOSERS.contains(&c) || (c == '"' && self.in_quotation);
        let trails = if always_closes || FINAL_PUNCTUATION.contains(&c) {
            touches || !leads_word
        } else {
            TWO_WAY_MARKS.contains(&c) && touches && !leads_word
        };
        trails.then(|| c.len_utf8())
    }

    fn advance_to(&mut self, offset: usize) {
        let quotes = self.text[self.offset..offset].matches('"').count();
        self.in_quotation ^= quotes % 2 == 1;
        self.offset = offset;
    }
}
