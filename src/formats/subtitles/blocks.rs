//! Finds the cues of a subtitle file, one at a time. SRT and WebVTT are read alike, since files of
//! each borrow from the other.

use std::ops::Range;

use super::cue::Cue;
use crate::error::{Result, invalid};
use crate::limits::Limits;
use crate::text::characters::BYTE_ORDER_MARK;
use crate::text::has_final_punctuation;
use crate::text::pattern::Pattern;

/// The end time of a cue, and its settings, such as `align:start` and `X1:40`.
static END_AND_SETTINGS: Pattern =
    Pattern::new(r"^\s*\S+(?:\s+[A-Za-z][A-Za-z0-9]*:(?:\S+|\ [0-9]\S*))*");

#[derive(Clone, Copy)]
struct Line<'a> {
    text: &'a str,
    start: usize,
    /// From 1.
    number: usize,
}

impl Line<'_> {
    /// Files that were joined have a byte-order mark in the middle.
    fn trimmed(&self) -> &str {
        self.text.trim().trim_start_matches(BYTE_ORDER_MARK)
    }

    fn is_blank(self) -> bool {
        self.trimmed().is_empty()
    }

    fn is_number(self) -> bool {
        !self.is_blank() && self.trimmed().bytes().all(|byte| byte.is_ascii_digit())
    }

    fn is_timing(self) -> bool {
        timing(self.text).is_some()
    }

    /// Whether it starts one of WebVTT's blocks without speech.
    fn starts_skipped_block(self) -> bool {
        let first_word = self.trimmed().split_whitespace().next();
        matches!(first_word, Some("WEBVTT" | "NOTE"))
            || matches!(self.trimmed(), "STYLE" | "REGION")
    }
}

#[derive(Clone)]
struct Lines<'a> {
    source: &'a str,
    offset: usize,
    count: usize,
}

impl<'a> Lines<'a> {
    fn new(source: &'a str) -> Self {
        Self {
            source,
            offset: 0,
            count: 0,
        }
    }
}

impl<'a> Iterator for Lines<'a> {
    type Item = Line<'a>;

    fn next(&mut self) -> Option<Line<'a>> {
        // The first is CR LF that was converted for Windows once more.
        const LINE_ENDS: [&str; 4] = ["\r\r\n", "\r\n", "\r", "\n"];
        let start = self.offset;
        let rest = self.source.get(start..).filter(|rest| !rest.is_empty())?;
        let length = rest.bytes().position(|byte| matches!(byte, b'\r' | b'\n'));
        let (text, after) = rest.split_at(length.unwrap_or(rest.len()));
        let line_end = LINE_ENDS.iter().find(|end| after.starts_with(*end));
        self.offset += text.len() + line_end.map_or(0, |end| end.len());
        self.count += 1;
        Some(Line {
            text,
            start,
            number: self.count,
        })
    }
}

/// Whether the text starts with a cue's times, or with its number and then those.
pub fn starts_with_cue(text: &str) -> bool {
    let mut lines = Lines::new(text).filter(|line| !line.is_blank()).peekable();
    lines.next_if(|line| line.is_number());
    lines.next().is_some_and(Line::is_timing)
}

/// The cues of a file. It holds no more than one, so a file is refused before it fills the memory.
pub struct Cues<'a> {
    lines: Lines<'a>,
    limits: Limits,
    is_webvtt: bool,
    /// The cue that is being read.
    open: Option<Cue<'a>>,
    /// Whether a number came before its times.
    is_numbered: bool,
    previous: Option<Line<'a>>,
    follows_number: bool,
    is_skipping: bool,
    /// The number of the first line with text before any cue.
    pub first_stray_line: Option<usize>,
}

impl<'a> Cues<'a> {
    pub fn new(source: &'a str, limits: Limits) -> Self {
        Self {
            lines: Lines::new(source),
            limits,
            is_webvtt: source.trim_start().starts_with("WEBVTT"),
            open: None,
            is_numbered: true,
            previous: None,
            follows_number: false,
            is_skipping: false,
            first_stray_line: None,
        }
    }

