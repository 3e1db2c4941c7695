//! CSV and TSV, as spreadsheets and programs save them. Each row becomes a record, whose fields are
//! named by the header.

mod cells;
mod columns;
mod entries;
mod header;
mod read;
mod rows;
#[cfg(test)]
mod tests;

pub use entries::TableEntries;
pub use read::read;
