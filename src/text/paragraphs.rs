//! Finds the paragraphs of plain text.

use textwrap::core::display_width;

use super::sentences::is_closed;
use super::words::is_invisible;

/// What separates paragraphs in plain text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Paragraphs {
    /// Blank lines, indents, headings and list items, and line breaks where they are clearly not wrapping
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
    indent: usize,
    width: usize,
    /// The blank lines before it, and whether a form feed is among them.
    blanks: usize,
    new_page: bool,
}

fn lines(text: &str) -> Vec<Line<'_>> {
    let (mut lines, mut start, mut blanks, mut new_page) = (Vec::new(), 0, 0, false);
    for line in text.split_inclusive([
        '\n', '\r', '\u{b}', '\u{c}', '\u{85}', '\u{2028}', '\u{2029}',
    ]) {
        let visible = line.trim_matches(|c: char| c.is_whitespace() || is_invisible(c));
        if !visible.is_empty() {
            let margin = &line[..line.len() - line.trim_start().len()];
            let indent = margin.chars().map(|c| if c == '\t' { 4 } else { 1 }).sum();
            let width = indent + display_width(visible);
            lines.push(Line {
                start: start + margin.len(),
                text: visible,
                indent,
                width,
                blanks,
                new_page,
            });
            (blanks, new_page) = (usize::from(line.ends_with('\u{2029}')), false);
        } else if !(line == "\n" && text[..start].ends_with(['\r', '\u{c}']) || line == "\u{c}") {
            blanks += 1;
        }
        new_page |= line.ends_with('\u{c}');
        start += line.len();
    }
    lines
}

impl Line<'_> {
    fn goes_on(&self) -> bool {
        self.text.starts_with(char::is_lowercase)
    }

    /// Its width if the first word of the next line had been put on it.
    fn with_word_of(&self, next: &Self) -> usize {
        self.width
            + 1
            + next
                .text
                .split_whitespace()
                .next()
                .map_or(0, |word| display_width(word).min(20))
    }

    /// A bullet, a number or letter with its stop or bracket, or a heading's hashes, and then a space.
    fn is_item(&self) -> bool {
        let Some((mark, _)) = self.text.split_once(char::is_whitespace) else {
            return false;
        };
        let counter = mark
            .strip_prefix('(')
            .unwrap_or(mark)
            .strip_suffix(['.', ')'])
            .unwrap_or_default();
        mark.chars().count() == 1
            && mark.starts_with(['-', '*', '+', '•', '‣', '◦', '▪', '●', '·', '–'])
            || mark.bytes().all(|byte| byte == b'#')
            || !counter.is_empty()
                && counter.split('.').all(|part| {
                    (1..=2).contains(&part.len()) && part.bytes().all(|b| b.is_ascii_digit())
                })
            || counter.len() == 1
                && mark.ends_with(')')
                && counter.starts_with(|c: char| c.is_ascii_alphabetic())
    }

    /// The dashes or equals signs under a heading.
    fn is_rule(&self) -> bool {
        self.text.len() > 2 && self.text.chars().all(|c| "=-_~".contains(c))
    }
}

/// How a text is laid out as a whole.
struct Layout {
    /// Single line breaks end paragraphs, as opposed to wrapping them.
    unwrapped: bool,
    /// The blank lines between two lines of one paragraph: 1 in double-spaced text.
    spacing: usize,
    /// Blank lines or indents mark the paragraphs.
    marked: bool,
    /// A line is short if it would stay below this with the next line's first word.
    reach: usize,
    margin: usize,
}

