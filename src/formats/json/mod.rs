//! rhetor's own JSON: flat, with both views of the tree, and with further keys for all that other
//! formats hold. EDUs and nodes count from 1, and offsets count code points.

mod insets;
mod markup;
mod offsets;
mod read;
mod schema;
mod sections;
mod write;

pub use offsets::CodePoints;
pub use read::read;
pub use schema::KEYS;
pub use write::{write_indented, write_line};
