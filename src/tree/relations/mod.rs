//! Maps from fine relation labels to coarse classes.

mod choice;
mod map;
mod relabel;
mod table;
#[cfg(test)]
mod tests;

pub use map::RelationMap;
