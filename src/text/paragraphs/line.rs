//! The lines of plain text, and what can be told from one line or two.

use std::borrow::Cow;

use textwrap::core::display_width;

use crate::text::characters::{FORM_FEED, is_invisible, quote_marks, without_terminal_codes};
use crate::text::sentences::has_final_punctuation;

const VERTICAL_TAB: char = '\u{b}';
const NEXT_LINE: char = '\u{85}';
const LINE_SEPARATOR: char = '\u{2028}';
const PARAGRAPH_SEPARATOR: char = '\u{2029}';

const LINE_ENDS: [char; 7] = [
    '\n',
    '\r',
    VERTICAL_TAB,
    FORM_FEED,
    NEXT_LINE,
    LINE_SEPARATOR,
    PARAGRAPH_SEPARATOR,
];

const BULLETS: [char; 10] = ['-', '*', '+', '•', '‣', '◦', '▪', '●', '·', '–'];

const TAB_WIDTH: usize = 4;

/// A longer word counts as this many columns.
const MAX_WORD_WIDTH: usize = 20;

/// A line that is not blank.
pub struct Line<'a> {
    /// The offset in the whole text at which its indent ends, or else that of the first line before
    /// it that has nothing but `>`.
    pub start: usize,
    /// Without white space and invisible characters at its edges, terminal codes and leading `>`.
    pub text: Cow<'a, str>,
    /// How many `>` it starts with.
    pub quote_depth: usize,
    /// In columns, after any `>`.
    pub indent: usize,
    /// In columns, with the indent.
    pub width: usize,
    pub blank_lines_before: usize,
    /// Whether a form feed lies between it and the line before.
    pub starts_page: bool,
}

/// The text's lines that are not blank.
pub fn split_lines(text: &str) -> Vec<Line<'_>> {
    let mut lines = Vec::new();
    let mut offset = 0;
    let mut blank_lines_before = 0;
    let mut starts_page = false;
    let mut quote_start = None;
    for raw_line in text.split_inclusive(LINE_ENDS) {
        let start = offset + indentation(raw_line).len();
        let line = match without_terminal_codes(raw_line) {
            Cow::Borrowed(_) => Line::read(raw_line),
            Cow::Owned(plain) => Line::read(&plain).into_owned(),
        };
        if line.quote_depth > 0 {
            quote_start.get_or_insert(start);
        }
        if !line.text.is_empty() {
            lines.push(Line {
                start: quote_start.take().unwrap_or(start),
                blank_lines_before,
                starts_page,
                ..line
            });
            // A paragraph separator counts as a blank line.
            blank_lines_before = usize::from(raw_line.ends_with(PARAGRAPH_SEPARATOR));
            starts_page = false;
        } else if counts_as_blank_line(raw_line, &text[..offset]) {
            blank_lines_before += 1;
        }
        starts_page |= raw_line.ends_with(FORM_FEED);
        offset += raw_line.len();
    }
    lines
}

fn indentation(line: &str) -> &str {
    &line[..line.len() - line.trim_start().len()]
}

fn is_blank(c: char) -> bool {
    c.is_whitespace() || is_invisible(c)
}

fn indent_width(indentation: &str) -> usize {
    indentation
        .chars()
        .map(|c| if c == '\t' { TAB_WIDTH } else { 1 })
        .sum()
}

/// Of a line with nothing visible: a bare form feed is no blank line, and nor is the line feed that
/// completes a carriage return or a form feed.
fn counts_as_blank_line(raw_line: &str, text_before: &str) -> bool {
    let completes_line_end = raw_line == "\n" && text_before.ends_with(['\r', FORM_FEED]);
    let is_bare_form_feed = raw_line.chars().eq([FORM_FEED]);
    !completes_line_end && !is_bare_form_feed
}

