//! Finds what rolling captions repeat. In those, a cue shows the end of the one before it again,
//! and adds a line or a few words.

use super::cues::Cue;

/// No more lines than this stay on the screen.
const MAX_ROLLING_LINES: usize = 4;

/// After a longer gap, in seconds, the same words have been said again.
const MAX_GAP: f64 = 0.5;

/// Whole lines with this many words are a repeat even in a file whose other cues do not roll.
const MIN_TELLING_WORDS: usize = 4;

/// The start of a cue that the one before it ended with.
#[derive(Clone, Copy, Default)]
struct Overlap {
    words: usize,
    /// Whether the cue has more words after it.
    is_continued: bool,
    ends_with_line: bool,
}

/// For each cue, how many of its first words are repeats.
pub fn repeated_words(cues: &[Cue]) -> Vec<usize> {
    let mut overlaps = vec![Overlap::default()];
    overlaps.extend(cues.windows(2).map(|pair| overlap(&pair[0], &pair[1])));

    // People repeat themselves too, but not in every other cue.
    let overlap_count = overlaps.iter().filter(|overlap| overlap.words > 0).count();
    let is_rolling =
        2 * overlap_count >= cues.len() && overlaps.iter().any(|overlap| overlap.is_continued);

    let mut counts = Vec::with_capacity(cues.len());
    for overlap in overlaps {
        let is_telling =
            overlap.is_continued && overlap.ends_with_line && overlap.words >= MIN_TELLING_WORDS;
        counts.push(if is_rolling || is_telling {
            overlap.words
        } else {
            0
        });
    }
    counts
}

/// The longest run of the last lines of `previous` that `cue` starts with.
fn overlap(previous: &Cue, cue: &Cue) -> Overlap {
    if cue.time.start - previous.time.end > MAX_GAP {
        return Overlap::default();
    }
    let words = words_from(cue, 0);
    let line_count = previous.lines.len();
    for first_line in line_count.saturating_sub(MAX_ROLLING_LINES)..line_count {
        let ending = words_from(previous, first_line);
        if !ending.is_empty() && words.starts_with(&ending) {
            return Overlap {
                words: ending.len(),
                is_continued: words.len() > ending.len(),
                ends_with_line: ends_line(cue, ending.len()),
            };
        }
    }
    Overlap::default()
}

fn words_from(cue: &Cue, first_line: usize) -> Vec<&str> {
    let lines = cue.lines[first_line..].iter();
    lines
        .flat_map(|line| line.text.split_whitespace())
        .collect()
}

/// Whether one of the cue's lines ends after so many words.
fn ends_line(cue: &Cue, words: usize) -> bool {
    let mut total = 0;
    cue.lines.iter().any(|line| {
        total += line.text.split_whitespace().count();
        total == words
    })
}
