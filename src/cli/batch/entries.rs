//! Opens a source as a stream of entries: the lines of jsonl, the elements of a JSON array, or the
//! rows of a table.

use std::io::{self, BufRead, BufReader, Read};

use encoding_rs::UTF_8;

use crate::error::{Error, Result};
use crate::formats::Format;
use crate::formats::records::{self, Entry, JsonEntries};
use crate::formats::sources::{Reader, Source, is_table};
use crate::formats::table::TableEntries;
use crate::text::decode::{Charset, Utf8Stream};

/// How much of a JSON file is examined to tell an array from an object.
const SAMPLE_BYTES: u64 = 1024;

pub type Entries = Box<dyn Iterator<Item = io::Result<Entry>> + Send>;

pub fn has_entries(source: &Source, reader: &Reader<'_>) -> bool {
    match source.format {
        Some(Format::Jsonl) => true,
        // What cannot be examined is read whole, which reports the error.
        Some(Format::Json) => starts_an_array(source, reader).unwrap_or(false),
        _ => is_table(source),
    }
}

fn starts_an_array(source: &Source, reader: &Reader<'_>) -> Result<bool> {
    let start = peek_at_start(source)?;
    let mut text = Vec::new();
    Utf8Stream::new(start.as_slice(), reader.charset)?
        .read_to_end(&mut text)
        .map_err(Error::io(&source.path))?;
    Ok(records::is_array(&String::from_utf8_lossy(&text)))
}

/// A source's first bytes, which can still be read afterwards. A named pipe gives none.
fn peek_at_start(source: &Source) -> Result<Vec<u8>> {
    let mut start = Vec::new();
    if source.contents.is_some() || (source.is_file() && source.path.is_file()) {
        let mut sample = source.open()?.take(SAMPLE_BYTES);
        sample
            .read_to_end(&mut start)
            .map_err(Error::io(&source.path))?;
    } else if !source.is_file() {
        let mut stdin = io::stdin().lock();
        start.extend(stdin.fill_buf().map_err(Error::io(&source.path))?);
    }
    Ok(start)
}

/// The entries in `input`, which has the bytes of `source`. Errors do not name the file.
pub fn open(
    input: impl Read + Send + 'static,
    source: &Source,
    reader: &Reader<'_>,
) -> Result<Entries> {
    if let Some(format) = source.format
        && is_table(source)
    {
        let input = Utf8Stream::new(input, reader.charset)?;
        let rows = TableEntries::new(input, format, &reader.fields, reader.limits)?;
        return Ok(Box::new(rows));
    }

    let mut input = BufReader::new(input);
    let start = input.fill_buf().map_err(Error::io(&source.path))?;
    let is_wide = match reader.charset {
        Some(charset) => charset.is_wide(),
        // JSON starts with an ASCII character, which has a zero byte in UTF-16 and UTF-32.
        None => start.iter().take(4).any(|&byte| byte == 0),
    };
    if is_wide {
        let input = Utf8Stream::new(input, reader.charset)?;
        let charset = Some(Charset::Web(UTF_8));
        return Ok(Box::new(JsonEntries::new(input, charset, reader.limits)));
    }
    // Each record is decoded by itself, so that lines from several files may be mixed.
    let entries = JsonEntries::new(input, reader.charset, reader.limits);
    Ok(Box::new(entries))
}
