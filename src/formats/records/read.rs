//! Reads all records of a file at once.

use encoding_rs::UTF_8;

use super::bounds::check_record_count;
use super::names::FieldNames;
use super::split::JsonEntries;
use crate::error::{Result, invalid};
use crate::limits::Limits;
use crate::text::decode::Charset;
use crate::text::paragraphs::Paragraphs;
use crate::tree::Analysis;

/// Whether JSON that starts like this is an array of records, and not one document.
pub fn is_array(start: &str) -> bool {
    start.trim_start().starts_with('[')
}

/// Reads jsonl or an array. One bad record fails it.
pub fn read(
    text: &str,
    names: &FieldNames,
    paragraphs: Paragraphs,
    limits: Limits,
) -> Result<Vec<Analysis>> {
    let charset = Some(Charset::Web(UTF_8));
    let mut documents = Vec::new();
    for entry in JsonEntries::new(text.as_bytes(), charset, limits) {
        let entry = entry.map_err(|cause| invalid!("{cause}"))?;
        check_record_count(documents.len() + 1)?;
        documents.push(entry.read(names, paragraphs, limits)?);
    }
    if documents.is_empty() {
        return Err(invalid!("it has no records"));
    }
    Ok(documents)
}
