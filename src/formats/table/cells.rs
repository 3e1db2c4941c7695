//! Splits a row into cells, and notices where its quotes break the rules.
//!
//! The `csv` crate accepts any quotes in silence: it drops those of `"Fine," she said`, and lets
//! one that is never closed swallow the rows after it.

use std::mem;

use crate::formats::records::MAX_FIELDS;

const QUOTE: u8 = b'"';

pub type Cell = Vec<u8>;

/// How a quote is written inside a quoted cell.
#[derive(Clone, Copy, PartialEq)]
pub enum Escape {
    /// `""`, as spreadsheets do.
    Doubled,
    /// `\"`, as Spark and MySQL do.
    Backslash,
}

#[derive(Clone, Copy, PartialEq)]
enum State {
    /// Nothing but spaces has been read of the cell.
    Start,
    Unquoted,
    Quoted,
    /// The quoted cell has ended, and only spaces may follow.
    Closed,
}

/// How a line left the row.
#[derive(PartialEq)]
pub enum Progress {
    Complete,
    /// A quoted cell goes on in the next line.
    Open,
    /// Text follows a closing quote.
    StrayQuote,
    /// The row has more than [`MAX_FIELDS`] cells.
    TooWide,
}

pub struct CellSplitter {
    /// `None` in a table of one column.
    delimiter: Option<u8>,
    escape: Escape,
    state: State,
    cells: Vec<Cell>,
    cell: Cell,
}

impl CellSplitter {
    pub fn new(delimiter: Option<u8>, escape: Escape) -> Self {
        Self {
            delimiter,
            escape,
            state: State::Start,
            cells: Vec::new(),
            cell: Cell::new(),
        }
    }

    /// Reads the row's next line. `previous_end` is kept if it lies inside a cell.
    pub fn feed(&mut self, previous_end: &str, line: &[u8]) -> Progress {
        if self.state == State::Quoted {
            self.cell.extend(previous_end.bytes());
        }
        let mut bytes = line.iter().copied().peekable();
        while let Some(byte) = bytes.next() {
            match self.state {
                State::Quoted => match bytes.next_if(|&next| self.escapes(byte, next)) {
                    Some(escaped) => self.cell.push(escaped),
                    None if byte == QUOTE => self.state = State::Closed,
                    None => self.cell.push(byte),
                },
                _ if Some(byte) == self.delimiter => {
                    self.cells.push(mem::take(&mut self.cell));
                    self.state = State::Start;
                    if self.cell_count() > MAX_FIELDS {
                        return Progress::TooWide;
                    }
                }
                State::Closed if byte.is_ascii_whitespace() => {}
                State::Closed => return Progress::StrayQuote,
                State::Start if byte == QUOTE => {
                    self.cell.clear();
                    self.state = State::Quoted;
                }
                State::Start if byte == b' ' => self.cell.push(byte),
                State::Start | State::Unquoted => {
                    self.cell.push(byte);
                    self.state = State::Unquoted;
                }
            }
        }
        match self.state {
            State::Quoted => Progress::Open,
            _ => Progress::Complete,
        }
    }

    fn escapes(&self, byte: u8, next: u8) -> bool {
        match self.escape {
            Escape::Doubled => byte == QUOTE && next == QUOTE,
            Escape::Backslash => byte == b'\\' && matches!(next, QUOTE | b'\\'),
        }
    }

    /// How many cells have begun.
    pub fn cell_count(&self) -> usize {
        self.cells.len() + 1
    }

    pub fn finish(mut self) -> Vec<Cell> {
        self.cells.push(self.cell);
        self.cells
    }
}

/// The cells of a line in which quotes are ordinary characters. It stops after the first cell
/// that is too many.
pub fn split_literally(line: &[u8], delimiter: Option<u8>) -> Vec<Cell> {
    line.split(|&byte| Some(byte) == delimiter)
        .take(MAX_FIELDS + 1)
        .map(Cell::from)
        .collect()
}

/// Whether the cell has only white space, or the character with which DOS ends a file.
pub fn is_blank(cell: &[u8]) -> bool {
    String::from_utf8_lossy(cell)
        .chars()
        .all(|c| c.is_whitespace() || c == '\u{1a}')
}
