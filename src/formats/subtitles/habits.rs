//! How a file is written, which decides how its cues are joined.

use super::blocks::Cues;
use super::cue::Cue;
use super::repeats::are_rolling;
use super::speakers::Labels;
use crate::error::Result;
use crate::limits::Limits;
use crate::text::characters::is_unspaced;
use crate::text::pattern::Pattern;

/// How YouTube's automatic captions, which roll, say when a word appears.
static TIMED_WORD: Pattern = Pattern::new(r"\.[0-9]{3}><c>");

/// So many cues at the start, or so many bytes of their text, show the habits of the whole file.
const SAMPLE_CUES: usize = 5_000;
const SAMPLE_BYTES: usize = 500_000;

#[derive(Clone, Copy)]
pub struct Habits {
    pub labels: Labels,
    pub is_rolling: bool,
    /// Whether the end of a cue stands for punctuation, as is usual in Chinese, Japanese and Thai.
    pub cues_end_clauses: bool,
}

impl Habits {
    pub fn of(source: &str, limits: Limits) -> Result<Self> {
        let mut cues = Cues::new(source, limits);
        let mut sample = Vec::new();
        let mut bytes = 0;
        while sample.len() < SAMPLE_CUES
            && bytes < SAMPLE_BYTES
            && let Some(cue) = cues.read_next()?
        {
            bytes += cue.text.len();
            sample.push(cue);
        }
        let is_rolling = are_rolling(&sample) || TIMED_WORD.is_match(source);
        Ok(Self {
            labels: Labels::of(&sample),
            is_rolling,
            // Rolling captions break wherever the line is full.
            cues_end_clauses: !is_rolling && are_unspaced_without_full_stops(&sample),
        })
    }
}

/// Such files may still have commas inside cues, and marks for questions and exclamations.
fn are_unspaced_without_full_stops(cues: &[Cue<'_>]) -> bool {
    let count = |test: fn(&str) -> bool| cues.iter().filter(|cue| test(cue.text.trim())).count();
    let unspaced = count(|text| text.contains(is_unspaced));
    let punctuated = count(|text| text.contains('。') || text.ends_with(['，', '、']));
    2 * unspaced > cues.len() && 5 * punctuated <= unspaced
}
