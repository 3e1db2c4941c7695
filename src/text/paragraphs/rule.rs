//! The rules that decide which lines start a paragraph.

use super::layout::Layout;
use super::line::{Line, LineBreak, line_breaks, split_lines};
use super::turns::speaker;

/// What separates paragraphs in plain text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Paragraphs {
    /// Blank lines, indents, headings and list items, and line breaks where they are clearly not
    /// wrapping
    #[default]
    Auto,
    /// Blank lines only
    BlankLine,
    /// Every line break
    Line,
}

/// Where each paragraph starts.
pub fn find(text: &str, rule: Paragraphs) -> Vec<usize> {
    let lines = split_lines(text);
    let Some(mut opening) = lines.first() else {
        return Vec::new();
    };
    let layout = Layout::infer(&lines);
    let mut starts = vec![opening.start];
    let mut opening_speaker = speaker(opening);
    for line_break in line_breaks(&lines) {
        let line = line_break.after;
        let starts_paragraph = match rule {
            Paragraphs::Auto => {
                Candidate::new(&layout, opening, opening_speaker, line_break).starts_paragraph()
            }
            Paragraphs::BlankLine => line.blank_lines_before > 0,
            Paragraphs::Line => true,
        };
        if starts_paragraph {
            starts.push(line.start);
            opening = line;
            opening_speaker = speaker(line);
        }
    }
    starts
}

/// A line that may start a paragraph, with what [`Paragraphs::Auto`] judges it by.
struct Candidate<'a> {
    layout: &'a Layout<'a>,
    /// The first line of the paragraph that `previous` is in.
    opening: &'a Line<'a>,
    /// The name that `opening` starts with.
    opening_speaker: Option<&'a str>,
    previous: &'a Line<'a>,
    line: &'a Line<'a>,
    /// Whether `previous` had room for the first word of `line`, and so was not wrapped.
    previous_is_short: bool,
    /// Whether a sentence seems to run on from `previous` into `line`.
    continues_sentence: bool,
}

impl<'a> Candidate<'a> {
    fn new(
        layout: &'a Layout<'a>,
        opening: &'a Line<'a>,
        opening_speaker: Option<&'a str>,
        line_break: LineBreak<'a>,
    ) -> Self {
        let previous = line_break.before;
        let line = line_break.after;
        let previous_is_short = line_break.width_with_next_word() < layout.short_line_width;
        let sentence_is_open = !previous.ends_sentence() && !previous.text.ends_with(':');
        let continues_sentence =
            sentence_is_open && (line.starts_in_lowercase() || !previous_is_short);
        Self {
            layout,
            opening,
            opening_speaker,
            previous,
            line,
            previous_is_short,
            continues_sentence,
        }
    }

    fn starts_paragraph(&self) -> bool {
        if self.line.starts_page {
            return self.starts_paragraph_on_new_page();
        }
        if self.follows_blank_line() {
            return true;
        }
        if self.line.is_underline() {
            return false;
        }
        if self.starts_turn() || self.changes_quote_depth() {
            return true;
        }
        if self.continues_turn() {
            return false;
        }
        self.layout.is_unwrapped
            || self.starts_list_item()
            || self.follows_heading()
            || self.is_set_off_by_indent()
            || self.follows_short_last_line()
    }

    /// A page may end anywhere, so even a blank line there does not interrupt a sentence.
    fn starts_paragraph_on_new_page(&self) -> bool {
        if self.continues_sentence {
            return false;
        }
        self.previous_is_short
            || self.layout.is_unwrapped
            || self.follows_blank_line()
            || self.line.indent > self.previous.indent
    }

    /// Whether more blank lines come before it than the line spacing explains.
    fn follows_blank_line(&self) -> bool {
        self.line.blank_lines_before > self.layout.line_spacing
    }

    /// Wrapping may put any word with a colon at the start of a line. So the name must answer one
    /// like it, or recur and not be in the middle of a sentence.
    fn starts_turn(&self) -> bool {
        let Some(name) = speaker(self.line) else {
            return false;
        };
        let is_lowercase = |name: &str| name.starts_with(char::is_lowercase);
        let recurs = self.layout.speakers.contains(name);
        match self.opening_speaker {
            Some(other) => recurs || !is_lowercase(name) || is_lowercase(other),
            None => recurs && !self.continues_sentence,
        }
    }

    /// Whether a long turn was wrapped here, as it may be where most turns have one line.
    fn continues_turn(&self) -> bool {
        let hangs = self.line.indent > self.opening.indent;
        let runs_on = self.continues_sentence && self.line.starts_in_lowercase();
        self.opening_speaker.is_some()
            && !self.layout.speakers.is_empty()
            && !self.line.has_item_marker()
            && (hangs || runs_on)
    }

    /// Mail programs wrap quoted lines again, and may leave the overflow without its `>`.
    fn changes_quote_depth(&self) -> bool {
        let runs_on = self.continues_sentence && self.line.starts_in_lowercase();
        self.line.quote_depth != self.opening.quote_depth && !runs_on
    }

    /// Wrapping may put a dash or a number at the start of a line, so a marker is not enough.
    fn starts_list_item(&self) -> bool {
        self.line.has_item_marker()
            && (!self.continues_sentence
                || self.previous_is_short
                || self.opening.has_item_marker())
    }

    fn follows_heading(&self) -> bool {
        if self.previous.is_underline() || self.previous.heading_hashes().is_some() {
            return true;
        }
        self.follows_short_opening()
            && !self.previous.ends_sentence()
            && !self.previous.text.ends_with(',')
            && !self.line.starts_in_lowercase()
    }

    fn is_set_off_by_indent(&self) -> bool {
        if self.continues_sentence {
            return false;
        }
        let indent = self.line.indent;
        if self.opening.has_item_marker() {
            // The later lines of a list item hang, so one that does not is no longer part of it.
            let hangs = indent > self.opening.indent;
            return !hangs && (self.previous_is_short || indent < self.previous.indent);
        }
        // After an indented paragraph of one line, the next one's indent is no deeper.
        indent > self.previous.indent
            || (self.follows_short_opening() && indent > self.layout.margin)
    }

    /// Where nothing else marks paragraphs, a short line ends one.
    fn follows_short_last_line(&self) -> bool {
        !self.layout.marks_paragraphs && self.previous_is_short && !self.line.starts_in_lowercase()
    }

    /// Whether the paragraph so far is one short line.
    fn follows_short_opening(&self) -> bool {
        self.previous.start == self.opening.start && self.previous_is_short
    }
}
