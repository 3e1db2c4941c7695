//! Finds a table's header and delimiter: the first row that names the text's column, and the
//! character that splits it so.

use std::io::{self, Read};

use super::columns::{find_column, name_in};
use super::rows::{Row, Rows, Shape};
use crate::error::Error;
use crate::formats::format::Format;
use crate::formats::records::FieldNames;

/// How many lines are searched for the header.
const MAX_LINES: usize = 100;

const CSV_DELIMITERS: [u8; 4] = *b",;\t|";
const TSV_DELIMITERS: [u8; 4] = *b"\t,;|";

pub struct Header {
    pub row: Row,
    pub delimiter: u8,
}

pub enum Search {
    Found {
        header: Header,
        has_title: bool,
    },
    /// No header has the text's column. This is the row that looks most like a header.
    OtherColumns(Row),
    /// The fault of a row that is too large, and comes before any header.
    Oversized(Error),
    Empty,
}

/// Searches for the header, and moves past it if it is found.
pub fn find_header(
    rows: &mut Rows<impl Read>,
    format: Format,
    fields: &FieldNames,
) -> io::Result<Search> {
    let delimiters = match (take_declared_delimiter(rows)?, format) {
        (Some(declared), _) => vec![declared],
        (None, Format::Tsv) => TSV_DELIMITERS.to_vec(),
        (None, _) => CSV_DELIMITERS.to_vec(),
    };
    let finder = Finder {
        rows,
        delimiters,
        fields,
    };
    finder.search()
}

/// Moves past a first line such as `sep=;`, by which a file tells Excel its delimiter.
fn take_declared_delimiter(rows: &mut Rows<impl Read>) -> io::Result<Option<u8>> {
    let Some(bytes) = rows.peek_line(0)?.and_then(|line| line.bytes.as_ref()) else {
        return Ok(None);
    };
    let line = bytes.to_ascii_lowercase();
    let unquoted = line.strip_prefix(b"\"").unwrap_or(&line);
    let delimiter = match unquoted.strip_prefix(b"sep=") {
        Some([b'\\', b't', ..]) => b'\t',
        Some(&[byte, ..]) if byte.is_ascii() && !byte.is_ascii_alphanumeric() => byte,
        _ => return Ok(None),
    };
    rows.skip(1);
    Ok(Some(delimiter))
}

struct Finder<'a, R> {
    rows: &'a mut Rows<R>,
    /// The likeliest is first.
    delimiters: Vec<u8>,
    fields: &'a FieldNames,
}

impl<R: Read> Finder<'_, R> {
    fn search(mut self) -> io::Result<Search> {
        let mut fullest: Option<Row> = None;
        // The most cells that a row has filled since the last empty row.
        let mut filled_above = 0;
        let mut offset = 0;
        while offset < MAX_LINES
            && let Some(candidate) = self.split(offset)?
        {
            if candidate.row.is_oversized
                && let Some(fault) = candidate.row.fault
            {
                let line = candidate.row.line;
                return Ok(Search::Oversized(fault.at(format_args!("line {line}"))));
            }
            let row = &candidate.row;
            offset += row.line_count;
            if self.is_header(row, filled_above) && !self.is_title(row, offset)? {
                self.rows.skip(offset);
                return Ok(Search::Found {
                    header: candidate,
                    has_title: fullest.is_some(),
                });
            }

            let filled = row.filled_cells();
            if filled == 0 {
                filled_above = 0;
            } else if !is_comment(row) {
                filled_above = filled_above.max(filled);
            }
            if filled > fullest.as_ref().map_or(0, Row::filled_cells) {
                fullest = Some(candidate.row);
            }
        }
        Ok(fullest.map_or(Search::Empty, Search::OtherColumns))
    }

    /// The row at `offset`, split so that it names the text's column if it can, and else into the
    /// most cells.
    fn split(&mut self, offset: usize) -> io::Result<Option<Header>> {
        let mut candidates = Vec::new();
        for &delimiter in &self.delimiters {
            let shape = Shape {
                delimiter: Some(delimiter),
                width: None,
            };
            if let Some(row) = self.rows.peek(offset, shape)? {
                candidates.push(Header { row, delimiter });
            }
        }
        // Of equals, `max_by_key` takes the last.
        Ok(candidates
            .into_iter()
            .rev()
            .max_by_key(|Header { row, .. }| {
                let is_sound = row.fault.is_none();
                (
                    self.names_text(row),
                    row.is_oversized,
                    is_sound,
                    row.cells.len(),
                )
            }))
    }

    fn names_text(&self, row: &Row) -> bool {
        find_column(&row.cells, &self.fields.text_field).is_some()
    }

    /// A row of data may have the column's name in a cell too. But the rows above it are as full,
    /// whereas a title is shorter than its header or stands apart.
    fn is_header(&self, row: &Row, filled_above: usize) -> bool {
        let names_id = find_column(&row.cells, &self.fields.id_field).is_some();
        self.names_text(row) && (names_id || row.filled_cells() > filled_above)
    }

    /// Whether a row is a title that happens to be the column's name, with the real header next.
    fn is_title(&mut self, row: &Row, next_offset: usize) -> io::Result<bool> {
        if row.filled_cells() > 1 {
            return Ok(false);
        }
        for offset in next_offset..MAX_LINES {
            let Some(Header { row: next, .. }) = self.split(offset)? else {
                break;
            };
            if next.filled_cells() > 0 {
                return Ok(next.filled_cells() > 1 && self.names_text(&next));
            }
        }
        Ok(false)
    }
}

fn is_comment(row: &Row) -> bool {
    row.cells
        .first()
        .is_some_and(|cell| name_in(cell).starts_with("# "))
}
