//! Cuts a document into chunks of limited size, where its discourse breaks.
//!
//! The `layout` is the text that is cut, with its units. `costs` prices a cut before each unit, and
//! `pieces` splits whatever is too large by itself. `search` then joins the pieces into the cheapest
//! chunks, `overlap` extends those backwards, and `describe` says what each holds.

mod costs;
mod describe;
pub mod json;
mod layout;
mod methods;
mod options;
mod overlap;
pub mod page;
mod pieces;
mod search;
#[cfg(test)]
mod tests;
mod unit;

pub use describe::Chunk;
pub use options::Chunking;
pub use unit::SizeUnit;
