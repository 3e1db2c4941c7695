//! Reads the HTML in Markdown, which comes a block or a tag at a time.

use std::collections::HashSet;
use std::ops::Range;

use html5gum::Token;

use super::element::{Element, local_name};
use super::kind::{self, Kind};
use super::{table, tree_builder, writer};
use crate::text::markup::prose::Prose;

/// How far ahead, in bytes, the end tag of an inline element is looked for.
const LOOK_AHEAD: usize = 1000;

/// Tags that authors leave open, and that stand for no word.
const OFTEN_UNCLOSED: &[&str] = &["a", "b", "em", "font", "i", "span", "strong", "u"];

/// In lower case.
pub fn names_of_end_tags(source: &str) -> HashSet<String> {
    let after_slashes = source.split("</").skip(1);
    let names = after_slashes.filter_map(|rest| rest.split(['>', ' ', '\n', '\r']).next());
    names
        .map(|name| local_name(name.to_lowercase().as_bytes()))
        .collect()
}

/// Whether a tag in a sentence is the author's text, as in `List<String>` or `ssh <your name>`: a
/// start tag without values, which nothing in the file ends.
pub fn is_placeholder(tag: &str, end_tags: &HashSet<String>) -> bool {
    let Some(Token::StartTag(start)) = tree_builder::tokens(tag).next() else {
        return false;
    };
    let element = Element::new(&start, 0);
    let is_markup = element.is_void || element.is_block() || element.is(OFTEN_UNCLOSED);
    !is_markup && !tag.contains('=') && !end_tags.contains(&element.name)
}

#[derive(Default)]
pub struct HtmlReader {
    /// The element that hides the text at present.
    hidden: Option<OpenElement>,
    /// The inline code or formula that is being read.
    unbreakable: Option<OpenElement>,
    /// Where the latest `<br>` ends in the source.
    line_break_end: Option<usize>,
}

struct OpenElement {
    name: String,
    /// How many elements of this name are open, itself included.
    depth: usize,
    /// The length of the prose before it.
    offset: usize,
}

impl HtmlReader {
    pub fn is_hiding(&self) -> bool {
        self.hidden.is_some()
    }

    /// Adds the prose in this range of the source, which is one tag or a whole block.
    pub fn read(&mut self, prose: &mut Prose<'_>, range: Range<usize>) {
        let fragment = &prose.source()[range.clone()];
        if self.is_hiding() {
            for token in tree_builder::tokens(fragment) {
                self.skip_hidden(&token);
            }
            return;
        }
        let mut tokens = tree_builder::tokens(fragment);
        match tokens.find(|token| !matches!(token, Token::Error(_))) {
            Some(Token::StartTag(tag)) if tag.span.end == fragment.len() && tag.span.start == 0 => {
                self.start_element(prose, Element::new(&tag, range.start));
            }
            Some(Token::EndTag(tag)) if tag.span.end == fragment.len() && tag.span.start == 0 => {
                self.end_element(prose, &local_name(&tag.name));
            }
            _ => read_whole(prose, range),
        }
    }

    fn start_element(&mut self, prose: &mut Prose<'_>, element: Element) {
        let kind = Kind::of(&element);
        if kind == Kind::LineBreak {
            self.break_line(prose, &element.tag);
        } else if kind.is_block() {
            prose.end_paragraph();
        }
        if element.is_void {
            return;
        }

        let mut is_hidden = kind.is_left_out();
        if matches!(
            kind,
            Kind::Superscript | Kind::Subscript | Kind::Formula | Kind::Heading { .. }
        ) && let Some(range) = range_without_markdown(prose.source(), &element)
        {
            read_whole(prose, range);
            // The caller is still to pass on what has now been read.
            is_hidden = true;
        }
        let open = OpenElement {
            name: element.name,
            depth: 1,
            offset: prose.offset(),
        };
        if is_hidden {
            self.hidden = Some(open);
        } else if matches!(kind, Kind::Code | Kind::Formula) && self.unbreakable.is_none() {
            self.unbreakable = Some(open);
        }
    }

    fn end_element(&mut self, prose: &mut Prose<'_>, name: &str) {
        if let Some(open) = self.unbreakable.take_if(|open| open.name == name) {
            prose.keep_whole_in_paragraph_since(open.offset);
        } else if Element::implied(name).is_block() {
            prose.end_paragraph();
        } else if name == "br" {
            prose.end_word();
        }
    }

    /// Two line breaks in a row leave a blank line.
    fn break_line(&mut self, prose: &mut Prose<'_>, tag: &Range<usize>) {
        let previous = self.line_break_end.replace(tag.end);
        let between = previous.and_then(|end| prose.source().get(end..tag.start));
        if between.is_some_and(|text| text.trim().is_empty()) {
            prose.end_paragraph();
        } else {
            prose.end_word();
        }
    }

    /// Passes over a token inside the hidden element, watching for that element's end.
    fn skip_hidden(&mut self, token: &Token<usize>) {
        let Some(hidden) = &mut self.hidden else {
            return;
        };
        match token {
            Token::StartTag(tag) if local_name(&tag.name) == hidden.name && !tag.self_closing => {
                hidden.depth += 1;
            }
            Token::EndTag(tag) if local_name(&tag.name) == hidden.name => hidden.depth -= 1,
            _ => {}
        }
        if hidden.depth == 0 {
            self.hidden = None;
        }
    }
}

/// Reads a range of the source, at whose end all its elements end.
fn read_whole(prose: &mut Prose<'_>, range: Range<usize>) {
    let tree = tree_builder::build(prose.source(), range);
    let mut kinds = kind::classify(&tree);
    table::classify(&tree, &mut kinds);
    writer::write(prose, &tree, &kinds);
}

/// The range of an element that ends on the line where it starts, and holds nothing that Markdown
/// would read otherwise than HTML does.
fn range_without_markdown(source: &str, element: &Element) -> Option<Range<usize>> {
    let limit = source.floor_char_boundary(element.tag.end + LOOK_AHEAD);
    let end_tag = format!("</{}>", element.name);
    let (contents, _) = source[element.tag.end..limit].split_once(&end_tag)?;
    let is_note_mark = element.name == "sup" && (contents.starts_with('[') || contents == "*");
    let has_markdown = contents.contains(['*', '_', '[', '$']) && !is_note_mark;
    if has_markdown || contents.contains(['\n', '\r', '`', '\\', '|']) {
        return None;
    }
    Some(element.tag.start..element.tag.end + contents.len() + end_tag.len())
}
