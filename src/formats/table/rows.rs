//! Joins lines into rows. A row with a bad quote costs only its own line.

use std::collections::VecDeque;
use std::io::{self, Read};

use super::cells::{Cell, CellSplitter, Escape, Progress, is_blank, split_literally};
use crate::error::{Error, invalid};
use crate::formats::records::{Line, Lines, MAX_FIELDS, SizeLimit};
use crate::limits::Limits;

/// A row may be so many times as long as the longest text.
const MAX_TEXTS_PER_ROW: usize = 4;

/// What is known of a table's rows.
#[derive(Clone, Copy)]
pub struct Shape {
    /// `None` in a table of one column.
    pub delimiter: Option<u8>,
    /// The number of columns, once the header has been found.
    pub width: Option<usize>,
}

pub struct Row {
    /// The number of its first line.
    pub line: usize,
    pub line_count: usize,
    pub cells: Vec<Cell>,
    pub fault: Option<Error>,
    /// Whether the fault is that it is too long or has too many cells.
    pub is_oversized: bool,
}

impl Row {
    pub fn filled_cells(&self) -> usize {
        self.cells.iter().filter(|cell| !is_blank(cell)).count()
    }

    /// The row with this fault in place of its cells.
    fn oversized(self, fault: Error) -> Self {
        Self {
            cells: vec![Cell::new()],
            fault: Some(fault),
            is_oversized: true,
            ..self
        }
    }
}

fn too_wide() -> Error {
    invalid!("the row has more than {MAX_FIELDS} cells")
}

/// What comes of reading quotes as the marks of quoted cells.
enum Quoted {
    Row {
        cells: Vec<Cell>,
        line_count: usize,
    },
    /// A quote on the first line is closed there, and text follows it.
    Stray,
    Unclosed,
    /// A quoted cell goes on over more lines than a row may have bytes for.
    TooLong,
    TooWide,
}

pub struct Rows<R> {
    lines: Lines<R>,
    /// The lines that have been looked at, and not yet skipped.
    ahead: VecDeque<Line>,
    size_limit: SizeLimit,
}

impl<R: Read> Rows<R> {
    pub fn new(input: R, limits: Limits) -> Self {
        let size_limit = SizeLimit::new(limits, MAX_TEXTS_PER_ROW);
        Self {
            lines: Lines::new(input, size_limit.bytes),
            ahead: VecDeque::new(),
            size_limit,
        }
    }

    pub fn input_mut(&mut self) -> &mut R {
        self.lines.input_mut()
    }

    /// Moves past lines that have been looked at.
    pub fn skip(&mut self, line_count: usize) {
        self.ahead.drain(..line_count);
    }

    /// The line that is `offset` lines ahead.
    pub fn peek_line(&mut self, offset: usize) -> io::Result<Option<&Line>> {
        while self.ahead.len() <= offset {
            let Some(line) = self.lines.next_line()? else {
                return Ok(None);
            };
            self.ahead.push_back(line);
        }
        Ok(self.ahead.get(offset))
    }

    /// The row that starts `offset` lines ahead.
    pub fn peek(&mut self, offset: usize, shape: Shape) -> io::Result<Option<Row>> {
        let Some(line) = self.peek_line(offset)? else {
            return Ok(None);
        };
        let mut row = Row {
            line: line.number,
            line_count: 1,
            cells: split_literally(line.bytes.as_deref().unwrap_or_default(), shape.delimiter),
            fault: None,
            is_oversized: false,
        };
        if line.bytes.is_none() {
            return Ok(Some(row.oversized(self.size_limit.exceeded())));
        }
        // Many programs write TSV without any quoting.
        let has_tabs = shape.delimiter == Some(b'\t');
        let fits_literally = shape.width == Some(row.cells.len());

        match self.read_quoted(offset, shape)? {
            Quoted::Row { cells, line_count } => {
                let joins_cells = line_count > 1 || shape.width != Some(cells.len());
                let quotes_are_text =
                    has_tabs && joins_cells && self.are_full_rows(offset, line_count, shape);
                if !quotes_are_text {
                    row.cells = cells;
                    row.line_count = line_count;
                }
            }
            Quoted::TooWide => row = row.oversized(too_wide()),
            _ if row.cells.len() > MAX_FIELDS => row = row.oversized(too_wide()),
            // The quotes are ordinary characters, so the literal cells stand.
            _ if has_tabs => {}
            Quoted::Stray if fits_literally => {}
            Quoted::Stray => {
                row.fault = Some(invalid!("a quote inside a quoted cell is not doubled"));
            }
            Quoted::Unclosed => row.fault = Some(invalid!("a quoted cell is not closed")),
            Quoted::TooLong => {
                row.fault = Some(
                    self.size_limit
                        .exceeded()
                        .at("a quoted cell may not be closed"),
                );
            }
        }
        Ok(Some(row))
    }

    /// Whether each of these lines has a cell for each column, if quotes mean nothing.
    fn are_full_rows(&self, offset: usize, line_count: usize, shape: Shape) -> bool {
        self.ahead.range(offset..offset + line_count).all(|line| {
            let bytes = line.bytes.as_deref().unwrap_or_default();
            shape.width == Some(split_literally(bytes, shape.delimiter).len())
        })
    }

    fn read_quoted(&mut self, offset: usize, shape: Shape) -> io::Result<Quoted> {
        let doubled = self.read_escaped(offset, shape, Escape::Doubled)?;
        if matches!(doubled, Quoted::Stray | Quoted::Unclosed)
            && let row @ Quoted::Row { .. } = self.read_escaped(offset, shape, Escape::Backslash)?
        {
            return Ok(row);
        }
        Ok(doubled)
    }

    fn read_escaped(&mut self, offset: usize, shape: Shape, escape: Escape) -> io::Result<Quoted> {
        let max_cells = shape.width.unwrap_or(MAX_FIELDS);
        let mut splitter = CellSplitter::new(shape.delimiter, escape);
        let mut line_count = 0;
        let mut size = 0;
        while let Some(line) = self.peek_line(offset + line_count)? {
            let Some(bytes) = &line.bytes else {
                return Ok(Quoted::TooLong);
            };
            line_count += 1;
            // Even an empty line takes memory while it is held.
            size += bytes.len() + size_of::<Line>();
            match splitter.feed(line.previous_end, bytes) {
                Progress::Complete => {
                    let cells = splitter.finish();
                    return Ok(Quoted::Row { cells, line_count });
                }
                Progress::StrayQuote if line_count == 1 => return Ok(Quoted::Stray),
                Progress::TooWide if line_count == 1 => return Ok(Quoted::TooWide),
                Progress::StrayQuote | Progress::TooWide => break,
                Progress::Open if splitter.cell_count() > max_cells => break,
                Progress::Open if size > self.size_limit.bytes => return Ok(Quoted::TooLong),
                Progress::Open => {}
            }
        }
        Ok(Quoted::Unclosed)
    }
}
