//! Tells headings from lists, tables of contents and comments in code, and nests them.

use super::candidate::{Candidate, Style, leading_number};
use crate::text::outline::{Outline, OutlineBuilder};
use crate::text::paragraphs::{Line, split_lines};
use crate::text::whitespace::trim;

/// The sections of a text whose paragraphs start at `starts`.
pub fn outline(text: &str, starts: &[usize]) -> Outline {
    let lines = split_lines(text);
    let paragraphs: Vec<&[Line<'_>]> = lines
        .chunk_by(|_, line| starts.binary_search(&line.start).is_err())
        .collect();
    let mut headings = without_contents(candidates(&paragraphs));
    drop_stray_numbers(&mut headings, &paragraphs);

    let mut builder = OutlineBuilder::default();
    // The styles of the open sections, the outermost first.
    let mut open: Vec<Style> = Vec::new();
    for heading in headings {
        if let Some(ended) = open.iter().position(|&style| heading.style.ends(style)) {
            open.truncate(ended);
        }
        open.push(heading.style);
        let start = paragraphs[heading.paragraph][0].start;
        let next = paragraphs.get(heading.paragraph + 1);
        let end = next.map_or(text.len(), |lines| lines[0].start);
        builder.add_heading(open.len(), heading.title, trim(text, start..end));
    }
    builder.finish(text.len())
}

fn candidates(paragraphs: &[&[Line<'_>]]) -> Vec<Candidate> {
    let mut candidates = Vec::new();
    let mut in_code = false;
    for (index, lines) in paragraphs.iter().enumerate() {
        if !in_code
            && let Some(candidate) = Candidate::read(index, lines)
            && !is_comment(&candidate, paragraphs)
        {
            candidates.push(candidate);
        }
        let fences = lines.iter().filter(|line| line.text.starts_with("```"));
        in_code ^= fences.count() % 2 == 1;
    }
    candidates
}

/// Whether a line after one `#` touches another such line, or code in lower case.
fn is_comment(candidate: &Candidate, paragraphs: &[&[Line<'_>]]) -> bool {
    if candidate.style != (Style::Hashes { rank: 1 }) {
        return false;
    }
    let index = candidate.paragraph;
    let is_commented = |line: &Line<'_>| line.text == "#" || line.heading_hashes() == Some(1);
    let continues_comment = index > 0
        && paragraphs[index][0].blank_lines_before == 0
        && paragraphs[index - 1].last().is_some_and(is_commented);
    let next = paragraphs.get(index + 1).map(|lines| &lines[0]);
    let touching = next.filter(|line| line.blank_lines_before == 0);
    continues_comment
        || touching.is_some_and(|line| is_commented(line) || line.starts_in_lowercase())
}

/// Drops each run of counted headings in which one has no text under it: that is a table of
/// contents or a list. The first real heading may follow at once, and starts the count again.
fn without_contents(mut candidates: Vec<Candidate>) -> Vec<Candidate> {
    let mut listed = Vec::new();
    for run in candidates.chunk_by(continues_run) {
        if run.array_windows().any(|[a, b]| b.style.ends(a.style)) {
            listed.extend(run.iter().map(|entry| entry.paragraph));
        }
    }
    candidates.retain(|candidate| listed.binary_search(&candidate.paragraph).is_err());
    candidates
}

fn continues_run(previous: &Candidate, next: &Candidate) -> bool {
    let is_counted = |candidate: &Candidate| matches!(candidate.style, Style::Counted { .. });
    let restarts = next.is_first && next.style.ends(previous.style);
    is_counted(previous)
        && is_counted(next)
        && next.paragraph == previous.paragraph + 1
        && !restarts
}

/// A number alone marks a heading only if it has several parts or continues a count, and is not
/// in a list.
fn drop_stray_numbers(headings: &mut Vec<Candidate>, paragraphs: &[&[Line<'_>]]) {
    let numbered: Vec<&Candidate> = headings
        .iter()
        .filter(|heading| !heading.number.is_empty() && !is_list_item(heading, paragraphs))
        .collect();
    let mut confirmed = Vec::new();
    for count in numbered.chunk_by(|a, b| continues_count(&a.number, &b.number)) {
        let first = count[0];
        let is_announced = first.paragraph > 0
            && (paragraphs[first.paragraph - 1].last())
                .is_some_and(|line| line.text.ends_with(':'));
        let has_parts = count.iter().any(|heading| heading.number.len() > 1);
        if has_parts || (count.len() > 1 && !is_announced) {
            confirmed.extend(count.iter().map(|heading| heading.paragraph));
        }
    }
    headings.retain(|heading| {
        heading.number.is_empty() || confirmed.binary_search(&heading.paragraph).is_ok()
    });
}

fn continues_count(previous: &[usize], next: &[usize]) -> bool {
    next[0] == previous[0] + 1 || (next[0] == previous[0] && next > previous)
}

/// Whether the paragraph before it has the number before its own, or the next has the next.
fn is_list_item(heading: &Candidate, paragraphs: &[&[Line<'_>]]) -> bool {
    let number_of = |index: usize| leading_number(&paragraphs.get(index)?[0].text);
    let previous = heading.paragraph.checked_sub(1).and_then(number_of);
    let next = number_of(heading.paragraph + 1);
    previous.is_some_and(|previous| is_next_sibling(&previous, &heading.number))
        || next.is_some_and(|next| is_next_sibling(&heading.number, &next))
}

fn is_next_sibling(previous: &[usize], next: &[usize]) -> bool {
    match (previous, next) {
        ([parent @ .., last], [next_parent @ .., next_last]) => {
            parent == next_parent && last + 1 == *next_last
        }
        _ => false,
    }
}
