//! What the pictures share in showing signals: their descriptions, and where their words lie.

use std::ops::Range;

use crate::text::{Document, collapse_whitespace};
use crate::tree::{Analysis, Span, StoredSignal};

/// A subtype, a tab and a description on each line.
const DESCRIPTIONS: &str = include_str!("../../data/signals.tsv");

/// The kind of a signal in plain words. One that is not GUM's keeps its own names.
pub fn describe(signal: &StoredSignal) -> String {
    let subtype = signal.subtype.as_str();
    let mut lines = DESCRIPTIONS.lines();
    match lines.find_map(|line| line.strip_prefix(subtype)?.strip_prefix('\t')) {
        Some(description) => description.to_owned(),
        None => format!("{}: {}", signal.kind, subtype.replace('_', " ")),
    }
}

/// A signal's words, with an ellipsis where they stand apart.
pub fn quote(signal: &StoredSignal, text: &str) -> String {
    let runs: Vec<String> = runs(&signal.tokens, text)
        .into_iter()
        .map(|run| collapse_whitespace(&text[run]))
        .collect();
    runs.join(" … ")
}

/// Joins the tokens that only white space separates.
fn runs(tokens: &[Range<usize>], text: &str) -> Vec<Range<usize>> {
    let mut tokens = tokens.to_vec();
    tokens.sort_by_key(|token| token.start);
    let mut runs: Vec<Range<usize>> = Vec::new();
    for token in tokens {
        match runs.last_mut() {
            Some(run)
                if text[run.end.min(token.start)..token.start]
                    .trim()
                    .is_empty() =>
            {
                run.end = run.end.max(token.end);
            }
            _ => runs.push(token),
        }
    }
    runs
}

/// A stretch of one EDU.
pub struct Place {
    pub edu: usize,
    /// In the EDU's text as it is drawn, with [single spaces](collapse_whitespace).
    pub bytes: Range<usize>,
}

/// Where tokens are drawn, in text order.
pub fn places(tokens: &[Range<usize>], document: &Document) -> Vec<Place> {
    let edus = document.edu_ranges();
    let mut places = Vec::new();
    for run in runs(tokens, &document.text) {
        let first = edus.partition_point(|edu| edu.end <= run.start);
        let end = edus.partition_point(|edu| edu.start < run.end);
        for (edu, range) in edus.iter().enumerate().take(end).skip(first) {
            let marked = run.start.max(range.start)..run.end.min(range.end);
            let end = collapse_whitespace(&document.text[range.start..marked.end]).len();
            let length = collapse_whitespace(&document.text[marked]).len();
            places.push(Place {
                edu,
                bytes: end - length..end,
            });
        }
    }
    places
}

/// For each EDU, the [places](Place::bytes) of the discourse markers in it.
pub fn markers_by_edu(analysis: &Analysis) -> Vec<Vec<Range<usize>>> {
    let signals = analysis.extras.signals.iter();
    let tokens: Vec<Range<usize>> = signals
        .filter(|signal| signal.is_discourse_marker())
        .flat_map(|signal| signal.tokens.iter().cloned())
        .collect();
    let mut by_edu = vec![Vec::new(); analysis.document.edu_ranges().len()];
    for Place { edu, bytes } in places(&tokens, &analysis.document) {
        by_edu[edu].push(bytes);
    }
    by_edu
}

/// The numbers of a span's EDUs, counted from 1.
pub fn edu_numbers(span: Span) -> String {
    if span.first == span.last {
        (span.first + 1).to_string()
    } else {
        format!("{}–{}", span.first + 1, span.last + 1)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn places_are_in_the_text_as_it_is_drawn() {
        let document = Document {
            text: "Wir  gingen,\n so\n dass  es früh war".into(),
            edus: Some(vec![0..16, 18..36]),
            ..Document::default()
        };
        let drawn: Vec<String> = places(&[18..22, 14..16, 27..32], &document)
            .into_iter()
            .map(|place| collapse_whitespace(document.edu_text(place.edu))[place.bytes].to_owned())
            .collect();
        assert_eq!(drawn, ["so", "dass", "früh"]);
    }
}
