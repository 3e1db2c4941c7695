//! CommonMark, with GitHub's tables, footnotes and task lists, and front matter.

use pulldown_cmark::{Event, Options, Parser, Tag, TagEnd};

use super::{Prose, html};

fn is_inline(tag: TagEnd) -> bool {
    matches!(
        tag,
        TagEnd::Emphasis | TagEnd::Strong | TagEnd::Strikethrough | TagEnd::Link | TagEnd::Image
    )
}

fn is_hidden(tag: TagEnd) -> bool {
    matches!(
        tag,
        TagEnd::CodeBlock | TagEnd::Image | TagEnd::MetadataBlock(_)
    )
}

pub fn read(prose: &mut Prose<'_>) {
    let options = Options::ENABLE_TABLES
        | Options::ENABLE_FOOTNOTES
        | Options::ENABLE_STRIKETHROUGH
        | Options::ENABLE_TASKLISTS
        | Options::ENABLE_YAML_STYLE_METADATA_BLOCKS
        | Options::ENABLE_PLUSES_DELIMITED_METADATA_BLOCKS;
    let (mut hidden, mut html) = (0, html::Reader::default());
    for (event, range) in Parser::new_ext(prose.source, options).into_offset_iter() {
        match event {
            Event::Start(tag) => {
                (prose.ended, hidden) = (
                    prose.ended || !is_inline(tag.to_end()),
                    hidden + usize::from(is_hidden(tag.to_end())),
                );
                if tag == Tag::HtmlBlock {
                    html.read(prose, range);
                }
            }
            Event::End(tag) => {
                (prose.ended, hidden) = (
                    prose.ended || !is_inline(tag),
                    hidden - usize::from(is_hidden(tag)),
                );
                // Prose that only mentions a tag such as `<title>` must not hide the rest of the file.
                if !is_inline(tag) {
                    html = html::Reader::default();
                }
            }
            Event::InlineHtml(_) if hidden == 0 => html.read(prose, range),
            _ if hidden > 0 || html.is_hiding() => {}
            Event::Text(text) => prose.add(&text, range),
            Event::Code(code) => {
                let ticks = prose.source[range.clone()]
                    .bytes()
                    .take_while(|&byte| byte == b'`')
                    .count();
                prose.add(&code, range.start + ticks..range.end - ticks);
            }
            Event::SoftBreak | Event::HardBreak => prose.spaced = true,
            _ => {}
        }
    }
}
