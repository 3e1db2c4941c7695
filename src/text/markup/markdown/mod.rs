//! Reads Markdown: CommonMark, with the additions of GitHub and of the common site generators.

mod mask;
mod reader;
#[cfg(test)]
mod tests;

pub use reader::from_markdown;
