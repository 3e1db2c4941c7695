//! One self-contained HTML page for exploring a tree.

mod definitions;
mod html;
mod signals;

pub use html::{THEME, static_page, write};
