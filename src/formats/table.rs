//! CSV and TSV.

use super::format::Format;
use super::records::FieldNames;
use crate::error::{Result, invalid};
use crate::text::paragraphs::Paragraphs;
use crate::tree::Analysis;

pub fn read(
    _: &str,
    format: Format,
    _: &FieldNames,
    _: Paragraphs,
    _: &mut Vec<String>,
) -> Result<Vec<Analysis>> {
    Err(invalid!("{format} cannot be read yet"))
}
