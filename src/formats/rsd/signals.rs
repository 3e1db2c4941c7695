//! The notation of signals: `type-subtype-tokens-status`, with `;` between two signals.

use std::ops::Range;

use crate::formats::escape::{escape, unescape};
use crate::formats::tokens::Tokens;
use crate::tree::{MARKER_TYPES, SignalSource, StoredSignal};

/// Splits a list at its semicolons, but not at those that close a character reference.
pub fn split_signals(list: &str) -> impl Iterator<Item = &str> {
    let mut in_reference = false;
    list.split(move |c: char| {
        let ends_signal = c == ';' && !in_reference;
        let continues_reference = in_reference && (c == '#' || c.is_ascii_alphanumeric());
        in_reference = c == '&' || continues_reference;
        ends_signal
    })
    .filter(|&signal| signal != "_" && !signal.is_empty())
}

pub fn parse_signal(text: &str, source: SignalSource, tokens: &Tokens) -> Option<StoredSignal> {
    let (kind, rest) = text.split_once('-')?;
    let (rest, status) = rest.rsplit_once('-')?;
    // The subtype and the token list may both hold hyphens. The list is the longest ending that
    // reads as one.
    let hyphen = rest
        .match_indices('-')
        .map(|(offset, _)| offset)
        .find(|&offset| is_token_list(&rest[offset + 1..]))?;
    // A marker's words stand where the subtype would.
    let subtype = if MARKER_TYPES.contains(&kind) {
        kind
    } else {
        &rest[..hyphen]
    };
    Some(StoredSignal {
        source,
        kind: unescape(kind).into_owned(),
        subtype: unescape(subtype).into_owned(),
        tokens: parse_token_list(&rest[hyphen + 1..], tokens)?,
        status: (status != "_").then(|| unescape(status).into_owned()),
        confidence: None,
    })
}

/// Whether it is `_`, or numbers and runs such as `3,7-9`.
fn is_token_list(list: &str) -> bool {
    let mut numbers = list.split(',').flat_map(|run| run.splitn(2, '-'));
    list == "_" || numbers.all(|number| number.parse::<u32>().is_ok())
}

/// The bytes of each listed token, or `None` if one of them does not exist.
fn parse_token_list(list: &str, tokens: &Tokens) -> Option<Vec<Range<usize>>> {
    let mut ranges = Vec::new();
    for run in list.split(',').filter(|&run| run != "_") {
        let (first, last) = run.split_once('-').unwrap_or((run, run));
        for number in first.parse().ok()?..=last.parse().ok()? {
            ranges.push(tokens.range(number)?);
        }
    }
    Some(ranges)
}

/// `text` is that of the document.
pub fn format_signal(signal: &StoredSignal, text: &str, tokens: &Tokens) -> String {
    let kind = escape_field(&signal.kind);
    let subtype = if signal.is_discourse_marker() {
        format_words(signal, text)
    } else {
        escape_field(&signal.subtype)
    };
    let list = format_token_list(&tokens.numbers(&signal.tokens));
    let status = escape_field(signal.status.as_deref().unwrap_or("_"));
    format!("{kind}-{subtype}-{list}-{status}")
}

fn escape_field(text: &str) -> String {
    escape(text, &['\t', ';', '|', '-'])
}

/// The words are only there for people to read, so whatever could be taken for a separator, a
/// reference or a token number is removed or replaced, not escaped.
fn format_words(signal: &StoredSignal, text: &str) -> String {
    let words: Vec<_> = signal
        .tokens
        .iter()
        .map(|token| text[token.clone()].to_lowercase())
        .collect();
    words
        .join(" ")
        .replace([';', '|', '&'], "")
        .replace(char::is_whitespace, " ")
        .replace(|c: char| c.is_ascii_digit(), "#")
}

fn format_token_list(numbers: &[usize]) -> String {
    if numbers.is_empty() {
        return "_".into();
    }
    let runs: Vec<_> = numbers
        .chunk_by(|previous, next| previous + 1 == *next)
        .map(format_run)
        .collect();
    runs.join(",")
}

/// `run` has consecutive numbers, and at least one.
fn format_run(run: &[usize]) -> String {
    match run {
        [first, .., last] => format!("{first}-{last}"),
        _ => run[0].to_string(),
    }
}
