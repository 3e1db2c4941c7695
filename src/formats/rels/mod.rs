//! DISRPT's relations: a table with a dependency in each row, between units that are given as word
//! numbers in a CoNLL-U file of the same name.

mod graph;
mod nuclearity;
mod pairs;
mod read;
mod table;
mod write;

pub use pairs::{DocumentPairs, locate_pairs};
pub use read::read;
pub use table::{Arrows, Table};
pub use write::{class_map, write};
