//! HTML, by its tokens alone: no tree is built, so no nesting is too deep.

use std::ops::Range;

use html5gum::{DefaultEmitter, Token, Tokenizer};

use super::Prose;

/// Elements that start and end a paragraph.
const BLOCKS: &str = "address article aside blockquote body caption center dd details div dl dt fieldset figcaption figure \
                      footer form h1 h2 h3 h4 h5 h6 header hr legend li main nav ol p pre section summary table td th tr ul";

/// Elements whose contents are no prose.
const HIDDEN: &str =
    "script style title template noscript iframe object svg math select textarea nav rt rp";

/// Elements that have no end tag, or can do without.
const UNCLOSED: &str =
    "area base br col embed hr img input link meta source track wbr p li dt dd td th tr option";

fn is_among(names: &str, name: &[u8]) -> bool {
    names
        .split_ascii_whitespace()
        .any(|known| known.as_bytes() == name)
}

/// What a reference stands for.
pub fn value(reference: &str) -> String {
    let text = |token| {
        if let Token::String(text) = token {
            String::from_utf8(text.value.0).ok()
        } else {
            None
        }
    };
    Tokenizer::new(reference)
        .flatten()
        .filter_map(text)
        .collect()
}

#[derive(Default)]
pub struct Reader {
    /// The element that hides the text, and how many of its name are open.
    hiding: Option<(Vec<u8>, usize)>,
    after_break: bool,
}

impl Reader {
    pub fn is_hiding(&self) -> bool {
        self.hiding.is_some()
    }

    pub fn read(&mut self, prose: &mut Prose<'_>, range: Range<usize>) {
        let mut emitter = DefaultEmitter::<usize>::new_with_span();
        emitter.naively_switch_states(true);
        for token in Tokenizer::new_with_emitter(&prose.source[range.clone()], emitter).flatten() {
            match (token, &mut self.hiding) {
                (Token::StartTag(tag), Some((name, open))) => {
                    *open += usize::from(**tag.name == *name && !tag.self_closing)
                }
                (Token::EndTag(tag), Some((name, open))) if **tag.name == *name => {
                    *open -= 1;
                    self.hiding.take_if(|hiding| hiding.1 == 0);
                }
                (Token::StartTag(tag), None) => {
                    let is_break = **tag.name == *b"br";
                    // Two line breaks in a row leave a blank line.
                    prose.ended |= is_among(BLOCKS, &tag.name) || is_break && self.after_break;
                    (prose.spaced, self.after_break) = (prose.spaced || is_break, is_break);
                    let marked = tag.attributes.keys().any(|key| ***key == *b"hidden")
                        && !is_among(UNCLOSED, &tag.name);
                    let hides = !tag.self_closing && (marked || is_among(HIDDEN, &tag.name));
                    self.hiding = hides.then(|| (tag.name.to_vec(), 1));
                }
                (Token::EndTag(tag), None) => prose.ended |= is_among(BLOCKS, &tag.name),
                (Token::String(text), None) => {
                    self.after_break &= text.value.trim_ascii().is_empty();
                    let place =
                        range.start + text.span.start..range.end.min(range.start + text.span.end);
                    prose.add(&String::from_utf8_lossy(&text.value), place);
                }
                _ => {}
            }
        }
    }
}