impl Layout {
    fn of(lines: &[Line<'_>]) -> Self {
        let pairs = |blanks: usize| {
            lines
                .windows(2)
                .filter(move |pair| pair[1].blanks == blanks && !pair[1].new_page)
        };
        let mut widths: Vec<_> = lines.iter().map(|line| line.width).collect();
        widths.sort_unstable();
        let width = widths.get(widths.len() * 9 / 10).copied().unwrap_or(0);
        let is_cut = |pair: &&[Line<'_>]| !is_closed(pair[0].text) && pair[1].goes_on();
        let is_full =
            |line: &Line<'_>| (40..=WIDEST_WRAP).contains(&width) && 4 * line.width >= 3 * width;
        let wrapped = |blanks| {
            pairs(blanks)
                .filter(|pair| is_cut(pair) || !is_closed(pair[0].text) && is_full(&pair[0]))
                .count()
        };
        let double = pairs(0).count() == 0
            && pairs(1).count() > 3
            && 2 * pairs(1)
                .filter(is_cut)
                .filter(|pair| is_full(&pair[0]))
                .count()
                > pairs(1).count();
        let (spacing, margin) = (
            usize::from(double),
            lines.iter().map(|line| line.indent).min().unwrap_or(0),
        );
        let (breaks, has_blanks) = (
            pairs(spacing).count(),
            lines
                .iter()
                .skip(1)
                .any(|line| line.blanks > spacing && !line.new_page),
        );
        let unwrapped = match has_blanks {
            true => {
                2 * pairs(spacing)
                    .filter(|pair| pair[0].width > WIDEST_WRAP && is_closed(pair[0].text))
                    .count()
                    > breaks
            }
            false => 3 * wrapped(spacing) < breaks || width > WIDEST_WRAP,
        };
        let indents = pairs(spacing).any(|pair| {
            pair[1].indent > pair[0].indent && is_closed(pair[0].text) && !pair[0].is_item()
        });
        // Breaks in mid-sentence show how exactly the lines were filled; in proportional type, not very.
        let reaches: Vec<_> = pairs(spacing)
            .filter(is_cut)
            .map(|pair| pair[0].with_word_of(&pair[1]))
            .collect();
        let exact = reaches
            .iter()
            .min()
            .filter(|_| reaches.len() > 2)
            .map_or(0, |&least| width.min(least * 19 / 20));
        Self {
            unwrapped,
            spacing,
            marked: has_blanks || indents,
            reach: exact.max(width * 3 / 4),
            margin,
        }
    }

    /// Whether `line` starts a paragraph. `opening` is the first line of the one that `before` is in.
    fn breaks(&self, opening: &Line<'_>, before: &Line<'_>, line: &Line<'_>) -> bool {
        let (closed, is_first) = (is_closed(before.text), opening.start == before.start);
        let short = before.with_word_of(line) < self.reach;
        let cut = !closed && !before.text.ends_with(':') && (line.goes_on() || !short);
        if line.new_page {
            return !cut
                && (short
                    || self.unwrapped
                    || line.blanks > self.spacing
                    || line.indent > before.indent);
        } else if line.is_rule() || line.blanks > self.spacing {
            return line.blanks > self.spacing;
        }
        let item = line.is_item() && (!cut || short || opening.is_item());
        let heading = before.is_rule()
            || before.text.starts_with("# ")
            || is_first && short && !closed && !before.text.ends_with(',') && !line.goes_on();
        // The lines of a list item hang, and what is not indented after it is no longer part of it.
        let indented = match opening.is_item() {
            true => line.indent <= opening.indent && !cut && (short || before.indent > line.indent),
            false => {
                !cut && (line.indent > before.indent
                    || is_first && short && line.indent > self.margin)
            }
        };
        self.unwrapped || item || heading || indented || !self.marked && short && !line.goes_on()
    }
}

/// Where each paragraph starts.
pub fn find(text: &str, rule: Paragraphs) -> Vec<usize> {
    let lines = lines(text);
    let (layout, mut starts) = (Layout::of(&lines), Vec::from_iter(lines.first()));
    for pair in lines.windows(2) {
        let breaks = match rule {
            Paragraphs::Auto => layout.breaks(starts[starts.len() - 1], &pair[0], &pair[1]),
            Paragraphs::BlankLine => pair[1].blanks > 0,
            Paragraphs::Line => true,
        };
        starts.extend(breaks.then_some(&pair[1]));
    }
    starts.into_iter().map(|line| line.start).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_way_of_laying_out_text() {
        let count = |text: &str| find(text, Paragraphs::Auto).len();
        assert_eq!(
            find("  Title\r\n\r\nOne\r\ntwo.\r\n", Paragraphs::Auto),
            [2, 11]
        );
        assert_eq!(count("Title\r\rOne\rtwo.\r"), 2);
        assert_eq!(count("Title\nIt rained.\nWe left."), 3);
        assert_eq!(count("It rained and\nso we\nleft. Then\nIt stopped."), 1);
        assert_eq!(
            count(&format!("Title\n\n{0}\n{0}\n{0}", "It rained. ".repeat(20))),
            4
        );
        assert_eq!(count(" \n"), 0);
        assert_eq!(find("a,\nb", Paragraphs::Line).len(), 2);
        assert_eq!(find("A.\nB.", Paragraphs::BlankLine).len(), 1);
    }

    /// `¶` marks where a paragraph must start.
    #[track_caller]
    fn assert_finds(marked: &str) {
        let mut text = marked.replace('¶', "");
        find(&text, Paragraphs::Auto)
            .into_iter()
            .rev()
            .for_each(|start| text.insert(start, '¶'));
        assert_eq!(text, marked);
    }

    #[test]
    fn wrapped_text_with_indents_short_lines_pages_and_lists() {
        let [a, b, c] = [
            "The town repaired the footbridge because the spring",
            "flood had loosened its piers, as the council said in",
            "March. The work took six weeks and cost very little.",
        ];
        assert_finds(&format!(
            "¶Title\n    ¶{a}\n{b}\n{c}\n\t¶{a}\n{b}\nMay.\n\t¶Yes.\n\t¶No."
        ));
        assert_finds(&format!(
            "¶Title\n¶{a}\n{b}\n{c}\n{a}\nflood came.\n¶A heading\n¶{a}\n{b}"
        ));
        assert_finds(&format!(
            "¶{a}\n\n\u{c}{b}\n\u{c}{c}\n\n\u{c}¶{a}\n{b}\n\u{200b}\n¶{a}"
        ));
        assert_finds(&format!(
            "¶Title\n=====\n¶{a}\n{b}\n12. Then\n\n¶Bring:\n¶- {a}\n  {b}\n¶• tea\n¶2) milk\n¶{c}"
        ));
        assert_finds(&format!("¶{a}\n\n{b}\n\n{b}\n\n{b}\n\n{c}\n\n\n¶{a}"));
        assert_finds(
            "¶It rained.\nWe left the harbour before the boats came in.\n\n¶It stopped.\nWe came back.",
        );
    }
}
