//! One EDU a line. On input, a blank line or `<P>` ends a paragraph.

use super::escape::{one_line, unix_lines};
use super::marks::{MarkedEdu, guard_end};
use crate::text::{Document, DocumentBuilder};
use crate::tree::Analysis;

const BYTE_ORDER_MARK: char = '\u{feff}';

pub fn read(text: &str) -> Analysis {
    let text = unix_lines(text);
    let lines: Vec<_> = text.trim().lines().collect();
    // If a blank line follows every EDU, blank lines say nothing about paragraphs.
    let is_double_spaced = lines
        .windows(2)
        .all(|pair| pair.iter().any(|line| line.trim().is_empty()));

    let mut builder = DocumentBuilder::default();
    for line in lines {
        let has_text = MarkedEdu::parse(line).add_to(&mut builder);
        if !has_text && !is_double_spaced {
            builder.end_paragraph();
        }
    }
    builder.finish().into()
}

pub fn write(document: &Document) -> String {
    let mut out = String::new();
    // Readers drop a leading U+FEFF, so a text that starts with one needs another before it.
    if document.edu_text(0).starts_with(BYTE_ORDER_MARK) {
        out.push(BYTE_ORDER_MARK);
    }
    for edu in 0..document.edu_ranges().len() {
        out += &guard_end(&one_line(document.edu_text(edu)));
        out.push('\n');
    }
    out
}
