//! Splits either notation into the starts of nodes, their ends, and EDUs.

use super::python_string;
use crate::error::{Error, Result, invalid};
use crate::text::line_at;

/// What starts a node in Python's notation.
const PYTHON_CONSTRUCTORS: [&str; 2] = ["ParseTree(", "Tree("];

/// The label above the only EDU of a text.
const NO_RELATION: &str = "n/a";

const EDU_START: &str = "_!";
const EDU_END: &str = "!_";

pub enum Token {
    /// With the node's label, such as `Contrast[S][N]`.
    Open(String),
    Close,
    Edu(String),
}

/// Whether the text starts as such a tree does.
pub fn starts_with_node(text: &str) -> bool {
    let text = text.trim_start_matches('\u{feff}').trim_start();
    let Some((label, rest)) = split_off_label(text) else {
        return false;
    };
    let has_roles = ["[N][S]", "[S][N]", "[N][N]"]
        .iter()
        .any(|roles| label.ends_with(roles));
    let has_marked_edu = !text.starts_with('(') || rest.trim_start().starts_with(EDU_START);
    has_roles || (label == NO_RELATION && has_marked_edu)
}

pub struct Scanner<'a> {
    text: &'a str,
    rest: &'a str,
    /// Of the latest token.
    pub offset: usize,
}

impl<'a> Scanner<'a> {
    pub fn new(text: &'a str) -> Self {
        Self {
            text,
            rest: text,
            offset: 0,
        }
    }

    /// An error that names the line of `offset`.
    pub fn error(&self, offset: usize, cause: &str) -> Error {
        invalid!("line {}: {cause}", line_at(self.text, offset))
    }

    /// `None` at the end of the file.
    pub fn next_token(&mut self) -> Result<Option<Token>> {
        let is_separator = |c: char| c.is_whitespace() || matches!(c, ',' | '[' | ']');
        let text = self.rest.trim_start_matches(is_separator);
        self.offset = self.text.len() - text.len();
        if text.is_empty() {
            return Ok(None);
        }
        let (token, rest) = if let Some(rest) = text.strip_prefix(')') {
            (Token::Close, rest)
        } else if let Some((label, rest)) = split_off_label(text) {
            (Token::Open(label), rest)
        } else if let Some((edu, rest)) = split_off_edu(text) {
            (Token::Edu(edu), rest)
        } else {
            let cause = "expected a bracket, or an EDU between _! and !_";
            return Err(self.error(self.offset, cause));
        };
        self.rest = rest;
        Ok(Some(token))
    }
}

/// The label of the node that `text` starts with, and the text after it.
fn split_off_label(text: &str) -> Option<(String, &str)> {
    if let Some(node) = text.strip_prefix('(') {
        let (label, rest) = node.trim_start().split_once(char::is_whitespace)?;
        return Some((label.to_owned(), rest));
    }
    let arguments = PYTHON_CONSTRUCTORS
        .iter()
        .find_map(|constructor| text.strip_prefix(constructor))?;
    python_string::split_off(arguments.trim_start())
}

/// The EDU that `text` starts with, and the text after it.
fn split_off_edu(text: &str) -> Option<(String, &str)> {
    let Some(marked) = text.strip_prefix(EDU_START) else {
        let (edu, rest) = python_string::split_off(text)?;
        let unmarked = edu
            .strip_prefix(EDU_START)
            .and_then(|edu| edu.strip_suffix(EDU_END));
        return Some((unmarked.unwrap_or(&edu).to_owned(), rest));
    };
    // Text is not escaped, so it ends only at a mark that a bracket or another EDU follows. It
    // never runs over a line, so a missing mark cannot swallow the next EDU.
    let (length, _) = marked.match_indices(EDU_END).find(|&(offset, _)| {
        let next = marked[offset + EDU_END.len()..].trim_start();
        next.is_empty() || next.starts_with([')', '(']) || next.starts_with(EDU_START)
    })?;
    let edu = &marked[..length];
    let rest = &marked[length + EDU_END.len()..];
    (!edu.contains('\n')).then(|| (edu.to_owned(), rest))
}
