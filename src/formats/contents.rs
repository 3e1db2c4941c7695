//! Reads a file's bytes, going by what they hold where that is plainly not what the file's name
//! says.

use super::archive::{Archive, is_archive};
use super::checks::require_prose;
use super::disguise::Disguise;
use super::dispatch::{self, ReadOptions};
use super::format::Format;
use super::records::FieldNames;
use super::{docx, epub};
use crate::error::{Error, Result, invalid};
use crate::limits::Limits;
use crate::text::decode::{Charset, decode_as, describe_binary};
use crate::text::paragraphs::Paragraphs;
use crate::tree::Analysis;

/// What a file is said to be.
#[derive(Default)]
pub struct Label {
    pub format: Option<Format>,
    /// Whether the user named the format, so that no other is tried.
    pub is_given: bool,
    /// In lower case, or empty.
    pub extension: String,
    /// `None` detects it.
    pub charset: Option<Charset>,
}

/// Reads the documents in a file's bytes: in any encoding, and with default settings. The only
/// limits are on what an archive unpacks to and on elements, which the caller cannot tell from the
/// bytes.
pub fn read_bytes(
    bytes: &[u8],
    format: Format,
    warnings: &mut Vec<String>,
) -> Result<Vec<Analysis>> {
    let label = Label {
        format: Some(format),
        is_given: true,
        ..Label::default()
    };
    let options = ReadOptions {
        paragraphs: Paragraphs::default(),
        fields: &FieldNames::default(),
        limits: Limits {
            max_file: Limits::DEFAULT.max_file,
            max_elements: Limits::DEFAULT.max_elements,
            ..Limits::UNLIMITED
        },
        whole_page: false,
        keeps_code: false,
    };
    read_file(bytes, &label, &options, warnings)
}

pub fn read_file(
    bytes: &[u8],
    label: &Label,
    options: &ReadOptions<'_>,
    warnings: &mut Vec<String>,
) -> Result<Vec<Analysis>> {
    if let Some(format) = archive_format(bytes, label) {
        return Ok(vec![read_archive(bytes, format, options, warnings)?]);
    }
    let text = decode_as(bytes, label.charset, warnings)?;
    if matches!(label.format, None | Some(Format::Text))
        && let Some(disguise) = Disguise::of(&text, &label.extension)
    {
        return read_disguised(&text, disguise, label, options, warnings);
    }
    let format = label
        .format
        .ok_or_else(|| invalid!("its extension names no format; rename it, or give --from"))?;
    dispatch::read(&text, format, options, warnings)
}

/// The format, if the file is to be read as a Word file or an e-book.
fn archive_format(bytes: &[u8], label: &Label) -> Option<Format> {
    let is_open_to_doubt = !label.is_given && label.format.is_none_or(Format::is_prose);
    if is_open_to_doubt
        && is_archive(bytes)
        && let Ok(archive) = Archive::open(bytes, Limits::UNLIMITED)
    {
        if docx::is_word_file(&archive) {
            return Some(Format::Docx);
        }
        if epub::is_book(&archive) {
            return Some(Format::Epub);
        }
    }
    label.format.filter(|format| format.is_archive())
}

fn read_archive(
    bytes: &[u8],
    format: Format,
    options: &ReadOptions<'_>,
    warnings: &mut Vec<String>,
) -> Result<Analysis> {
    let limits = options.limits;
    if !is_archive(bytes) {
        return Err(not_an_archive(bytes, format));
    }
    let mut archive = Archive::open(bytes, limits)?;
    archive.check_declared_size()?;
    let document = match format {
        Format::Docx => docx::read(&mut archive, &limits, warnings)?,
        _ => epub::read(&mut archive, &limits, warnings)?,
    };
    require_prose(&document, options.keeps_code)?;
    Ok(document.into())
}

fn not_an_archive(bytes: &[u8], format: Format) -> Error {
    if bytes.is_empty() {
        return invalid!("it is empty");
    }
    if let Ok(text) = decode_as(bytes, None, &mut Vec::new()) {
        return match Disguise::of(&text, "") {
            Some(disguise) => {
                let name = disguise.name();
                invalid!("this is not {format} but {name}; {}", disguise.remedy())
            }
            None => invalid!("this is not {format} but text; rename it, or give --from text"),
        };
    }
    match describe_binary(bytes) {
        Some(description) => invalid!("this is not {format} but {description}"),
        None => invalid!("it is damaged, or is not {format}; save or download it again"),
    }
}

/// Reads what was to be plain text in its real format if that is sure, and else as it stands.
fn read_disguised(
    text: &str,
    disguise: Disguise,
    label: &Label,
    options: &ReadOptions<'_>,
    warnings: &mut Vec<String>,
) -> Result<Vec<Analysis>> {
    let name = disguise.name();
    if !label.is_given
        && let Some(format) = disguise.sure_format()
        && let Ok(documents) = dispatch::read(text, format, options, warnings)
    {
        warnings.push(format!(
            "read as {name}, which it looks like (--from {format} confirms this, \
             and --from text overrules it)"
        ));
        return Ok(documents);
    }

    let remedy = disguise.remedy();
    if label.format.is_none() {
        return Err(invalid!(
            "it looks like {name}; {remedy}, or give --from text to read it as it stands"
        ));
    }
    warnings.push(format!(
        "it looks like {name}, but is read as plain text; {remedy}"
    ));
    dispatch::read(text, Format::Text, options, warnings)
}
