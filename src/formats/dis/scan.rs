//! Splits a dis file into brackets, keywords, values and EDU texts.

use std::fmt::Display;

use crate::error::{Error, Result, invalid};
use crate::text::line_at;

/// A stray comment in two files of the RST Discourse Treebank.
const STRAY_COMMENT: &str = "//TT_ERR";

/// What encloses the text of an EDU.
#[derive(Clone, Copy, PartialEq)]
struct Quotes {
    open: &'static str,
    close: &'static str,
}

impl Quotes {
    const STANDARD: Self = Self::new("_!", "_!");

    /// In the order in which they are tried.
    const ALL: [Self; 5] = [
        Self::STANDARD,
        Self::new("_!", "!_"),
        Self::new("<s><EDU>", "</EDU></s>"),
        Self::new("<EDU>", "</EDU>"),
        Self::new("<s>", "</s>"),
    ];

    const fn new(open: &'static str, close: &'static str) -> Self {
        Self { open, close }
    }

    /// The length of the EDU text that `rest` starts with. Text is not escaped, so it ends only at
    /// a closing quote that the end of the field follows.
    fn text_length(self, rest: &str) -> Option<usize> {
        let next_edu = rest.find(&format!("(text {}", self.open));
        rest[..next_edu.unwrap_or(rest.len())]
            .match_indices(self.close)
            .map(|(offset, _)| offset)
            .find(|&offset| starts_with_end_of_field(&rest[offset + self.close.len()..]))
    }
}

/// Whether a closing bracket comes next, and then a bracket, a comment or the end of the file.
fn starts_with_end_of_field(text: &str) -> bool {
    let Some(after_bracket) = text.trim_start().strip_prefix(')') else {
        return false;
    };
    let next = after_bracket.trim_start();
    next.is_empty() || next.starts_with([')', '(', '/'])
}

pub struct Scanner<'a> {
    text: &'a str,
    offset: usize,
}

impl<'a> Scanner<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text, offset: 0 }
    }

    /// An error that names the line of `offset`.
    pub fn error(&self, offset: usize, cause: impl Display) -> Error {
        invalid!("line {}: {cause}", line_at(self.text, offset))
    }

    fn rest(&self) -> &'a str {
        &self.text[self.offset..]
    }

    /// Skips white space and the stray comment.
    fn skip_space(&mut self) {
        let mut rest = self.rest().trim_start();
        if let Some(after_comment) = rest.strip_prefix(STRAY_COMMENT) {
            rest = after_comment.trim_start();
        }
        self.offset = self.text.len() - rest.len();
    }

    /// Moves to the next token and returns its offset, or `None` at the end of the file.
    pub fn next_offset(&mut self) -> Option<usize> {
        self.skip_space();
        (!self.rest().is_empty()).then_some(self.offset)
    }

    /// Consumes `token` if it comes next.
    pub fn eat(&mut self, token: &str) -> bool {
        self.skip_space();
        let is_next = self.rest().starts_with(token);
        if is_next {
            self.offset += token.len();
        }
        is_next
    }

    /// Consumes the letters and digits that come next, of which there may be none.
    pub fn keyword(&mut self) -> &'a str {
        self.skip_space();
        let rest = self.rest();
        let length = rest
            .find(|c: char| !c.is_ascii_alphanumeric())
            .unwrap_or(rest.len());
        self.offset += length;
        &rest[..length]
    }

    /// Consumes the rest of a field that holds no other brackets, with its closing bracket.
    pub fn value(&mut self) -> Result<&'a str> {
        match self.rest().split_once(')') {
            Some((value, _)) if !value.contains('(') => {
                self.offset += value.len() + 1;
                Ok(value.trim())
            }
            _ => Err(self.error(self.offset, "a bracket is not closed")),
        }
    }

    /// Consumes the rest of a `text` field, with its closing bracket, and returns the EDU's text.
    pub fn edu_text(&mut self) -> Result<&'a str> {
        self.skip_space();
        let field = self.rest();
        let Some(expected) = Quotes::ALL
            .into_iter()
            .find(|quotes| field.starts_with(quotes.open))
        else {
            return Err(self.error(self.offset, "text must start with _!"));
        };
        self.offset += expected.open.len();
        let rest = self.rest();
        let ending = Quotes::ALL
            .into_iter()
            .filter(|quotes| quotes.open == expected.open)
            .find_map(|quotes| Some((quotes, quotes.text_length(rest)?)));
        let Some((quotes, length)) = ending else {
            let cause = format!("the text does not end with {})", expected.close);
            return Err(self.error(self.offset, cause));
        };
        self.offset += length + quotes.close.len();
        self.eat(")");

        let text = &rest[..length];
        if quotes.open == Quotes::STANDARD.open {
            return Ok(text);
        }
        Ok(text
            .trim()
            .trim_start_matches("<s>")
            .trim_end_matches("</s>"))
    }
}
