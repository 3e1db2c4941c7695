//! Matches the names in a header, and gives each column its key in a record.

use std::collections::{HashMap, HashSet};

use super::cells::Cell;
use crate::error::{Error, Result, invalid};
use crate::formats::records::FieldNames;

/// How many columns an error lists, and how many characters of each name.
const MAX_LISTED_COLUMNS: usize = 40;
const MAX_LISTED_CHARACTERS: usize = 80;

pub struct Columns {
    /// `None` for a column without a name.
    keys: Vec<Option<String>>,
    pub text: usize,
    pub id: Option<usize>,
}

impl Columns {
    /// The columns of the text and the id get the keys by which they were asked for.
    pub fn new(header: &[Cell], fields: &FieldNames, warnings: &mut Vec<String>) -> Result<Self> {
        let text = find_column(header, &fields.text_field)
            .ok_or_else(|| missing_column(header, &fields.text_field, "--text-field"))?;
        let id = find_column(header, &fields.id_field);
        if id.is_none() && !fields.has_default_id_field() {
            return Err(missing_column(header, &fields.id_field, "--id-field"));
        }

        let mut names: Vec<String> = header.iter().map(|cell| name_in(cell)).collect();
        if let Some(id) = id {
            names[id].clone_from(&fields.id_field);
        }
        names[text].clone_from(&fields.text_field);
        if names[text + 1..].contains(&fields.text_field) {
            let name = &fields.text_field;
            warnings.push(format!(
                "several columns are called {name:?}; the first is read"
            ));
        }
        Ok(Self {
            keys: unique_keys(&names),
            text,
            id,
        })
    }

    pub fn width(&self) -> usize {
        self.keys.len()
    }

    /// `None` for a column that has no name, or lies beyond the header.
    pub fn key(&self, column: usize) -> Option<&str> {
        self.keys.get(column)?.as_deref()
    }
}

/// A header's cell without the spaces and invisible characters around it.
pub fn name_in(cell: &[u8]) -> String {
    let is_padding = |c: char| c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}');
    String::from_utf8_lossy(cell)
        .trim_matches(is_padding)
        .to_owned()
}

/// The first column of exactly this name, or else the first that differs only in case and spacing.
pub fn find_column(header: &[Cell], name: &str) -> Option<usize> {
    let names = || header.iter().map(|cell| name_in(cell));
    let folded = fold(name);
    names()
        .position(|other| other == name)
        .or_else(|| names().position(|other| fold(&other) == folded))
}

/// The name in lower case, without what parts its words.
fn fold(name: &str) -> String {
    let is_separator = |c: char| c.is_whitespace() || matches!(c, '_' | '-');
    name.to_lowercase().replace(is_separator, "")
}

/// A repeated name gets a number, as in `note_2`.
fn unique_keys(names: &[String]) -> Vec<Option<String>> {
    let taken: HashSet<&String> = names.iter().collect();
    let mut counts = HashMap::new();
    let mut keys = Vec::new();
    for name in names {
        let count = counts.entry(name).or_insert(0);
        *count += 1;
        if name.is_empty() {
            keys.push(None);
        } else if *count == 1 {
            keys.push(Some(name.clone()));
        } else {
            while taken.contains(&format!("{name}_{count}")) {
                *count += 1;
            }
            keys.push(Some(format!("{name}_{count}")));
        }
    }
    keys
}

/// The error for a header that lacks the column which `flag` names.
pub fn missing_column(header: &[Cell], name: &str, flag: &str) -> Error {
    let mut listed: Vec<String> = header
        .iter()
        .map(|cell| name_in(cell))
        .filter(|name| !name.is_empty())
        .map(|name| name.chars().take(MAX_LISTED_CHARACTERS).collect())
        .map(|name: String| format!("{name:?}"))
        .collect();
    if listed.len() > MAX_LISTED_COLUMNS {
        let unlisted = listed.drain(MAX_LISTED_COLUMNS..).count();
        listed.push(format!("and {unlisted} more"));
    }
    let listed = listed.join(", ");
    invalid!("it has no column {name:?}; name one of its columns with {flag}: {listed}")
}
