//! One EDU a line, and a blank line between paragraphs. On input, `<P>` ends a paragraph too.

use super::escape::{one_line, unix_lines};
use super::marks::{MarkedEdu, PARAGRAPH_MARK, guard_end};
use crate::text::paragraphs::Paragraphs;
use crate::text::{Boundary, Document, DocumentBuilder};
use crate::tree::Analysis;

const BYTE_ORDER_MARK: char = '\u{feff}';

const COMMAS: [char; 4] = [',', '，', '、', '،'];

pub fn read(text: &str) -> Analysis {
    let text = unix_lines(text);
    let is_double_spaced = is_double_spaced(&text);
    let mut builder = DocumentBuilder::default();
    for line in text.trim().lines() {
        let has_text = MarkedEdu::parse(line).add_to(&mut builder);
        if !has_text && !is_double_spaced {
            builder.end_paragraph();
        }
    }

    let mut document = builder.finish();
    // The headings shape the tree, as they do in the plain text that was segmented.
    if document.paragraphs.is_some() {
        document.outline = Document::plain(&document.text, Paragraphs::BlankLine).outline;
    }
    document.into()
}

/// Whether a blank line follows every EDU, even inside a sentence. Blank lines then say nothing
/// about paragraphs.
fn is_double_spaced(text: &str) -> bool {
    let lines = || text.lines().map(str::trim);
    let edus = || lines().filter(|line| !line.is_empty());
    let all_stand_apart = lines()
        .zip(lines().skip(1))
        .all(|(line, next)| line.is_empty() || next.is_empty());
    let splits_a_sentence = edus()
        .zip(edus().skip(1))
        .any(|(edu, next)| edu.ends_with(COMMAS) || next.starts_with(char::is_lowercase));
    all_stand_apart && splits_a_sentence
}

pub fn write(document: &Document) -> String {
    let mut out = String::new();
    // Readers drop a leading U+FEFF, so a text that starts with one needs another before it.
    if document.edu_text(0).starts_with(BYTE_ORDER_MARK) {
        out.push(BYTE_ORDER_MARK);
    }
    let positions = document.positions();
    for edu in 0..document.edu_ranges().len() {
        if positions.boundary_before(edu) == Boundary::Paragraph {
            out.push('\n');
        }
        out += &guard_end(&one_line(document.edu_text(edu)));
        out.push('\n');
    }
    if is_double_spaced(&out) {
        return out.replace("\n\n", &format!(" {PARAGRAPH_MARK}\n\n"));
    }
    out
}
