//! The prose of a web page.

mod reader;

pub use reader::{HtmlReader, PageScope, from_html};
