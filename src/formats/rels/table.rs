//! The rows of a rels file, with all their cells, so that they can be written again.

use std::fmt;
use std::ops::Range;
use std::path::Path;

use crate::error::{Result, invalid};
use crate::formats::escape::unix_lines;
use crate::text::collapse_whitespace;

/// The shared task's class of a relation.
const CLASS_COLUMN: &str = "label";
/// The treebank's own name for it.
const RELATION_COLUMN: &str = "orig_label";

pub const FORWARDS: &str = "1>2";
pub const BACKWARDS: &str = "1<2";

/// What the arrow in the column `dir` points at.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Arrows {
    ToHead,
    /// As in the SDRT treebanks.
    ToDependent,
}

impl Arrows {
    /// Only a file's name tells, as in `fra.sdrt.annodis_dev.rels`.
    pub fn of_path(path: &Path) -> Self {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let mut words = name.split(|c: char| !c.is_alphanumeric());
        if words.any(|word| word.eq_ignore_ascii_case("sdrt")) {
            Self::ToDependent
        } else {
            Self::ToHead
        }
    }
}

/// One side of a relation.
#[derive(Clone, Debug, PartialEq)]
pub struct Unit {
    /// Ranges of words, counted from 0, in text order. There is at least one, and none is empty.
    pub parts: Vec<Range<usize>>,
}

impl Unit {
    /// From word numbers such as `3-8,12`.
    fn parse(cell: &str) -> Result<Self> {
        let parts: Option<Vec<_>> = cell.split(',').map(parse_range).collect();
        let mut parts = parts.ok_or_else(|| invalid!("{cell:?} is not a range of words"))?;
        parts.sort_by_key(|part| part.start);
        Ok(Self { parts })
    }
}

fn parse_range(text: &str) -> Option<Range<usize>> {
    let (first, last) = text.split_once('-').unwrap_or((text, text));
    let first: usize = first.trim().parse().ok()?;
    let last: usize = last.trim().parse().ok()?;
    (1..=last).contains(&first).then(|| first - 1..last)
}

impl fmt::Display for Unit {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, part) in self.parts.iter().enumerate() {
            let separator = if index == 0 { "" } else { "," };
            write!(out, "{separator}{}", part.start + 1)?;
            if part.len() > 1 {
                write!(out, "-{}", part.end)?;
            }
        }
        Ok(())
    }
}

#[derive(Clone, Debug)]
pub struct Row {
    /// From 1.
    pub line: usize,
    pub document: String,
    pub units: [Unit; 2],
    /// Whether its arrow goes from unit 1 to unit 2.
    pub points_forwards: bool,
    cells: Vec<String>,
}

impl Row {
    /// Whether both relate the same units in the same direction.
    pub fn has_same_pair(&self, other: &Self) -> bool {
        self.document == other.document
            && self.units == other.units
            && self.points_forwards == other.points_forwards
    }
}

/// The places of the columns that every file must have. Editions differ in the others.
#[derive(Clone, Copy, Debug)]
struct Columns {
    document: usize,
    units: [usize; 2],
    direction: usize,
}

#[derive(Clone, Debug)]
pub struct Table {
    header: Vec<String>,
    columns: Columns,
    pub rows: Vec<Row>,
}

impl Table {
    pub fn parse(text: &str) -> Result<Self> {
        let text = unix_lines(text);
        let mut lines = (1..)
            .zip(text.lines())
            .filter(|(_, line)| !line.trim().is_empty());
        let (_, header) = lines.next().ok_or_else(|| invalid!("it is empty"))?;
        let mut table = Self::with_header(header)?;
        // Files that were joined repeat their header.
        for (number, line) in lines.filter(|&(_, line)| line != header) {
            let row = table
                .parse_row(line, number)
                .map_err(|error| error.at(format_args!("line {number}")))?;
            table.rows.push(row);
        }
        Ok(table)
    }

    fn with_header(line: &str) -> Result<Self> {
        let header: Vec<String> = line.split('\t').map(str::to_owned).collect();
        let required = |name: &str| {
            position(&header, name)
                .ok_or_else(|| invalid!("not a rels file: its header has no column {name}"))
        };
        let columns = Columns {
            document: required("doc")?,
            units: [required("unit1_toks")?, required("unit2_toks")?],
            direction: required("dir")?,
        };
        Ok(Self {
            header,
            columns,
            rows: Vec::new(),
        })
    }

    fn parse_row(&self, line: &str, number: usize) -> Result<Row> {
        let cells: Vec<String> = line.split('\t').map(str::to_owned).collect();
        if cells.len() != self.header.len() {
            return Err(invalid!(
                "expected {} columns separated by tabs, found {}",
                self.header.len(),
                cells.len()
            ));
        }
        let points_forwards = match cells[self.columns.direction].trim() {
            FORWARDS => true,
            BACKWARDS => false,
            other => {
                return Err(invalid!(
                    "the direction {other:?} is neither {FORWARDS} nor {BACKWARDS}"
                ));
            }
        };
        let [first, second] = self.columns.units;
        Ok(Row {
            line: number,
            document: collapse_whitespace(&cells[self.columns.document]),
            units: [Unit::parse(&cells[first])?, Unit::parse(&cells[second])?],
            points_forwards,
            cells,
        })
    }

    /// `None` if there is no such column, or if the cell is left open.
    pub fn cell<'a>(&self, row: &'a Row, column: &str) -> Option<&'a str> {
        let cell = row.cells[position(&self.header, column)?].trim();
        (!matches!(cell, "" | "_")).then_some(cell)
    }

    pub fn class<'a>(&self, row: &'a Row) -> Option<&'a str> {
        self.cell(row, CLASS_COLUMN)
    }

    pub fn relation<'a>(&self, row: &'a Row) -> Option<&'a str> {
        self.cell(row, RELATION_COLUMN)
    }

    /// Fills both columns of labels in the row with this index. A table without a column for the
    /// class gets one.
    pub fn set_label(&mut self, row: usize, relation: &str, class: &str) {
        let class_column = match position(&self.header, CLASS_COLUMN) {
            Some(column) => column,
            None => self.add_column(CLASS_COLUMN),
        };
        let cells = &mut self.rows[row].cells;
        cells[class_column] = collapse_whitespace(class);
        if let Some(column) = position(&self.header, RELATION_COLUMN) {
            cells[column] = collapse_whitespace(relation);
        }
    }

    fn add_column(&mut self, name: &str) -> usize {
        self.header.push(name.to_owned());
        for row in &mut self.rows {
            row.cells.push("_".to_owned());
        }
        self.header.len() - 1
    }

    pub fn reverse_arrows(&mut self) {
        for row in &mut self.rows {
            row.points_forwards = !row.points_forwards;
            let arrow = if row.points_forwards {
                FORWARDS
            } else {
                BACKWARDS
            };
            row.cells[self.columns.direction] = arrow.to_owned();
        }
    }
}

impl fmt::Display for Table {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(out, "{}", self.header.join("\t"))?;
        for row in &self.rows {
            writeln!(out, "{}", row.cells.join("\t"))?;
        }
        Ok(())
    }
}

fn position(header: &[String], column: &str) -> Option<usize> {
    header.iter().position(|name| name.trim() == column)
}
