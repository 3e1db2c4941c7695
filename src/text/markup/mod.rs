//! The prose of a Markdown or HTML file, with the way back to its source.

mod cells;
mod html;
mod markdown;
mod prose;
mod recognise;
mod reference;
mod source_map;
#[cfg(test)]
mod tests;

pub use cells::holds_sentence;
pub use html::{PageScope, from_html};
pub use markdown::{from_markdown, markdown_blocks};
pub use prose::Prose;
pub use recognise::is_markdown;
pub use source_map::{Markup, SourceMap};
