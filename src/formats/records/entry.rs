//! A record as it was cut from its file, whether that is jsonl, an array or a table.

use std::fmt;

use super::names::FieldNames;
use super::record::Record;
use crate::error::{Error, Result};
use crate::limits::Limits;
use crate::text::paragraphs::Paragraphs;
use crate::tree::Analysis;

/// Where an entry is in its file. Lines and numbers count from 1.
#[derive(Clone, Copy)]
pub enum Place {
    Line(usize),
    Element { line: usize, number: usize },
    Row { line: usize, number: usize },
}

impl Place {
    /// The line on which the entry starts.
    pub fn line(self) -> usize {
        match self {
            Self::Line(line) | Self::Element { line, .. } | Self::Row { line, .. } => line,
        }
    }

    /// The number that names a document without an id.
    pub fn number(self) -> usize {
        match self {
            Self::Line(number) | Self::Element { number, .. } | Self::Row { number, .. } => number,
        }
    }
}

impl fmt::Display for Place {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Line(line) | Self::Row { line, .. } => write!(out, "line {line}"),
            // A whole array may be on one line.
            Self::Element { line, number } => write!(out, "line {line}, record {number}"),
        }
    }
}

pub struct Entry {
    pub place: Place,
    /// What should be a JSON object. With a `fault`, it has what could be saved, or is empty.
    pub json: String,
    /// Why the entry could not be cut out or decoded.
    pub fault: Option<Error>,
    pub warnings: Vec<String>,
}

impl Entry {
    pub fn faulty(place: Place, fault: Error) -> Self {
        Self {
            place,
            json: String::new(),
            fault: Some(fault),
            warnings: Vec::new(),
        }
    }

    /// The entry's document. An error names its place.
    pub fn read(
        self,
        names: &FieldNames,
        paragraphs: Paragraphs,
        limits: Limits,
    ) -> Result<Analysis> {
        let analysis = match self.fault {
            Some(fault) => Err(fault),
            None => {
                Record::new(&self.json, names).and_then(|record| record.read(paragraphs, limits))
            }
        };
        analysis.map_err(|error| error.at(self.place))
    }
}
