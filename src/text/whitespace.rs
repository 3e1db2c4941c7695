//! Trimming and collapsing white space, and counting lines.

use std::ops::Range;

/// The range without the white space at its edges.
pub fn trim(text: &str, range: Range<usize>) -> Range<usize> {
    let without_leading = text[range.clone()].trim_start();
    let start = range.end - without_leading.len();
    start..start + without_leading.trim_end().len()
}

/// The text on one line, with single spaces.
pub fn collapse_whitespace(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// The line that a byte offset is on, counted from 1.
pub fn line_at(text: &str, offset: usize) -> usize {
    let before = &text.as_bytes()[..offset.min(text.len())];
    let line_breaks = before.iter().filter(|&&byte| byte == b'\n').count();
    line_breaks + 1
}
