//! Reads the two texts of a document with markup: the source, and the prose that was parsed.

use std::mem;
use std::ops::Range;

use super::offsets::CodePoints;
use super::schema::{EduRecord, File, SignalRecord};
use crate::error::{Result, invalid};
use crate::text::markup::{Markup, SourceMap};
use crate::text::runs::Run;

/// If the file's text is Markdown or HTML, makes the prose its text, moves the offsets there,
/// and returns the markup.
pub fn take_markup(file: &mut File) -> Result<Option<SourceMap>> {
    let Some(prose) = file.plain.take() else {
        return Ok(None);
    };
    let markup = mem::replace(&mut file.text, prose);
    let markup_points = CodePoints::new(&markup);
    let prose_points = CodePoints::new(&file.text);

    let tokens = take_token_runs(&mut file.signals, &prose_points, &markup_points);
    let mut runs = Vec::new();
    let mut previous_end = 0;
    for edu in &mut file.edus {
        let in_prose = find_in_prose(edu, &file.text, previous_end);
        let in_markup = markup_points.trimmed_bytes(edu.start, edu.end);
        let Some((in_prose, in_markup)) = in_prose.zip(in_markup) else {
            return Err(invalid!(
                "EDU {}: its plain text, or its start and end, do not fit the document's",
                edu.id
            ));
        };
        edu.start = prose_points.before(in_prose.start);
        edu.end = prose_points.before(in_prose.end);
        edu.text = None;
        previous_end = in_prose.end;
        let whole = Run {
            in_text: in_prose,
            in_source: in_markup,
        };
        push_cut_at_tokens(&mut runs, whole, &tokens);
    }
    if runs.is_empty() {
        return Ok(None);
    }
    Ok(Some(SourceMap {
        text: markup,
        runs,
        markup: Markup::Unknown,
    }))
}

/// The bytes of an EDU's plain text, which must be next in `prose` after `offset` and white space.
fn find_in_prose(edu: &EduRecord, prose: &str, offset: usize) -> Option<Range<usize>> {
    let plain = edu.plain.as_deref()?;
    let rest = prose[offset..].trim_start();
    let start = prose.len() - rest.len();
    rest.starts_with(plain).then(|| start..start + plain.len())
}

/// Moves the signals' tokens to the prose, and returns where each lies in both texts, in order.
fn take_token_runs(
    signals: &mut [SignalRecord],
    prose: &CodePoints<'_>,
    markup: &CodePoints<'_>,
) -> Vec<Run> {
    let mut runs = Vec::new();
    for signal in signals {
        let Some(plain_tokens) = signal.plain_tokens.take() else {
            continue;
        };
        let pairs = plain_tokens.iter().zip(&signal.tokens);
        runs.extend(pairs.filter_map(|(plain, marked_up)| {
            Some(Run {
                in_text: prose.trimmed_bytes(plain.0, plain.1)?,
                in_source: markup.trimmed_bytes(marked_up.0, marked_up.1)?,
            })
        }));
        signal.tokens = plain_tokens;
    }
    runs.sort_by_key(|run| run.in_text.start);
    runs
}

/// Adds an EDU's run in parts, so that the tokens in it keep their own places in the source.
fn push_cut_at_tokens(runs: &mut Vec<Run>, mut rest: Run, tokens: &[Run]) {
    let first = tokens.partition_point(|token| token.in_text.start < rest.in_text.start);
    let end = tokens.partition_point(|token| token.in_text.start < rest.in_text.end);
    for token in &tokens[first..end] {
        // Two signals may share a token.
        if !holds(&rest.in_text, &token.in_text) || !holds(&rest.in_source, &token.in_source) {
            continue;
        }
        if rest.in_text.start < token.in_text.start {
            runs.push(Run {
                in_text: rest.in_text.start..token.in_text.start,
                in_source: rest.in_source.start..token.in_source.start,
            });
        }
        runs.push(token.clone());
        rest.in_text.start = token.in_text.end;
        rest.in_source.start = token.in_source.end;
    }
    if !rest.in_text.is_empty() {
        runs.push(rest);
    }
}

fn holds(outer: &Range<usize>, inner: &Range<usize>) -> bool {
    outer.start <= inner.start && inner.end <= outer.end
}
