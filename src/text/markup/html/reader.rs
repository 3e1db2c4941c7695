//! Reads HTML by its tokens alone. No tree is built, so no nesting is too deep.

use std::ops::Range;

use html5gum::{DefaultEmitter, StartTag, Token, Tokenizer};

use crate::text::document::Document;
use crate::text::markup::prose::Prose;
use crate::text::markup::source_map::SourceMap;

/// Elements that start and end a paragraph.
const BLOCK_ELEMENTS: &str = "address article aside blockquote body caption center dd details div \
                              dl dt fieldset figcaption figure footer form h1 h2 h3 h4 h5 h6 \
                              header hr legend li main nav ol p pre section summary table td th tr \
                              ul";

/// Elements whose contents are not prose.
const HIDDEN_ELEMENTS: &str =
    "script style title template noscript iframe object svg math select textarea nav rt rp";

/// Elements that have no end tag, or can do without.
const UNCLOSED_ELEMENTS: &str =
    "area base br col embed hr img input link meta source track wbr p li dt dd td th tr option";

/// How much of a page is read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PageScope {
    /// The article, without the menus, footers and the like around it.
    Article,
    Whole,
}

/// The prose of an HTML file, and the way back to the file.
pub fn from_html(source: &str, _scope: PageScope) -> (Document, SourceMap) {
    let mut prose = Prose::new(source);
    HtmlReader::default().read(&mut prose, 0..source.len());
    prose.finish()
}

/// Reads HTML a fragment at a time, since that is how it comes in Markdown.
#[derive(Default)]
pub struct HtmlReader {
    /// The element that hides the text at present.
    hidden: Option<HiddenElement>,
    /// Whether the last start tag was `<br>`, and only white space has followed it.
    after_line_break: bool,
}

struct HiddenElement {
    name: Vec<u8>,
    /// How many elements of this name are open, itself included.
    depth: usize,
}

impl HtmlReader {
    pub fn is_hiding(&self) -> bool {
        self.hidden.is_some()
    }

    /// Adds the prose in this range of the source.
    pub fn read(&mut self, prose: &mut Prose<'_>, range: Range<usize>) {
        let fragment = &prose.source()[range.clone()];
        let mut emitter = DefaultEmitter::<usize>::new_with_span();
        // This makes the contents of `<script>` and the like raw text, as a tree builder would.
        emitter.naively_switch_states(true);
        for token in Tokenizer::new_with_emitter(fragment, emitter).flatten() {
            if self.is_hiding() {
                self.skip_hidden(&token);
                continue;
            }
            match token {
                Token::StartTag(tag) => self.start_element(prose, &tag),
                Token::EndTag(tag) if is_among(BLOCK_ELEMENTS, &tag.name) => prose.end_paragraph(),
                Token::String(text) => {
                    if !text.value.trim_ascii().is_empty() {
                        self.after_line_break = false;
                    }
                    let start = range.start + text.span.start;
                    let end = (range.start + text.span.end).min(range.end);
                    prose.add(&String::from_utf8_lossy(&text.value), start..end);
                }
                _ => {}
            }
        }
    }

    fn start_element(&mut self, prose: &mut Prose<'_>, tag: &StartTag<usize>) {
        let is_line_break = tag.name.as_slice() == b"br";
        // Two line breaks in a row leave a blank line.
        if is_among(BLOCK_ELEMENTS, &tag.name) || (is_line_break && self.after_line_break) {
            prose.end_paragraph();
        } else if is_line_break {
            prose.end_word();
        }
        self.after_line_break = is_line_break;

        if hides_contents(tag) {
            self.hidden = Some(HiddenElement {
                name: tag.name.to_vec(),
                depth: 1,
            });
        }
    }

    /// Passes over a token inside the hidden element, watching for that element's end.
    fn skip_hidden(&mut self, token: &Token<usize>) {
        let Some(hidden) = &mut self.hidden else {
            return;
        };
        match token {
            Token::StartTag(tag) if *tag.name == hidden.name && !tag.self_closing => {
                hidden.depth += 1;
            }
            Token::EndTag(tag) if *tag.name == hidden.name => hidden.depth -= 1,
            _ => {}
        }
        if hidden.depth == 0 {
            self.hidden = None;
        }
    }
}

fn hides_contents(tag: &StartTag<usize>) -> bool {
    if tag.self_closing {
        return false;
    }
    // An element whose end tag may never come would hide the rest of the file.
    let has_hidden_attribute = tag.attributes.keys().any(|key| key.as_slice() == b"hidden");
    let is_marked_hidden = has_hidden_attribute && !is_among(UNCLOSED_ELEMENTS, &tag.name);
    is_marked_hidden || is_among(HIDDEN_ELEMENTS, &tag.name)
}

/// Whether `name` is one of `names`, which spaces separate.
fn is_among(names: &str, name: &[u8]) -> bool {
    names
        .split_ascii_whitespace()
        .any(|known| known.as_bytes() == name)
}
