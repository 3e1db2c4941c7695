//! Tests of finding paragraphs in each layout.

use super::rule::{Paragraphs, find};

// Three full lines of a wrapped paragraph.
const FIRST: &str = "The town repaired the footbridge because the spring";
const MIDDLE: &str = "flood had loosened its piers, as the council said in";
const LAST: &str = "March. The work took six weeks and cost very little.";

fn count_paragraphs(text: &str) -> usize {
    find(text, Paragraphs::Auto).len()
}

/// `¶` marks where a paragraph must start.
#[track_caller]
fn assert_finds(marked: &str) {
    let mut text = marked.replace('¶', "");
    let starts = find(&text, Paragraphs::Auto);
    for start in starts.into_iter().rev() {
        text.insert(start, '¶');
    }
    assert_eq!(text, marked);
}

#[test]
fn blank_lines_count_with_any_line_ending() {
    assert_eq!(
        find("  Title\r\n\r\nOne\r\ntwo.\r\n", Paragraphs::Auto),
        [2, 11]
    );
    assert_eq!(count_paragraphs("Title\r\rOne\rtwo.\r"), 2);
    assert_eq!(count_paragraphs(" \n"), 0);
}

#[test]
fn line_breaks_end_paragraphs_unless_they_wrap() {
    assert_eq!(count_paragraphs("Title\nIt rained.\nWe left."), 3);
    assert_eq!(
        count_paragraphs("It rained and\nso we\nleft. Then\nIt stopped."),
        1
    );
    let long = "It rained. ".repeat(20);
    assert_eq!(
        count_paragraphs(&format!("Title\n\n{long}\n{long}\n{long}")),
        4
    );
}

#[test]
fn fixed_rules_ignore_the_layout() {
    assert_eq!(find("a,\nb", Paragraphs::Line).len(), 2);
    assert_eq!(find("A.\nB.", Paragraphs::BlankLine).len(), 1);
}

#[test]
fn indents_start_paragraphs() {
    assert_finds(&format!(
        "¶Title\n    ¶{FIRST}\n{MIDDLE}\n{LAST}\n\t¶{FIRST}\n{MIDDLE}\nMay.\n\t¶Yes.\n\t¶No."
    ));
}

#[test]
fn short_lines_end_paragraphs_unless_blank_lines_do() {
    assert_finds(&format!(
        "¶Title\n¶{FIRST}\n{MIDDLE}\n{LAST}\n{FIRST}\nflood came.\n¶A heading\n¶{FIRST}\n{MIDDLE}"
    ));
    assert_finds(
        "¶It rained.\nWe left the harbour before the boats came in.\n\n¶It stopped.\nWe came back.",
    );
}

#[test]
fn paragraphs_run_on_across_pages() {
    assert_finds(&format!(
        "¶{FIRST}\n\n\u{c}{MIDDLE}\n\u{c}{LAST}\n\n\u{c}¶{FIRST}\n{MIDDLE}\n\u{200b}\n¶{FIRST}"
    ));
}

#[test]
fn headings_and_list_items_are_paragraphs() {
    assert_finds(&format!(
        "¶Title\n=====\n¶{FIRST}\n{MIDDLE}\n12. Then\n\n\
         ¶Bring:\n¶- {FIRST}\n  {MIDDLE}\n¶• tea\n¶2) milk\n¶{LAST}"
    ));
}

#[test]
fn double_spaced_text_needs_two_blank_lines() {
    assert_finds(&format!(
        "¶{FIRST}\n\n{MIDDLE}\n\n{MIDDLE}\n\n{MIDDLE}\n\n{LAST}\n\n\n¶{FIRST}"
    ));
}

#[test]
fn each_turn_is_a_paragraph() {
    assert_finds(&format!(
        "¶Host: {FIRST}\n¶Dr. Ann Lee: {MIDDLE}\n{MIDDLE}\n¶Host (laughs): {FIRST}\n  {LAST}"
    ));
    assert_finds(&format!(
        "¶[10:02] ann: {FIRST}\n¶[10:03] bob: {FIRST}\n¶<cy> {FIRST}"
    ));
    assert_finds(&format!(
        "¶{FIRST}\nFrance: {MIDDLE}\nfollows: {MIDDLE}\nFrance: {LAST}"
    ));
}

#[test]
fn quoted_lines_have_paragraphs_of_their_own() {
    assert_finds(&format!(
        "¶Ann wrote:\n¶> {FIRST}\n> {MIDDLE}\n> {LAST}\n¶>\n> {FIRST}\nflood\n> {LAST}\n\
         ¶> > {LAST}\n¶{LAST}"
    ));
}

#[test]
fn colours_do_not_hide_the_layout() {
    assert_finds(&format!(
        "¶{FIRST}\n\x1b[1m{MIDDLE}\n{LAST}\x1b[0m\n\x1b[0m\n¶\x1b[32m- tea\n¶\x1b[32m- milk"
    ));
}
