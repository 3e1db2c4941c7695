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
