//! One cue: what is shown together, when, and where the file spells it.

use std::ops::Range;

use super::markup::{Piece, pieces};
use crate::error::Result;
use crate::limits::Limits;
use crate::text::markup::Prose;
use crate::text::runs::Run;
use crate::text::words::split_at_whitespace;

pub struct Cue<'a> {
    /// In seconds.
    pub time: Range<f64>,
    /// Without markup. A line feed ends each line, and comes before each voice.
    pub text: String,
    /// The speakers that tags name, each with the offset in `text` at which it starts.
    pub voices: Vec<(usize, &'a str)>,
    runs: Vec<Run>,
}

impl<'a> Cue<'a> {
    pub fn new(time: Range<f64>) -> Self {
        Self {
            time,
            text: String::new(),
            voices: Vec::new(),
            runs: Vec::new(),
        }
    }

    /// Adds a line that starts at `start` in the file. One cue may not pass the limit on text.
    pub fn add_line(&mut self, line: &'a str, start: usize, limits: &Limits) -> Result<()> {
        for piece in pieces(line) {
            let length = self.text.len();
            match piece {
                Piece::Text(shown, in_line) => {
                    limits.check_text(length + shown.len())?;
                    self.text.push_str(&shown);
                    self.runs.push(Run {
                        in_text: length..self.text.len(),
                        in_source: start + in_line.start..start + in_line.end,
                    });
                }
                Piece::Voice(name) => {
                    self.end_line(limits)?;
                    self.voices.push((self.text.len(), name));
                }
            }
        }
        self.end_line(limits)
    }

    fn end_line(&mut self, limits: &Limits) -> Result<()> {
        limits.check_text(self.text.len())?;
        self.text.push('\n');
        Ok(())
    }

    /// The lines that are not blank.
    pub fn lines(&self) -> impl DoubleEndedIterator<Item = &str> {
        let lines = self.text.lines().map(str::trim);
        lines.filter(|line| !line.is_empty())
    }

    /// Adds `words`, which start at `start` in the cue's text, or in a copy with parts blanked out.
    pub fn add_words(&self, words: &str, start: usize, prose: &mut Prose<'_>) {
        for (index, word) in split_at_whitespace(words).enumerate() {
            if index > 0 {
                prose.end_word();
            }
            self.add_word(start + word.start..start + word.end, prose);
        }
    }

    fn add_word(&self, word: Range<usize>, prose: &mut Prose<'_>) {
        let first = self
            .runs
            .partition_point(|run| run.in_text.end <= word.start);
        let runs = self.runs[first..].iter();
        for Run { in_text, in_source } in runs.take_while(|run| run.in_text.start < word.end) {
            let part = word.start.max(in_text.start)..word.end.min(in_text.end);
            // Only a run that the file spells as it is shown has more than one word.
            let start = in_source.start + (part.start - in_text.start);
            let end = in_source.end.saturating_sub(in_text.end - part.end);
            prose.add(&self.text[part], start..end);
        }
    }
}
