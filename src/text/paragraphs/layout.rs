//! Infers how a text is laid out as a whole: its wrapping, line spacing and margin.

use std::collections::HashSet;

use super::line::{Line, LineBreak, line_breaks};
use super::turns::recurring_speakers;

/// Text is taken to be wrapped only at widths from this one to [`MAX_WRAP_WIDTH`].
const MIN_WRAP_WIDTH: usize = 40;

/// No one wraps text wider than this.
const MAX_WRAP_WIDTH: usize = 160;

/// How a text is laid out. Widths are in columns.
pub struct Layout<'a> {
    /// Whether single line breaks end paragraphs, as opposed to wrapping them.
    pub is_unwrapped: bool,
    /// The blank lines between two lines of one paragraph: 1 in double-spaced text, or else 0.
    pub line_spacing: usize,
    /// Whether blank lines or indents mark the paragraphs.
    pub marks_paragraphs: bool,
    /// A line is short if it would be narrower than this even with the next line's first word.
    pub short_line_width: usize,
    /// The smallest indent.
    pub margin: usize,
    /// The names that start more than one line.
    pub speakers: HashSet<&'a str>,
}

impl<'a> Layout<'a> {
    pub fn infer(lines: &'a [Line<'a>]) -> Self {
        let text_width = text_width(lines);
        let line_spacing = usize::from(is_double_spaced(lines, text_width));
        let plain_breaks = breaks_with_spacing(lines, line_spacing);

        let has_blank_lines = lines
            .iter()
            .skip(1)
            .any(|line| line.blank_lines_before > line_spacing && !line.starts_page);
        let has_indents = plain_breaks.iter().copied().any(is_paragraph_indent);
        let is_unwrapped = if has_blank_lines {
            mostly_end_long_paragraphs(&plain_breaks)
        } else {
            are_rarely_wrapped(&plain_breaks, text_width) || text_width > MAX_WRAP_WIDTH
        };

        Self {
            is_unwrapped,
            line_spacing,
            marks_paragraphs: has_blank_lines || has_indents,
            short_line_width: short_line_width(&plain_breaks, text_width),
            margin: lines.iter().map(|line| line.indent).min().unwrap_or(0),
            speakers: recurring_speakers(lines),
        }
    }
}

/// The width of the text: the 90th percentile of the widths of its lines.
fn text_width(lines: &[Line<'_>]) -> usize {
    let mut widths: Vec<_> = lines.iter().map(|line| line.width).collect();
    widths.sort_unstable();
    widths.get(widths.len() * 9 / 10).copied().unwrap_or(0)
}

/// The breaks that have exactly this many blank lines, and no form feed.
fn breaks_with_spacing<'a>(lines: &'a [Line<'a>], blank_lines: usize) -> Vec<LineBreak<'a>> {
    line_breaks(lines)
        .filter(|LineBreak { after, .. }| after.blank_lines_before == blank_lines)
        .filter(|LineBreak { after, .. }| !after.starts_page)
        .collect()
}

/// Whether the line fills three quarters of a width at which text might be wrapped.
fn is_full(line: &Line<'_>, text_width: usize) -> bool {
    (MIN_WRAP_WIDTH..=MAX_WRAP_WIDTH).contains(&text_width) && 4 * line.width >= 3 * text_width
}

/// Whether no two lines touch, and most single blank lines follow a full line in mid-sentence.
fn is_double_spaced(lines: &[Line<'_>], text_width: usize) -> bool {
    const MIN_BREAKS: usize = 4;
    if !breaks_with_spacing(lines, 0).is_empty() {
        return false;
    }
    let breaks = breaks_with_spacing(lines, 1);
    let wrapped = breaks
        .iter()
        .filter(|line_break| line_break.is_mid_sentence())
        .filter(|line_break| is_full(line_break.before, text_width))
        .count();
    breaks.len() >= MIN_BREAKS && 2 * wrapped > breaks.len()
}

/// Whether an indent follows the end of a sentence, other than in a list item.
fn is_paragraph_indent(LineBreak { before, after }: LineBreak<'_>) -> bool {
    after.indent > before.indent && before.ends_sentence() && !before.has_item_marker()
}

/// Whether most breaks follow the end of a sentence, on a line too wide to have been wrapped.
fn mostly_end_long_paragraphs(breaks: &[LineBreak<'_>]) -> bool {
    let long_paragraphs = breaks
        .iter()
        .filter(|LineBreak { before, .. }| before.width > MAX_WRAP_WIDTH && before.ends_sentence())
        .count();
    2 * long_paragraphs > breaks.len()
}

/// Whether fewer than a third of the breaks look like wrapping.
fn are_rarely_wrapped(breaks: &[LineBreak<'_>], text_width: usize) -> bool {
    let wrapped = breaks
        .iter()
        .filter(|&&line_break| looks_wrapped(line_break, text_width))
        .count();
    3 * wrapped < breaks.len()
}

fn looks_wrapped(LineBreak { before, after }: LineBreak<'_>, text_width: usize) -> bool {
    !before.ends_sentence() && (after.starts_in_lowercase() || is_full(before, text_width))
}

/// The width below which a line is short: from three quarters of the text's width to all of it.
///
/// Breaks in mid-sentence show how exactly the lines were filled. In proportional type that is not
/// very exactly.
fn short_line_width(breaks: &[LineBreak<'_>], text_width: usize) -> usize {
    const MIN_BREAKS: usize = 3;
    let lower_bound = text_width * 3 / 4;
    let overflow_widths: Vec<_> = breaks
        .iter()
        .filter(|line_break| line_break.is_mid_sentence())
        .map(|line_break| line_break.width_with_next_word())
        .collect();
    match overflow_widths.iter().min() {
        Some(narrowest) if overflow_widths.len() >= MIN_BREAKS => {
            let with_tolerance = narrowest * 19 / 20;
            with_tolerance.clamp(lower_bound, text_width)
        }
        _ => lower_bound,
    }
}
