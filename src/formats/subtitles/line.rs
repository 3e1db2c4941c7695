//! One line of a cue, without its tags.

use std::borrow::Cow;
use std::iter;
use std::ops::Range;

use quick_xml::escape::resolve_html5_entity;

use crate::formats::escape::resolve_references;
use crate::text::collapse_whitespace;
use crate::text::markup::Prose;

/// How far the end of a tag or a reference is searched for.
const MAX_MARKUP_BYTES: usize = 256;

/// They only set the direction of writing.
const DIRECTION_MARKS: [char; 5] = ['\u{200e}', '\u{200f}', '\u{202a}', '\u{202b}', '\u{202c}'];

pub struct Line {
    in_source: Range<usize>,
    /// What is shown, with single spaces.
    pub text: String,
    /// The speaker that a tag such as `<v Ann>` names.
    pub voice: Option<String>,
}

impl Line {
    pub fn read(source: &str, in_source: Range<usize>) -> Self {
        let mut text = String::new();
        let mut voice = None;
        for piece in pieces(source, in_source.clone()) {
            match piece {
                Piece::Character { shown, .. } => text.push_str(&shown),
                Piece::Voice(name) => voice = voice.or_else(|| Some(name.to_owned())),
            }
        }
        Self {
            in_source,
            text: collapse_whitespace(&text),
            voice,
        }
    }

    /// Adds the line's text from the byte `start` on.
    pub fn add_to(&self, prose: &mut Prose<'_>, start: usize) {
        let mut bytes_to_skip: usize = self.text[..start].split(' ').map(str::len).sum();
        for piece in pieces(prose.source(), self.in_source.clone()) {
            let Piece::Character { shown, in_source } = piece else {
                continue;
            };
            if shown.trim().is_empty() {
                prose.end_word();
            } else if bytes_to_skip > 0 {
                bytes_to_skip = bytes_to_skip.saturating_sub(shown.len());
            } else {
                prose.add(&shown, in_source);
            }
        }
    }
}

enum Piece<'a> {
    Character {
        shown: Cow<'a, str>,
        in_source: Range<usize>,
    },
    Voice(&'a str),
}

fn pieces(source: &str, line: Range<usize>) -> impl Iterator<Item = Piece<'_>> {
    let mut offset = line.start;
    // Ruby text is a reading aid above a word.
    let mut in_ruby_text = false;
    iter::from_fn(move || {
        loop {
            let start = offset;
            let spelling = first_spelling(&source[start..line.end])?;
            offset += spelling.len();
            let shown = match spelling {
                "<br>" | "<br/>" | "<br />" | r"\N" | r"\h" => " ".into(),
                _ if is_tag(spelling) => {
                    in_ruby_text = spelling == "<rt>";
                    match voice(spelling) {
                        Some(name) => return Some(Piece::Voice(name)),
                        None => continue,
                    }
                }
                _ => resolve_references(spelling, resolve_html5_entity),
            };
            if !in_ruby_text && !shown.starts_with(DIRECTION_MARKS) {
                let in_source = start..offset;
                return Some(Piece::Character { shown, in_source });
            }
        }
    })
}

fn is_tag(spelling: &str) -> bool {
    spelling.len() > 1 && spelling.starts_with(['<', '{'])
}

/// The tag, reference, escape or character that `text` starts with.
fn first_spelling(text: &str) -> Option<&str> {
    let first = text.chars().next()?;
    let rest = &text[first.len_utf8()..];
    let markup = match first {
        '<' if starts_tag_name(rest) => through(text, b'>'),
        '{' if rest.starts_with('\\') => through(text, b'}'),
        '\\' if rest.starts_with(['N', 'h']) => text.get(..2),
        '&' => through(text, b';').filter(|candidate| is_reference(candidate)),
        _ => None,
    };
    Some(markup.unwrap_or(&text[..first.len_utf8()]))
}

/// Whether a name or a time follows a `<`, which is else a sign, as in `a < b` or `<3`.
fn starts_tag_name(text: &str) -> bool {
    let digits = text.bytes().take(4).take_while(u8::is_ascii_digit).count();
    text.starts_with(|c: char| c.is_ascii_alphabetic() || c == '/')
        || (digits > 0 && text[digits..].starts_with(':'))
}

fn through(text: &str, closer: u8) -> Option<&str> {
    let mut bytes = text.bytes().take(MAX_MARKUP_BYTES);
    Some(&text[..=bytes.position(|byte| byte == closer)?])
}

fn is_reference(candidate: &str) -> bool {
    let name = &candidate[1..candidate.len() - 1];
    name.bytes()
        .all(|byte| byte.is_ascii_alphanumeric() || byte == b'#')
        && resolve_references(candidate, resolve_html5_entity) != candidate
}

/// The name in a tag such as `<v Ann>` or `<v.loud Ann>`.
fn voice(tag: &str) -> Option<&str> {
    let content = tag.strip_prefix("<v")?.strip_suffix('>')?;
    let (classes, name) = content.split_once([' ', '\t'])?;
    (classes.is_empty() || classes.starts_with('.')).then(|| name.trim())
}
