//! Joins cues into sentences and paragraphs.

use super::blocks::Cues;
use super::cue::Cue;
use super::habits::Habits;
use super::repeats::overlap;
use super::sounds::{blank_out_sounds, is_music};
use super::speakers::{Label, Labels, after_turn_mark, turns};
use crate::error::{Result, invalid};
use crate::interrupt;
use crate::limits::Limits;
use crate::text::characters::takes_no_space;
use crate::text::markup::{Prose, SourceMap};
use crate::text::{Document, has_final_punctuation, sentence_ends_between, trim};

/// A silence of so many seconds between two sentences starts a paragraph.
const LONG_PAUSE: f64 = 2.0;

pub fn read(
    source: &str,
    limits: Limits,
    warnings: &mut Vec<String>,
) -> Result<(Document, SourceMap)> {
    let mut transcript = Transcript::new(source, Habits::of(source, limits)?, limits);
    let mut cues = Cues::new(source, limits);
    let mut previous = None;
    while let Some(cue) = cues.read_next()? {
        interrupt::check()?;
        transcript.add_cue(&cue, previous.as_ref());
        transcript.prose.check_limits()?;
        previous = Some(cue);
    }
    if previous.is_none() {
        return Err(invalid!(
            "it has no subtitles, which start with times such as \
             00:01:02,500 --> 00:01:04,000; if it is plain text, give --from text"
        ));
    }
    if let Some(number) = cues.first_stray_line {
        warnings.push(format!(
            "line {number}: text before the first cue is left out"
        ));
    }
    Ok(transcript.finish())
}

struct Transcript<'a> {
    prose: Prose<'a>,
    habits: Habits,
    /// The speaker that the latest tag named.
    voice: Option<&'a str>,
    /// The label that started this turn, if one did.
    label: Option<String>,
    /// Where the last line that was added starts in the prose.
    last_start: usize,
    /// When its cue ended.
    last_time: f64,
    /// Where each cue starts in the prose, if cues end clauses.
    clause_starts: Vec<usize>,
}

impl<'a> Transcript<'a> {
    fn new(source: &'a str, habits: Habits, limits: Limits) -> Self {
        Self {
            prose: Prose::new(source, limits),
            habits,
            voice: None,
            label: None,
            last_start: 0,
            last_time: 0.0,
            clause_starts: Vec::new(),
        }
    }

    fn add_cue(&mut self, cue: &Cue<'a>, previous: Option<&Cue<'_>>) {
        let repeat = previous
            .and_then(|previous| overlap(previous, cue))
            .filter(|overlap| self.habits.is_rolling || overlap.is_telling);
        let speech = blank_out_sounds(&cue.text);
        let mut voices = cue.voices.iter().peekable();
        let cue_start = self.prose.offset();
        let mut line_start = repeat.map_or(0, |overlap| overlap.end);
        for line in speech[line_start..].split_inclusive('\n') {
            let line_end = line_start + line.len();
            while let Some(&(_, name)) = voices.next_if(|(start, _)| *start < line_end) {
                if self.voice.replace(name) != Some(name) {
                    self.start_turn();
                }
            }
            for turn in turns(line) {
                let turn = trim(&speech, line_start + turn.start..line_start + turn.end);
                let starts_cue = self.prose.offset() == cue_start;
                self.add_line(cue, &speech[turn.clone()], turn.end, starts_cue);
            }
            line_start = line_end;
        }
        let added = trim(self.prose.text(), cue_start..self.prose.offset());
        if self.habits.cues_end_clauses && !added.is_empty() {
            self.clause_starts.push(added.start);
        }
    }

    /// Adds a line, or one speaker's part of it, that ends at `end` in the cue's text.
    fn add_line(&mut self, cue: &Cue<'_>, line: &str, end: usize, starts_cue: bool) {
        let mut text = after_turn_mark(line).unwrap_or(line);
        if is_music(text) {
            return;
        }
        // In some languages a dash also carries a sentence over to the next cue.
        let carries_over =
            starts_cue && !line.starts_with('>') && text.starts_with(char::is_lowercase);
        if text.len() < line.len() && !carries_over {
            self.start_turn();
        }
        if let Some(label) = Label::at_start_of(text) {
            let labels_cue = starts_cue && self.habits.labels == Labels::AtEveryCue;
            if labels_cue && self.label.as_deref() == Some(label.text) {
                text = text[label.text.len()..].trim_start();
            } else if labels_cue || self.is_speaker(label, starts_cue) {
                self.start_turn();
                self.label = Some(label.text.to_owned());
            }
        }

        let follows_pause = starts_cue && cue.time.start - self.last_time >= LONG_PAUSE;
        let cues_end_clauses = self.habits.cues_end_clauses;
        if follows_pause && (cues_end_clauses || sentence_ends_between(self.last_line(), text)) {
            self.prose.end_paragraph();
        }
        let needs_no_space =
            self.last_line().ends_with(takes_no_space) && text.starts_with(takes_no_space);
        if cues_end_clauses || !needs_no_space {
            self.prose.end_word();
        }
        if !text.is_empty() {
            self.last_start = self.prose.offset();
        }
        cue.add_words(text, end - text.len(), &mut self.prose);
        self.last_time = cue.time.end;
    }

    fn is_speaker(&self, label: Label<'_>, starts_cue: bool) -> bool {
        let follows_sentence =
            has_final_punctuation(self.last_line()) || (starts_cue && self.habits.cues_end_clauses);
        label.is_in_capitals()
            || (self.habits.labels != Labels::Rare && label.is_like_name() && follows_sentence)
    }

    fn last_line(&self) -> &str {
        &self.prose.text()[self.last_start..]
    }

    fn start_turn(&mut self) {
        self.prose.end_paragraph();
        self.label = None;
    }

    /// Without punctuation a model cannot find the sentences, so the cues give them.
    fn finish(self) -> (Document, SourceMap) {
        let (mut document, source_map) = self.prose.finish();
        if !self.clause_starts.is_empty() {
            let mut starts = [document.sentence_starts(), self.clause_starts].concat();
            starts.sort_unstable();
            starts.dedup();
            document.sentences = Some(starts);
        }
        (document, source_map)
    }
}
