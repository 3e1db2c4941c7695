//! Reads Markdown: CommonMark, with the additions of GitHub and of the common site generators.

mod blocks;
mod mask;
mod reader;
mod size;
mod templates;
#[cfg(test)]
mod tests;

pub use blocks::markdown_blocks;
pub use reader::from_markdown;
