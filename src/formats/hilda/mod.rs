//! The trees that the parser of Feng and Hirst writes, in the notation of its forerunner HILDA.
//!
//! A node is a relation with a role for each child, as in `(Contrast[S][N] _!a!_ _!b!_)`. Some
//! versions print it as Python does: `ParseTree('Contrast[S][N]', ['a', 'b'])`.

mod python_string;
mod read;
mod scan;

pub use read::read;
pub use scan::starts_with_node;
