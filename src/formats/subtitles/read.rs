//! Joins cues into sentences and paragraphs.

use super::cues::{Cue, read_cues};
use super::line::Line;
use super::repeats::repeated_words;
use super::speakers::{Labels, after_turn_mark};
use crate::error::Result;
use crate::text::markup::{Prose, SourceMap};
use crate::text::{Document, sentence_ends_between};

/// A silence of so many seconds between two sentences starts a paragraph.
const LONG_PAUSE: f64 = 2.0;

pub fn read(source: &str, warnings: &mut Vec<String>) -> Result<(Document, SourceMap)> {
    let cues = read_cues(source, warnings)?;
    let mut transcript = Transcript {
        prose: Prose::new(source),
        labels: Labels::of(&cues),
        speaker: None,
        last_text: "",
        last_time: 0.0,
    };
    for (cue, repeats) in cues.iter().zip(repeated_words(&cues)) {
        transcript.add_cue(cue, repeats);
    }
    Ok(transcript.prose.finish())
}

struct Transcript<'a> {
    prose: Prose<'a>,
    labels: Labels,
    speaker: Option<&'a str>,
    /// The last line that was added.
    last_text: &'a str,
    /// When its cue ended.
    last_time: f64,
}

impl<'a> Transcript<'a> {
    /// Adds a cue without its first `repeats` words.
    fn add_cue(&mut self, cue: &'a Cue, mut repeats: usize) {
        for line in &cue.lines {
            let mut text = line.text.as_str();
            while repeats > 0 && !text.is_empty() {
                text = text.split_once(' ').map_or("", |(_, rest)| rest);
                repeats -= 1;
            }
            if let Some(voice) = &line.voice {
                self.turn_to(voice);
            }
            if !is_sound(after_turn_mark(text).unwrap_or(text)) {
                self.add_line(line, text, cue.time.start - self.last_time);
                self.last_time = cue.time.end;
            }
        }
    }

    /// Adds `text`, which is the end of `line` and follows a pause of so many seconds.
    fn add_line(&mut self, line: &Line, mut text: &'a str, pause: f64) {
        if let Some(speech) = after_turn_mark(text) {
            // In some languages a dash also carries a sentence over to the next cue.
            if text.starts_with('>') || !speech.starts_with(char::is_lowercase) {
                self.prose.end_paragraph();
            }
            text = speech;
        }
        if let Some(name) = self.labels.name_in(text) {
            // A name is kept only where the turn starts.
            if self.speaker == Some(name) {
                text = text[name.len() + ':'.len_utf8()..].trim_start();
            }
            self.turn_to(name);
        }
        if pause >= LONG_PAUSE && sentence_ends_between(self.last_text, text) {
            self.prose.end_paragraph();
        }

        if !(self.last_text.ends_with(is_unspaced) && text.starts_with(is_unspaced)) {
            self.prose.end_word();
        }
        line.add_to(&mut self.prose, line.text.len() - text.len());
        self.last_text = text;
    }

    fn turn_to(&mut self, speaker: &'a str) {
        if self.speaker.replace(speaker) != Some(speaker) {
            self.prose.end_paragraph();
        }
    }
}

/// Whether a line is empty or only describes a sound, as `[Music]` and `♪♪` do.
fn is_sound(text: &str) -> bool {
    let text = text.trim_matches(['♪', '♫', ' ']);
    text.is_empty() || (text.starts_with('[') && text.find(']') == Some(text.len() - 1))
}

/// Whether a character is Chinese or Japanese, which put no space between words.
fn is_unspaced(c: char) -> bool {
    matches!(c, '\u{3001}'..='\u{30ff}' | '\u{3400}'..='\u{9fff}' | '\u{ff01}'..='\u{ff60}')
}
