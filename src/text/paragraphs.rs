//! Finds the paragraphs of plain text.

use super::sentences::is_closed;

/// What separates paragraphs in plain text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Paragraphs {
    /// Blank lines, and line breaks too where they are clearly not wrapping
    #[default]
    Auto,
    /// Blank lines only
    BlankLine,
    /// Every line break
    Line,
}

/// No one wraps text wider than this.
const WIDEST_WRAP: usize = 160;

struct Line<'a> {
    start: usize,
    text: &'a str,
    after_blank: bool,
}

fn lines(text: &str) -> Vec<Line<'_>> {
    let (mut lines, mut start, mut after_blank) = (Vec::new(), 0, true);
    for line in text.split_inclusive(['\n', '\r', '\u{c}', '\u{85}', '\u{2028}', '\u{2029}']) {
        if !line.trim().is_empty() {
            lines.push(Line { start: start + line.len() - line.trim_start().len(), text: line.trim(), after_blank });
            after_blank = line.ends_with('\u{2029}');
        } else if !(line == "\n" && text[..start].ends_with('\r')) {
            after_blank = true;
        }
        start += line.len();
    }
    lines
}

/// Whether single line breaks end paragraphs, as opposed to wrapping them.
fn breaks_are_paragraphs(lines: &[Line<'_>]) -> bool {
    let width = |line: &Line<'_>| line.text.chars().count();
    let breaks: Vec<_> = lines.windows(2).filter(|pair| !pair[1].after_blank).collect();
    if lines.iter().skip(1).any(|line| line.after_blank) {
        let unwrapped = breaks.iter().filter(|pair| width(&pair[0]) > WIDEST_WRAP && is_closed(pair[0].text));
        return 2 * unwrapped.count() > breaks.len();
    }
    let widest = lines.iter().map(width).max().unwrap_or(0);
    let is_full = |line: &Line<'_>| (40..=WIDEST_WRAP).contains(&widest) && 4 * width(line) >= 3 * widest;
    let wrapped = breaks
        .iter()
        .filter(|pair| !is_closed(pair[0].text) && (pair[1].text.starts_with(char::is_lowercase) || is_full(&pair[0])));
    3 * wrapped.count() < breaks.len()
}

/// Where each paragraph starts.
pub fn find(text: &str, rule: Paragraphs) -> Vec<usize> {
    let lines = lines(text);
    let every_line = rule == Paragraphs::Line || rule == Paragraphs::Auto && breaks_are_paragraphs(&lines);
    lines.iter().filter(|line| every_line || line.after_blank).map(|line| line.start).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_way_of_laying_out_text() {
        let count = |text: &str| find(text, Paragraphs::Auto).len();
        assert_eq!(find("  Title\r\n\r\nOne\r\ntwo.\r\n", Paragraphs::Auto), [2, 11]);
        assert_eq!(count("Title\r\rOne\rtwo.\r"), 2);
        assert_eq!(count("Title\nIt rained.\nWe left."), 3);
        assert_eq!(count("It rained and\nso we\nleft. Then\nIt stopped."), 1);
        assert_eq!(count(&format!("Title\n\n{0}\n{0}\n{0}", "It rained. ".repeat(20))), 4);
        assert_eq!(count(" \n"), 0);
        assert_eq!(find("a,\nb", Paragraphs::Line).len(), 2);
        assert_eq!(find("A.\nB.", Paragraphs::BlankLine).len(), 1);
    }
}
