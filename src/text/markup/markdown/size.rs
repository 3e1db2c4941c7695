//! Refuses Markdown that has too many elements. The parser would keep them all before it gave one.

use crate::error::Result;
use crate::limits::Limits;
use crate::text::markup::html;

/// Each of these may start or end an element, wherever it stands.
const MARKS: &[u8] = b"*_~[]<>|&\\`$";

/// These do before a space, as the markers of lists and headings.
const MARKERS: &[u8] = b"-+.)#";

/// Counts what may make an element, which in prose is one in about a hundred bytes.
pub fn check_size(markdown: &str, limits: &Limits) -> Result<()> {
    let mut elements = Limits::elements_in(markdown.len());
    limits.check_elements(elements)?;
    // A table's short rows are filled up with empty cells.
    let mut columns = 0;
    for line in markdown.split_inclusive('\n') {
        let bytes = line.as_bytes();
        let marks = bytes.iter().filter(|byte| MARKS.contains(byte)).count();
        let is_marker = |pair: &&[u8]| MARKERS.contains(&pair[0]) && pair[1].is_ascii_whitespace();
        if line.trim().is_empty() {
            columns = 0;
        } else if line.contains('-') && bytes.iter().all(|byte| b"|-:> \t\r\n".contains(byte)) {
            columns = columns.max(marks);
        }
        elements += 1 + marks.max(columns) + bytes.windows(2).filter(is_marker).count();
        limits.check_elements(elements)?;
    }
    html::check_size(markdown, limits)
}
