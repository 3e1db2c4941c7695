//! Maps from fine relation labels to coarse classes.

mod choice;
mod map;
mod table;
#[cfg(test)]
mod tests;

pub use map::RelationMap;
