//! Shorthands for reading a test's file.

use crate::formats::format::Format;
use crate::tree::Analysis;

/// A root, among the arcs given to [`crate::tree::tests::tree`].
pub const ROOT: (usize, &str, usize) = (0, "", 0);

/// The one document in a file that must be readable, and the warnings from reading it.
pub fn read_with_warnings(text: &str, format: Format) -> (Analysis, Vec<String>) {
    let mut warnings = Vec::new();
    let mut documents = Analysis::read(text.as_bytes(), format, &mut warnings)
        .unwrap_or_else(|error| panic!("{error} in {format}:\n{text}"));
    assert_eq!(documents.len(), 1);
    (documents.remove(0), warnings)
}

pub fn read(text: &str, format: Format) -> Analysis {
    let (analysis, _) = read_with_warnings(text, format);
    analysis
}

/// The message with which a file must be refused.
pub fn read_error(text: &str, format: Format) -> String {
    Analysis::read(text.as_bytes(), format, &mut Vec::new())
        .unwrap_err()
        .to_string()
}

/// Writes the document and reads it back.
pub fn round_trip(analysis: &Analysis, format: Format) -> Analysis {
    read(&analysis.write(format).unwrap(), format)
}

pub fn edu_texts(analysis: &Analysis) -> Vec<&str> {
    analysis.edus().into_iter().map(|edu| edu.text).collect()
}

/// A file in `tests/fixtures/documents`.
pub fn fixture(name: &str) -> Vec<u8> {
    std::fs::read(format!("tests/fixtures/documents/{name}")).unwrap()
}

/// The one document in bytes that must be readable without a warning.
pub fn read_archive(bytes: &[u8], format: Format) -> Analysis {
    let mut warnings = Vec::new();
    let mut documents = Analysis::read(bytes, format, &mut warnings).unwrap();
    assert_eq!(warnings, [""; 0]);
    documents.remove(0)
}

pub fn paragraph_texts(analysis: &Analysis) -> Vec<&str> {
    let document = &analysis.document;
    let paragraphs = document.cut(document.paragraphs.as_ref().unwrap());
    let texts = paragraphs.into_iter().map(|range| &document.text[range]);
    texts.collect()
}

/// Each section as its level, its title and its last word.
pub fn section_summaries(analysis: &Analysis) -> Vec<String> {
    let mut summaries = Vec::new();
    for section in &analysis.document.outline.sections {
        let text = &analysis.text()[section.range()];
        let last_word = text.split_whitespace().next_back().unwrap();
        summaries.push(format!("{} {} … {last_word}", section.level, section.title));
    }
    summaries
}

pub fn list_item_texts(analysis: &Analysis) -> Vec<&str> {
    let items = analysis.document.outline.list_items.iter();
    items
        .map(|item| analysis.text()[item.clone()].trim())
        .collect()
}
