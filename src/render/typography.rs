//! Setting text without a font: its direction, its approximate width and its line breaks.

use std::ops::Range;

use textwrap::core::display_width;
use unicode_segmentation::UnicodeSegmentation;

use crate::text::characters::is_unspaced;
use crate::text::collapse_whitespace;

/// The distance between two lines of body text.
pub const LINE_HEIGHT: f32 = 15.0;

/// The width of a caption relative to body text: their font sizes are 11 and 12.
pub const CAPTION_SCALE: f32 = 0.92;

/// The width of an ordinary lower-case letter.
const LETTER_WIDTH: f32 = 6.8;

/// The direction of a text is judged by this many letters at its start.
const DIRECTION_SAMPLE: usize = 2000;

/// A space and closing punctuation, which hang past the end of a line rather than start the next.
const HANGING: [char; 10] = [' ', '，', '。', '、', '；', '：', '！', '？', '）', '”'];

/// Whether most letters are Hebrew, Arabic or of another right-to-left script.
pub fn is_right_to_left(text: &str) -> bool {
    let letters = text
        .chars()
        .filter(|c| c.is_alphabetic())
        .take(DIRECTION_SAMPLE);
    let right_to_left = letters.clone().filter(|&c| is_right_to_left_letter(c));
    2 * right_to_left.count() > letters.count()
}

/// The blocks from Hebrew to Arabic Extended-A, and the Hebrew and Arabic presentation forms.
fn is_right_to_left_letter(c: char) -> bool {
    matches!(c, '\u{590}'..='\u{8ff}' | '\u{fb1d}'..='\u{fdff}' | '\u{fe70}'..='\u{fefc}')
}

/// About how wide a text is at a font size of 12. Without font metrics, this errs on the wide side.
pub fn text_width(text: &str) -> f32 {
    text.chars().map(char_width).sum()
}

fn char_width(c: char) -> f32 {
    match c {
        'i' | 'j' | 'l' | 't' | 'f' | 'r' | 'I' => 4.0,
        ' ' | '.' | ',' | ':' | ';' | '\'' | '!' | '(' | ')' | '-' => 4.0,
        'm' | 'w' | 'M' | 'W' | '@' | '%' | '—' => 11.0,
        _ if c.is_uppercase() => 8.7,
        _ if c.is_ascii() => LETTER_WIDTH,
        _ => {
            let terminal_columns = display_width(c.encode_utf8(&mut [0; 4]));
            LETTER_WIDTH * terminal_columns as f32
        }
    }
}

/// Breaks a text into lines of at most `max_width`. A word that is wider than that, or in a script
/// without spaces, may be broken between any two graphemes.
pub fn wrap(text: &str, max_width: f32) -> Vec<String> {
    let mut lines = LineFiller::new(max_width);
    for word in collapse_whitespace(text).split_inclusive(' ') {
        let fits_a_line = text_width(word.trim_end()) <= max_width;
        if fits_a_line && !word.starts_with(is_unspaced) {
            lines.push(word);
            continue;
        }
        for grapheme in word.graphemes(true) {
            if grapheme.starts_with(HANGING) && !lines.is_overfull() {
                lines.push_on_current_line(grapheme);
            } else {
                lines.push(grapheme);
            }
        }
    }
    lines.finish()
}

/// A line of an EDU.
pub struct Line {
    pub text: String,
    /// Bytes of `text`, in ascending order.
    pub underlined: Vec<Range<usize>>,
}

impl Line {
    pub fn plain(text: &str) -> Self {
        Self {
            text: text.to_owned(),
            underlined: Vec::new(),
        }
    }
}

/// As [`wrap`]. `underlined` are bytes of the text with single spaces, in ascending order.
pub fn wrap_underlined(text: &str, underlined: &[Range<usize>], max_width: f32) -> Vec<Line> {
    let mut lines = Vec::new();
    let mut start = 0;
    for line in wrap(text, max_width) {
        let text = line.trim_end().to_owned();
        let end = start + text.len();
        let within = underlined
            .iter()
            .filter(|range| range.start < end && start < range.end)
            .map(|range| range.start.max(start) - start..range.end.min(end) - start);
        lines.push(Line {
            text,
            underlined: within.collect(),
        });
        start += line.len();
    }
    lines
}

/// Fills lines greedily.
struct LineFiller {
    max_width: f32,
    full_lines: Vec<String>,
    line: String,
    line_width: f32,
}

impl LineFiller {
    fn new(max_width: f32) -> Self {
        Self {
            max_width,
            full_lines: Vec::new(),
            line: String::new(),
            line_width: 0.0,
        }
    }

    fn is_overfull(&self) -> bool {
        self.line_width > self.max_width
    }

    /// Adds `text`, on a new line if it does not fit. A trailing space need not fit.
    fn push(&mut self, text: &str) {
        let overflows = self.line_width + text_width(text.trim_end()) > self.max_width;
        if overflows && self.line_width > 0.0 {
            self.full_lines.push(std::mem::take(&mut self.line));
            self.line_width = 0.0;
        }
        self.push_on_current_line(text);
    }

    fn push_on_current_line(&mut self, text: &str) {
        self.line.push_str(text);
        self.line_width += text_width(text);
    }

    /// All the lines. There is at least one.
    fn finish(mut self) -> Vec<String> {
        self.full_lines.push(self.line);
        self.full_lines
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn wrapping_keeps_to_the_width_and_loses_nothing() {
        for text in [
            "We left because it rained all day",
            "因为下雨，所以我们很早就离开了那个地方。",
            &"W".repeat(40),
        ] {
            let lines = wrap(text, 80.0);
            assert!(lines.len() > 2);
            for line in &lines {
                let without_hanging = line.trim_end_matches([' ', '，', '。']);
                assert!(text_width(without_hanging) <= 80.0);
            }
            assert_eq!(lines.concat(), text);
        }
    }
}
