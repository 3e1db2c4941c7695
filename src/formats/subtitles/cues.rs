//! Finds the cues of a subtitle file: the lines that are shown together, and when. SRT and WebVTT
//! are read alike, since files of each borrow from the other.

use std::iter;
use std::ops::Range;

use super::line::Line;
use crate::error::{Result, invalid};

/// The words that start WebVTT's blocks without speech.
const SKIPPED_BLOCKS: [&str; 4] = ["WEBVTT", "NOTE", "STYLE", "REGION"];

pub struct Cue {
    /// In seconds.
    pub time: Range<f64>,
    pub lines: Vec<Line>,
}

#[derive(Clone, Copy)]
struct SourceLine<'a> {
    text: &'a str,
    start: usize,
}

impl SourceLine<'_> {
    fn is_blank(self) -> bool {
        self.text.trim().is_empty()
    }

    fn is_number(self) -> bool {
        // Files that were joined have a byte-order mark in the middle.
        let digits = self.text.trim().trim_start_matches('\u{feff}');
        !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit())
    }
}

/// The lines, which end in LF, CR LF or CR.
fn source_lines(source: &str) -> impl Iterator<Item = SourceLine<'_>> {
    let mut start = 0;
    iter::from_fn(move || {
        let rest = source.get(start..).filter(|rest| !rest.is_empty())?;
        let length = rest.find(['\r', '\n']).unwrap_or(rest.len());
        let line = SourceLine {
            text: &rest[..length],
            start,
        };
        start += length + 1 + usize::from(rest[length..].starts_with("\r\n"));
        Some(line)
    })
}

/// Whether the text starts with a cue's times, or with its number and then those.
pub fn starts_with_cue(text: &str) -> bool {
    let mut lines = source_lines(text)
        .filter(|line| !line.is_blank())
        .peekable();
    lines.next_if(|line| line.is_number());
    lines.next().and_then(|line| timing(line.text)).is_some()
}

pub fn read_cues(source: &str, warnings: &mut Vec<String>) -> Result<Vec<Cue>> {
    let is_webvtt = source.trim_start().starts_with("WEBVTT");
    let lines: Vec<_> = source_lines(source).collect();
    let mut cues: Vec<Cue> = Vec::new();
    let mut is_skipping = false;
    let mut first_stray_line = None;
    for (index, &line) in lines.iter().enumerate() {
        let starts_block = index == 0 || lines[index - 1].text.is_empty();
        if line.is_blank() {
            is_skipping = false;
        } else if let Some(time) = timing(line.text) {
            is_skipping = false;
            let lines = Vec::new();
            cues.push(Cue { time, lines });
        } else if is_skipping || (is_webvtt && starts_block && starts_skipped_block(line.text)) {
            is_skipping = true;
        } else if is_broken_timing(line.text) {
            return Err(invalid!(
                "line {}: a cue's times must look like 00:01:02,500 --> 00:01:04,000",
                index + 1
            ));
        } else if !is_identifier(&lines, index, cues.last()) {
            match cues.last_mut() {
                Some(cue) => cue.add_line(source, line),
                None => first_stray_line = first_stray_line.or(Some(index + 1)),
            }
        }
    }

    if cues.is_empty() {
        return Err(invalid!(
            "it has no subtitles, which start with times such as \
             00:01:02,500 --> 00:01:04,000; if it is plain text, give --from text"
        ));
    }
    if let Some(number) = first_stray_line {
        warnings.push(format!(
            "line {number}: text before the first cue is left out"
        ));
    }
    Ok(cues)
}

impl Cue {
    fn add_line(&mut self, source: &str, line: SourceLine<'_>) {
        let range = line.start..line.start + line.text.len();
        self.lines.push(Line::read(source, range));
    }
}

fn starts_skipped_block(line: &str) -> bool {
    let first_word = line.split_whitespace().next().unwrap_or_default();
    SKIPPED_BLOCKS.contains(&first_word.trim_start_matches('\u{feff}'))
}

/// Whether a line is the number or name of the next cue, and not text of the `current` one.
fn is_identifier(lines: &[SourceLine<'_>], index: usize, current: Option<&Cue>) -> bool {
    let line = lines[index];
    let later = &lines[index + 1..];
    let follows_blank = index == 0 || lines[index - 1].is_blank();
    if later
        .first()
        .is_some_and(|next| timing(next.text).is_some())
    {
        return follows_blank || line.is_number();
    }
    // Some files have a blank line after every line, and some are cut short after a number.
    let next = later.iter().find(|next| !next.is_blank());
    line.is_number()
        && follows_blank
        && current.is_none_or(|cue| !cue.lines.is_empty())
        && next.is_none_or(|next| timing(next.text).is_some())
}

/// The times in a line such as `00:01.000 --> 00:03.200 align:start`.
fn timing(line: &str) -> Option<Range<f64>> {
    let (start, rest) = line.split_once("->")?;
    let start = seconds(start.trim_end_matches('-').trim())?;
    let end = seconds(rest.split_whitespace().next()?)?;
    Some(start..end)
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
