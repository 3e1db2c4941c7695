//! The parts of Markdown's source that read well only whole.

use std::ops::Range;

use pulldown_cmark::{Event, Tag};

use super::mask::Masked;
use crate::text::whitespace::trim;

/// The code blocks, tables and front matter, in order. Each is from the start of its first line,
/// without the white space at its edges.
pub fn markdown_blocks(source: &str) -> Vec<Range<usize>> {
    let mut blocks: Vec<Range<usize>> = Vec::new();
    for (event, range) in Masked::new(source).events() {
        if let Event::Start(Tag::CodeBlock(_) | Tag::Table(_) | Tag::MetadataBlock(_)) = event {
            let previous_end = blocks.last().map_or(0, |block| block.end);
            let line_start = source[..range.start]
                .rfind(['\n', '\r'])
                .map_or(0, |end| end + 1);
            blocks.push(trim(
                source,
                line_start.max(previous_end)..range.end.max(previous_end),
            ));
        }
    }
    blocks.retain(|block| !block.is_empty());
    blocks
}
