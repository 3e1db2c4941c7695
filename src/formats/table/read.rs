//! Reads all rows of a table at once.

use encoding_rs::UTF_8;

use super::entries::TableEntries;
use crate::error::{Result, invalid};
use crate::formats::format::Format;
use crate::formats::records::{FieldNames, check_record_count};
use crate::limits::Limits;
use crate::text::decode::{Charset, Utf8Stream};
use crate::text::paragraphs::Paragraphs;
use crate::tree::Analysis;

/// Reads a document from each row. One bad row fails the table.
pub fn read(
    text: &str,
    format: Format,
    fields: &FieldNames,
    paragraphs: Paragraphs,
    warnings: &mut Vec<String>,
) -> Result<Vec<Analysis>> {
    let input = Utf8Stream::new(text.as_bytes(), Some(Charset::Web(UTF_8)))?;
    let mut documents = Vec::new();
    for entry in TableEntries::new(input, format, fields, Limits::UNLIMITED)? {
        let mut entry = entry.map_err(|cause| invalid!("{cause}"))?;
        warnings.append(&mut entry.warnings);
        check_record_count(documents.len() + 1)?;
        documents.push(entry.read(fields, paragraphs, Limits::UNLIMITED)?);
    }
    if documents.is_empty() {
        return Err(invalid!("it has no rows below its header"));
    }
    Ok(documents)
}