    pub fn read_next(&mut self) -> Result<Option<Cue<'a>>> {
        while let Some(line) = self.lines.next() {
            let finished = self.read_line(line)?;
            self.previous = Some(line);
            if !line.is_blank() {
                self.follows_number = line.is_number();
            }
            if finished.is_some() {
                return Ok(finished);
            }
        }
        Ok(self.open.take())
    }

    /// Returns the cue before it, if the line starts another.
    fn read_line(&mut self, line: Line<'a>) -> Result<Option<Cue<'a>>> {
        let starts_block = self.previous.is_none_or(|line| line.text.is_empty());
        if line.is_blank() {
            self.is_skipping = false;
        } else if let Some((time, rest)) = timing(line.text) {
            self.is_skipping = false;
            self.is_numbered = self.follows_number;
            let mut cue = Cue::new(time);
            let text = after_settings(rest);
            if !text.is_empty() {
                let start = line.start + line.text.len() - text.len();
                cue.add_line(text, start, &self.limits)?;
            }
            return Ok(self.open.replace(cue));
        } else if self.is_skipping
            || (self.is_webvtt && starts_block && line.starts_skipped_block())
        {
            self.is_skipping = true;
        } else if is_broken_timing(line.text) {
            return Err(invalid!(
                "line {}: a cue's times must look like 00:01:02,500 --> 00:01:04,000",
                line.number
            ));
        } else if !self.is_identifier(line) {
            match &mut self.open {
                Some(cue) => cue.add_line(line.text, line.start, &self.limits)?,
                None => self.first_stray_line = self.first_stray_line.or(Some(line.number)),
            }
        }
        Ok(None)
    }

    /// Whether a line is the number or name of the next cue, and not text of the open one.
    fn is_identifier(&self, line: Line<'_>) -> bool {
        let follows_blank = self.previous.is_none_or(Line::is_blank);
        let mut later = self.lines.clone();
        if !line.is_number() {
            // SRT has no names, so there a sentence is text even after a blank line.
            let may_be_name = self.is_webvtt
                || !(line.trimmed().contains(' ') || has_final_punctuation(line.text));
            return follows_blank && may_be_name && later.next().is_some_and(Line::is_timing);
        }
        if later.clone().next().is_some_and(Line::is_timing) {
            return follows_blank || self.is_numbered;
        }
        // Some files have a blank line after every line, and some are cut short after a number.
        follows_blank
            && self.is_numbered
            && self.open.as_ref().is_none_or(|cue| !cue.text.is_empty())
            && (later.find(|next| !next.is_blank())).is_none_or(Line::is_timing)
    }
}

/// The times in a line such as `00:01.000 --> 00:03.200 align:start`, and all after its arrow.
fn timing(line: &str) -> Option<(Range<f64>, &str)> {
    let (start, rest) = line.split_once('>')?;
    let start = start.strip_suffix('-')?.trim_end_matches('-');
    let start = seconds(start.trim().trim_start_matches(BYTE_ORDER_MARK))?;
    let end = seconds(rest.split_whitespace().next()?)?;
    Some((start..end, rest))
}

/// The text that some programs put on the line of a cue's times, given all after the arrow.
fn after_settings(rest: &str) -> &str {
    let length = END_AND_SETTINGS.find(rest).map_or(0, |found| found.end());
    rest[length..].trim_start()
}

fn is_broken_timing(line: &str) -> bool {
    line.split_once("-->").is_some_and(|(start, _)| {
        let start = start.trim();
        start.contains(':')
            && start.starts_with(|c: char| c.is_ascii_digit())
            && !start.contains(' ')
    })
}

/// Reads `01:02:03,500` or `02:03.500`. Some programs put a colon before the fraction too.
fn seconds(time: &str) -> Option<f64> {
    let (clock, fraction) = match time.matches(':').count() {
        1 => time.split_once([',', '.'])?,
        2 => time.split_once([',', '.']).unwrap_or((time, "0")),
        3 => time.rsplit_once(':')?,
        _ => return None,
    };
    let mut total = 0.0;
    for field in clock.split(':') {
        total = total * 60.0 + f64::from(field.parse::<u32>().ok()?);
    }
    let fraction: f64 = format!("0.{fraction}").parse().ok()?;
    Some(total + fraction)
}
