//! Recognises files that are not text, and says how to get the text out of them.

use crate::error::{Result, invalid};

/// How much of the text's start is searched for control characters.
const SAMPLE_BYTES: usize = 4096;

/// How the old files of Microsoft Office start, and the new ones if they are encrypted.
const OFFICE_CONTAINER: &[u8] = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1";

/// Fails if `bytes`, which decode to `text`, are not a text file.
///
/// `is_doubtful` says that they are not clean Unicode: they had errors, or needed a guess.
pub fn refuse_binary(bytes: &[u8], text: &str, is_doubtful: bool) -> Result<()> {
    let is_binary = is_formatted_document(text, is_doubtful)
        || text.contains('\0')
        || (is_doubtful && has_many_controls(text));
    if !is_binary {
        return Ok(());
    }
    // A signature only names the kind of file. Alone it proves little, since a text may start with
    // `BM` or `MZ`.
    let description = describe_binary(bytes).unwrap_or_else(|| {
        "binary data; save it as UTF-8 text, or name its encoding with --encoding".into()
    });
    Err(invalid!("this is not a text file but {description}"))
}

/// The kind of a file that is not text and what to do with it, if its signature is known.
pub fn describe_binary(bytes: &[u8]) -> Option<String> {
    if bytes.starts_with(OFFICE_CONTAINER) {
        return Some(describe_office_container(bytes).into());
    }
    let extension = infer::get(bytes)?.extension();
    let kind = describe_kind(extension);
    let advice = advice_for(extension);
    Some(format!("{kind}; {advice}"))
}

/// Tells the files in Office's container apart by the names of their streams.
fn describe_office_container(bytes: &[u8]) -> &'static str {
    if has_utf16(bytes, "EncryptedPackage") || has_utf16(bytes, "EncryptionInfo") {
        "an encrypted Office file; save a copy without a password"
    } else if has_utf16(bytes, "WordDocument") {
        "an old Word file (.doc); save it as .docx"
    } else if has_utf16(bytes, "Workbook") {
        "an old Excel file (.xls); save it as CSV"
    } else {
        "an old or encrypted Office file; save it as .docx without a password, or as plain text"
    }
}

fn has_utf16(bytes: &[u8], name: &str) -> bool {
    let name: Vec<u8> = name.encode_utf16().flat_map(u16::to_le_bytes).collect();
    bytes.windows(name.len()).any(|window| window == name)
}

/// Whether it is PDF, RTF or PostScript, each of which may be valid as text.
fn is_formatted_document(text: &str, is_doubtful: bool) -> bool {
    let is_pdf = text.starts_with("%PDF-") && (is_doubtful || text.contains("endobj"));
    is_pdf || text.starts_with("{\\rtf1") || text.starts_with("%!PS-Adobe")
}

/// Whether more than one byte in 25 at the start is a control character that text does not use.
fn has_many_controls(text: &str) -> bool {
    let sample = &text[..text.floor_char_boundary(SAMPLE_BYTES)];
    // This leaves out white space (9 to 13) and escape (27).
    let controls = sample
        .bytes()
        .filter(|byte| matches!(byte, 0..=8 | 14..=26 | 28..=31))
        .count();
    25 * controls > sample.len()
}

/// The kind of file that has this usual extension.
fn describe_kind(extension: &str) -> String {
    match extension {
        "pdf" => "a PDF file".into(),
        "ps" => "a PostScript file".into(),
        "doc" | "docx" => "a Word file".into(),
        "odt" | "rtf" | "epub" => format!("an {} file", extension.to_uppercase()),
        "xlsx" | "ods" => "a spreadsheet".into(),
        _ if is_archive(extension) => format!("a {extension} archive"),
        _ => format!("binary data ({})", extension.to_uppercase()),
    }
}

fn advice_for(extension: &str) -> &'static str {
    match extension {
        "pdf" => "extract its text first, for instance with `pdftotext`",
        "ps" => "extract its text first, for instance with `ps2ascii`",
        "doc" | "docx" => "read it with --from docx",
        "epub" => "read it with --from epub",
        "odt" | "rtf" => "save it as .docx, or convert it with `pandoc -t markdown`",
        "xlsx" | "ods" => "save it as CSV",
        _ if is_archive(extension) => "unpack it first",
        _ => "give the text that it holds instead",
    }
}

fn is_archive(extension: &str) -> bool {
    ["zip", "gz", "bz2", "xz", "zst", "7z", "rar", "tar"].contains(&extension)
}
