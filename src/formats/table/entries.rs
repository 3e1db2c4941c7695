//! Turns the rows of a stream into records, one at a time.

use std::io::{self, Read};
use std::mem;

use super::cells::{Cell, is_blank};
use super::columns::{Columns, missing_column, name_in};
use super::header::{Header, Search, find_header};
use super::rows::{Row, Rows, Shape};
use crate::error::{Error, Result, invalid};
use crate::formats::format::Format;
use crate::formats::records::{Entry, FieldNames, Place, quoted};
use crate::limits::Limits;
use crate::text::decode::Utf8Stream;

pub struct TableEntries<R> {
    rows: Rows<Utf8Stream<R>>,
    shape: Shape,
    header: Vec<Cell>,
    columns: Columns,
    row_count: usize,
    /// What the header gave cause for. It goes out with the first entry.
    warnings: Vec<String>,
}

impl<R: Read> TableEntries<R> {
    /// Reads up to the header, and fails if it lacks a column that `fields` names.
    pub fn new(
        input: Utf8Stream<R>,
        format: Format,
        fields: &FieldNames,
        limits: Limits,
    ) -> Result<Self> {
        let mut rows = Rows::new(input, limits);
        let mut warnings = Vec::new();
        let search = find_header(&mut rows, format, fields).map_err(|cause| invalid!("{cause}"))?;
        let Header { row, delimiter } = match search {
            Search::Found { header, has_title } => {
                if has_title {
                    let line = header.row.line;
                    warnings.push(format!(
                        "what is above the header on line {line} is left out"
                    ));
                }
                header
            }
            Search::OtherColumns(row) => {
                return Err(missing_column(
                    &row.cells,
                    &fields.text_field,
                    "--text-field",
                ));
            }
            Search::Oversized(fault) => return Err(fault),
            Search::Empty => return Err(invalid!("it has no text")),
        };

        let columns = Columns::new(&row.cells, fields, &mut warnings)?;
        // A single column shows no delimiter, so its commas may well be unquoted.
        let shape = Shape {
            delimiter: (columns.width() > 1 || delimiter == b'\t').then_some(delimiter),
            width: Some(columns.width()),
        };
        Ok(Self {
            rows,
            shape,
            header: row.cells,
            columns,
            row_count: 0,
            warnings,
        })
    }

    fn next_entry(&mut self) -> io::Result<Option<Entry>> {
        while let Some(row) = self.rows.peek(0, self.shape)? {
            self.rows.skip(row.line_count);
            if row.fault.is_some() || (row.filled_cells() > 0 && !self.repeats_header(&row)) {
                return Ok(Some(self.entry(row)));
            }
        }
        Ok(None)
    }

    /// Tables that were joined end to end have their header several times.
    fn repeats_header(&self, row: &Row) -> bool {
        let names = self.header.iter().map(|cell| name_in(cell));
        self.header.len() > 1 && names.eq(row.cells.iter().map(|cell| name_in(cell)))
    }

    fn entry(&mut self, row: Row) -> Entry {
        self.row_count += 1;
        let mut warnings = mem::take(&mut self.warnings);
        warnings.extend(self.rows.input_mut().take_warning());
        Entry {
            place: Place::Row {
                line: row.line,
                number: self.row_count,
            },
            json: self.object(&row.cells),
            fault: row.fault.or_else(|| self.fault_in(&row.cells)),
            warnings,
        }
    }

    fn fault_in(&self, cells: &[Cell]) -> Option<Error> {
        let width = self.columns.width();
        if cells.iter().any(|cell| str::from_utf8(cell).is_err()) {
            return Some(invalid!(
                "bytes that do not fit the file's encoding; save it as UTF-8, or give --encoding"
            ));
        }
        if cells.iter().skip(width).any(|cell| !is_blank(cell)) {
            return Some(invalid!(
                "it has {} cells, and the header has {width}; \
                 put quotes around a cell that holds the delimiter",
                cells.len()
            ));
        }
        if cells.len() <= self.columns.text {
            return Some(invalid!("it ends before the column of the text"));
        }
        None
    }

    /// The row as a JSON object. Every value is a string, since `007` may be no number.
    fn object(&self, cells: &[Cell]) -> String {
        let mut members = Vec::new();
        for (column, cell) in cells.iter().enumerate() {
            let key = match self.columns.key(column) {
                Some(key) => quoted(key),
                None if is_blank(cell) => continue,
                None => quoted(&format!("column_{}", column + 1)),
            };
            let text = String::from_utf8_lossy(cell);
            let is_id = Some(column) == self.columns.id;
            let value = quoted(if is_id { text.trim() } else { &text });
            members.push(format!("{key}:{value}"));
        }
        format!("{{{}}}", members.join(","))
    }
}

impl<R: Read> Iterator for TableEntries<R> {
    type Item = io::Result<Entry>;

    fn next(&mut self) -> Option<Self::Item> {
        self.next_entry().transpose()
    }
}
