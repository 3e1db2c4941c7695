//! The parts of Markdown's source that read well only whole.

use pulldown_cmark::{Event, Tag};

use super::mask::{Masked, with_line_feeds};
use crate::text::whitespace::trim;
use crate::text::whole_text::Block;

/// A table's header, and the rule under it.
const HEADER_LINES: usize = 2;

/// The front matter, code blocks and tables, in order. Each is from the start of its first line.
pub fn markdown_blocks(source: &str) -> Vec<Block> {
    let masked = Masked::new(&with_line_feeds(source));
    let mut blocks = vec![Block::code(trim(source, 0..masked.front_matter_end))];
    let mut previous_end = masked.front_matter_end;
    for (event, range) in masked.events() {
        let Event::Start(tag @ (Tag::CodeBlock(_) | Tag::Table(_))) = event else {
            continue;
        };
        let line_start = source[..range.start]
            .rfind(['\n', '\r'])
            .map_or(0, |end| end + 1);
        let start = line_start.max(previous_end);
        previous_end = range.end.max(previous_end);
        let range = trim(source, start..previous_end);
        blocks.push(match tag {
            Tag::Table(_) => Block::table(source, range, HEADER_LINES),
            _ => Block::code(range),
        });
    }
    blocks.retain(|block| !block.range.is_empty());
    blocks
}
