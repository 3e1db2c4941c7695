//! One EDU a line. On input, a blank line or `<P>` ends a paragraph.

use super::escape::{guard_end, one_line, unix_lines};
use crate::text::{Builder, Document};
use crate::tree::Analysis;

pub fn read(text: &str) -> Analysis {
    let (text, mut builder) = (unix_lines(text), Builder::default());
    let lines: Vec<_> = text.trim().lines().collect();
    // A blank line after every EDU is double spacing.
    let spaced = lines
        .windows(2)
        .all(|pair| pair.iter().any(|line| line.trim().is_empty()));
    for line in lines {
        if !builder.push_marked(line, |text| text.into()) && !spaced {
            builder.end_paragraph();
        }
    }
    builder.finish().into()
}

pub fn write(document: &Document) -> String {
    // Readers take a leading U+FEFF for a byte-order mark, so text that starts with one gets a real mark first.
    let mark = document
        .edu_text(0)
        .starts_with('\u{feff}')
        .then(|| "\u{feff}".to_owned());
    mark.into_iter()
        .chain(
            (0..document.edu_ranges().len())
                .map(|edu| guard_end(&one_line(document.edu_text(edu))) + "\n"),
        )
        .collect()
}
