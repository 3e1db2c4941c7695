//! One self-contained HTML page for exploring a tree.

mod definitions;
mod html;

pub use html::{THEME, write};
