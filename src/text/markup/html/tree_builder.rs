//! Builds a tree from HTML's tokens, supplying the end tags that a page may leave out.
//!
//! Unlike a browser it never moves a node, so the text stays in the order of the source.

use std::collections::HashMap;
use std::ops::Range;

use html5gum::{DefaultEmitter, State, Token, Tokenizer};

use super::element::{Element, local_name};
use super::tree::{Content, Node, ROOT, Text, Tree};

const HEADINGS: &[&str] = &["h1", "h2", "h3", "h4", "h5", "h6"];
const TABLE_PARTS: &[&str] = &["caption", "tbody", "td", "tfoot", "th", "thead", "tr"];
const TYPEFACES: &[&str] = &["b", "big", "em", "font", "i", "small", "strong", "u"];

/// The tree of this range of the source.
pub fn build(source: &str, range: Range<usize>) -> Tree {
    let mut builder = TreeBuilder::new();
    for token in tokens(&source[range.clone()]) {
        match token {
            Token::StartTag(tag) => builder.start_element(Element::new(&tag, range.start)),
            Token::EndTag(tag) => builder.end_element(&local_name(&tag.name)),
            Token::String(text) => {
                let start = range.start + text.span.start;
                let end = (range.start + text.span.end).min(range.end);
                builder.add(Content::Text(Text {
                    value: String::from_utf8_lossy(&text.value).into_owned(),
                    in_source: start..end,
                }));
            }
            Token::Doctype(_) => builder.tree.is_full_page = true,
            Token::Comment(_) | Token::Error(_) => {}
        }
    }
    builder.close_from(0);
    builder.tree
}

pub fn tokens(html: &str) -> impl Iterator<Item = Token<usize>> {
    let mut emitter = DefaultEmitter::<usize>::new_with_span();
    // This makes the contents of `<script>` and the like raw text.
    emitter.naively_switch_states(true);
    let mut tokenizer = Tokenizer::new_with_emitter(html, emitter);
    std::iter::from_fn(move || {
        let Ok(token) = tokenizer.next()?;
        // XHTML's `<script/>` has no contents, and no end tag would end them.
        if matches!(&token, Token::StartTag(tag) if tag.self_closing) {
            tokenizer.set_state(State::Data);
        }
        Some(token)
    })
}

struct TreeBuilder {
    tree: Tree,
    /// The elements that have not ended, the outermost first. An index into it is a depth.
    open: Vec<usize>,
    /// The depths of the open elements by name, so that no tag has to search through all of them.
    depths: HashMap<String, Vec<usize>>,
}

impl TreeBuilder {
    fn new() -> Self {
        let root = Node {
            parent: ROOT,
            end: ROOT + 1,
            content: Content::Element(Element::default()),
        };
        Self {
            tree: Tree {
                nodes: vec![root],
                is_full_page: false,
            },
            open: vec![ROOT],
            depths: HashMap::new(),
        }
    }

    fn add(&mut self, content: Content) {
        self.tree.nodes.push(Node {
            parent: self.open.last().copied().unwrap_or(ROOT),
            end: self.tree.len() + 1,
            content,
        });
    }

    fn start_element(&mut self, element: Element) {
        if element.is(&["html", "head", "body"]) {
            self.tree.is_full_page = true;
        }
        self.close_implied_by(&element);
        if element.is_void {
            self.add(Content::Element(element));
            return;
        }
        let depths = self.depths.entry(element.name.clone()).or_default();
        depths.push(self.open.len());
        self.add(Content::Element(element));
        self.open.push(self.tree.len() - 1);
    }

    fn close_implied_by(&mut self, element: &Element) {
        if element.is_block() {
            self.close(&["p"], &["button", "object", "svg", "template"]);
        }
        match element.name.as_str() {
            "li" => self.close(&["li"], &["ul", "ol", "menu", "table"]),
            "dd" | "dt" => self.close(&["dd", "dt"], &["dl", "table"]),
            "td" | "th" => self.close(&["td", "th"], &["table"]),
            "tr" | "tbody" | "tfoot" | "thead" => {
                self.close(&["td", "th", "caption"], &["table"]);
                self.close(&["tr"], &["table"]);
            }
            "rt" | "rp" | "rb" => self.close(&["rt", "rp", "rb"], &["ruby"]),
            "a" => self.close(&["a"], &["table", "div", "li"]),
            "button" => self.close(&["button"], &["table"]),
            "body" => self.close(&["head"], &[]),
            name if HEADINGS.contains(&name) => self.close(HEADINGS, &["table", "div"]),
            _ => {}
        }
    }

    fn end_element(&mut self, name: &str) {
        match name {
            // Browsers put what follows these in the body all the same.
            "body" | "html" => {}
            "br" => self.start_element(Element::implied(name)),
            "p" if self.innermost(&["p"]).is_none() => self.start_element(Element::implied(name)),
            "table" | "template" => self.close(&[name], &[]),
            "li" => self.close(&[name], &["ul", "ol", "table"]),
            _ if HEADINGS.contains(&name) => self.close(HEADINGS, &["table"]),
            _ if TABLE_PARTS.contains(&name) => self.close(&[name], &["table"]),
            // A paragraph goes on after `</b>` in `<b><p>One</b> two`.
            _ if TYPEFACES.contains(&name) => self.close(&[name], &["p", "div", "li", "table"]),
            _ => self.close(&[name], &["td", "th", "template"]),
        }
    }

    /// The depth of the innermost open element with one of these names.
    fn innermost(&self, names: &[&str]) -> Option<usize> {
        let depths = names
            .iter()
            .filter_map(|&name| self.depths.get(name)?.last());
        depths.max().copied()
    }

    /// Ends the innermost of `names`, unless one of `barriers` is open inside it.
    fn close(&mut self, names: &[&str], barriers: &[&str]) {
        if let Some(depth) = self.innermost(names)
            && self.innermost(barriers) <= Some(depth)
        {
            self.close_from(depth);
        }
    }

    fn close_from(&mut self, depth: usize) {
        for node in self.open.drain(depth..) {
            self.tree.nodes[node].end = self.tree.len();
            if let Some(element) = self.tree.element(node)
                && let Some(depths) = self.depths.get_mut(&element.name)
            {
                depths.pop();
            }
        }
    }
}
