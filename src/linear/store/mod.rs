//! The feature store: named features, the rows that they get, and a weight for each row and
//! outcome.
//!
//! Templates [`add!`] features to a [`Features`], and an [`Index`] turns them into rows. A learner
//! fits a [`Matrix`] to [`Cases`]. The index and the matrix together make a [`Table`].

mod cases;
mod hash;
mod index;
mod matrix;
mod symbol;
mod table;

pub use cases::{Case, Cases, NamedCases, row_counts};
pub(crate) use index::add;
pub use index::{Features, Index};
pub use matrix::{Matrix, Shape, Weight};
pub use symbol::Symbol;
pub use table::{Table, Tables, binary_outcomes};
