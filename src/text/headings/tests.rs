//! Tests of what is a heading in plain text, and what only looks like one.

use crate::text::document::Document;
use crate::text::paragraphs::Paragraphs;

/// Each heading's level and title. In `text`, `¶` is a blank line and `…` a paragraph of prose.
fn headings(text: &str) -> Vec<String> {
    let text = text
        .replace(
            '…',
            "¶The town repaired the bridge because the flood had loosened it.¶",
        )
        .replace('¶', "\n\n");
    let sections = Document::plain(&text, Paragraphs::Auto).outline.sections;
    sections
        .iter()
        .map(|section| format!("{}:{}", section.level, section.title))
        .collect()
}

#[test]
fn hashes_and_underlines_mark_headings() {
    assert_eq!(
        headings("# One…## C# ##\nIt is so.…# Three…"),
        ["1:One", "2:C#", "1:Three"]
    );
    assert_eq!(
        headings("One\n===…Two\n---…Three\n=====…"),
        ["1:One", "2:Two", "1:Three"]
    );
}

#[test]
fn chapters_nest_in_parts_and_numbers_in_chapters() {
    assert_eq!(
        headings("PART ONE¶CHAPTER I.\nThe Flood…1.1 Piers…Chapter 2: Repairs…Part Two…"),
        [
            "1:PART ONE",
            "2:CHAPTER I. The Flood",
            "3:1.1 Piers",
            "2:Chapter 2: Repairs",
            "1:Part Two"
        ]
    );
    assert_eq!(
        headings("1. Aims…2. Work¶2.1 Methods…3. Results…"),
        ["1:1. Aims", "1:2. Work", "2:2.1 Methods", "1:3. Results"]
    );
}

#[test]
fn a_table_of_contents_has_no_headings() {
    assert_eq!(
        headings("Chapter 1¶Chapter 2¶Chapter 3¶Chapter 1…Chapter 2…"),
        ["1:Chapter 1", "1:Chapter 2"]
    );
    assert_eq!(
        headings("1 Aims¶2 Work¶2.1 Methods…1 Aims…2 Work…"),
        ["1:1 Aims", "1:2 Work"]
    );
}

#[test]
fn what_only_looks_like_a_heading_is_none() {
    for text in [
        "1. Boil the water\n2. Warm the pot\n3. Pour…",
        "1. Boil it.¶2. Warm the pot…3. Pour¶4. Drink it.",
        "Do this:¶1. Boil the water…2. Warm the pot…",
        "14 August 1947…3 Chasers…",
        "Chapter 7 describes the flood…Part of it…Chapter 2 ..... 14…",
        "# Install it\npip install it…```¶# Comment¶```",
        "Best wishes,\n------…Name    Age\n-----------…> # Quoted",
        "A short line…",
    ] {
        assert_eq!(headings(text), [""; 0], "{text}");
    }
}
