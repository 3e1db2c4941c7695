//! Reads Markdown: CommonMark, with the additions of GitHub and of the common site generators.

mod blocks;
mod mask;
mod reader;
#[cfg(test)]
mod tests;

pub use blocks::markdown_blocks;
pub use reader::from_markdown;
