//! Finds what rolling captions repeat. In those, a cue shows the end of the one before it again,
//! and adds a line or a few words.

use super::cue::Cue;
use crate::text::has_final_punctuation;
use crate::text::words::split_at_whitespace;

/// No more lines than this stay on the screen.
const MAX_ROLLING_LINES: usize = 4;

/// After a longer gap, in seconds, the same words have been said again.
const MAX_GAP: f64 = 0.5;

/// Words that are shown again within this many seconds have stayed on the screen.
const MAX_UNSEEN_GAP: f64 = 0.05;

const MIN_TELLING_WORDS: usize = 4;

/// The start of a cue that the one before it ended with.
pub struct Overlap {
    /// Where it ends in the cue's text.
    pub end: usize,
    /// Whether the cue has more words after it.
    is_continued: bool,
    /// Whether it is a repeat even in a file whose other cues do not roll: long lines stay on the
    /// screen, and their sentence goes on below them.
    pub is_telling: bool,
}

/// Whether the captions roll. People repeat themselves too, but not in every other cue.
pub fn are_rolling(cues: &[Cue<'_>]) -> bool {
    let pairs = cues.array_windows();
    let overlaps = Vec::from_iter(pairs.filter_map(|[previous, cue]| overlap(previous, cue)));
    let continued = overlaps.iter().filter(|overlap| overlap.is_continued);
    2 * overlaps.len() >= cues.len() && continued.count() >= 2
}

/// The longest run of the last lines of `previous` that `cue` starts with.
pub fn overlap(previous: &Cue<'_>, cue: &Cue<'_>) -> Option<Overlap> {
    let gap = cue.time.start - previous.time.end;
    if gap > MAX_GAP || has_new_voice(previous, cue) {
        return None;
    }
    let mut lines: Vec<&str> = previous.lines().rev().take(MAX_ROLLING_LINES).collect();
    lines.reverse();
    let end = (0..lines.len()).find_map(|first| end_of_repeat(&lines[first..], &cue.text))?;

    let (repeat, rest) = cue.text.split_at(end);
    let is_continued = !rest.trim().is_empty();
    let is_open_line = rest.trim_start_matches(' ').starts_with('\n')
        && !has_final_punctuation(repeat)
        && repeat.split_whitespace().count() >= MIN_TELLING_WORDS;
    Some(Overlap {
        end,
        is_continued,
        is_telling: is_continued && is_open_line && gap <= MAX_UNSEEN_GAP,
    })
}

fn has_new_voice(previous: &Cue<'_>, cue: &Cue<'_>) -> bool {
    let is_new = |name| previous.voices.iter().all(|&(_, known)| known != name);
    !previous.voices.is_empty() && cue.voices.first().is_some_and(|&(_, name)| is_new(name))
}

/// Where the words of `lines` end in `text`, if it starts with them.
fn end_of_repeat(lines: &[&str], text: &str) -> Option<usize> {
    let mut words = split_at_whitespace(text);
    let mut end = 0;
    for expected in lines.iter().flat_map(|line| line.split_whitespace()) {
        let word = words
            .next()
            .filter(|word| text[word.clone()] == *expected)?;
        end = word.end;
    }
    Some(end)
}