impl<'a> Line<'a> {
    /// The line as if it were the whole text. It may be blank.
    fn read(raw_line: &'a str) -> Self {
        let mut rest = raw_line;
        let mut quote_depth = 0;
        loop {
            let unindented = rest.trim_start_matches(is_blank);
            let marks = quote_marks(unindented.chars());
            if marks == 0 {
                break;
            }
            quote_depth += marks;
            rest = &unindented[marks..];
            rest = rest.strip_prefix(' ').unwrap_or(rest);
        }
        let text = rest.trim_matches(is_blank);
        let indent = indent_width(indentation(rest));
        let quote_width = raw_line.len() - rest.len();
        Self {
            start: 0,
            text: Cow::Borrowed(text),
            quote_depth,
            indent,
            width: quote_width + indent + display_width(text),
            blank_lines_before: 0,
            starts_page: false,
        }
    }

    fn into_owned(self) -> Line<'static> {
        Line {
            text: Cow::Owned(self.text.into_owned()),
            ..self
        }
    }

    /// How many `#` it starts with, if they are those of a heading in Markdown.
    pub fn heading_hashes(&self) -> Option<usize> {
        let count = self.text.bytes().take_while(|&byte| byte == b'#').count();
        ((1..=6).contains(&count) && self.text[count..].starts_with(' ')).then_some(count)
    }

    pub fn starts_in_lowercase(&self) -> bool {
        self.text.starts_with(char::is_lowercase)
    }

    pub fn ends_sentence(&self) -> bool {
        has_final_punctuation(&self.text)
    }

    /// Whether it starts with a bullet, an enumerator or a heading's hashes, and then a space.
    pub fn has_item_marker(&self) -> bool {
        // A paragraph's first line is asked at each later one, and may be long and have no space.
        const MAX_MARKER_LENGTH: usize = 32;
        let start = &self.text[..self.text.floor_char_boundary(MAX_MARKER_LENGTH)];
        let Some((marker, _)) = start.split_once(char::is_whitespace) else {
            return false;
        };
        let is_bullet = marker.strip_prefix(BULLETS) == Some("");
        let is_hashes = marker.bytes().all(|byte| byte == b'#');
        is_bullet || is_hashes || is_enumerator(marker)
    }

    /// Whether it is a row of dashes or equals signs, as under a heading.
    pub fn is_underline(&self) -> bool {
        self.text.len() > 2 && self.text.chars().all(|c| "=-_~".contains(c))
    }
}

/// Whether it is a number with its full stop or bracket, as in `12.`, `2.1.` and `(3)`, or a letter
/// with its bracket, as in `a)`.
fn is_enumerator(marker: &str) -> bool {
    let unbracketed = marker.strip_prefix('(').unwrap_or(marker);
    let Some(counter) = unbracketed.strip_suffix(['.', ')']) else {
        return false;
    };
    let is_number = counter.split('.').all(is_one_or_two_digits);
    let is_letter = counter.len() == 1 && counter.starts_with(|c: char| c.is_ascii_alphabetic());
    is_number || (is_letter && marker.ends_with(')'))
}

fn is_one_or_two_digits(text: &str) -> bool {
    (1..=2).contains(&text.len()) && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// Two neighbouring lines, perhaps with blank lines between them.
#[derive(Clone, Copy)]
pub struct LineBreak<'a> {
    pub before: &'a Line<'a>,
    pub after: &'a Line<'a>,
}

pub fn line_breaks<'a>(lines: &'a [Line<'a>]) -> impl Iterator<Item = LineBreak<'a>> {
    lines
        .array_windows()
        .map(|[before, after]| LineBreak { before, after })
}

impl LineBreak<'_> {
    /// Whether it is plainly inside a sentence.
    pub fn is_mid_sentence(self) -> bool {
        !self.before.ends_sentence() && self.after.starts_in_lowercase()
    }

    /// The width of the line before, had the first word of the line after been put on it.
    pub fn width_with_next_word(self) -> usize {
        let next_word = self.after.text.split_whitespace().next().unwrap_or("");
        self.before.width + 1 + display_width(next_word).min(MAX_WORD_WIDTH)
    }
}
