//! Covers up the syntax that site generators add to Markdown, which the parser would take for text.
//!
//! Every byte keeps its offset.

use std::borrow::Cow;
use std::ops::Range;

use pulldown_cmark::{Event, Options, Parser, Tag};

use super::templates::{self, Braces};
use crate::text::pattern::Pattern;

/// It means nothing in Markdown. Unlike a space, it neither indents a line nor ends a link's target.
const FILLER: char = '%';

const EXTENSIONS: Options = Options::ENABLE_TABLES
    .union(Options::ENABLE_FOOTNOTES)
    .union(Options::ENABLE_STRIKETHROUGH)
    .union(Options::ENABLE_TASKLISTS)
    .union(Options::ENABLE_MATH);

/// YAML or TOML at the very start. Two rules with prose between them are none.
static FRONT_MATTER: Pattern = Pattern::new(
    r#"(?mR)\A\u{feff}? \s* (?:
        ---[\ \t]*\r?\n (?:[\ \t]*(?:\#.*)?\r?\n)* ["']?[\w$.-]+(?:\ [\w-]+)?["']?\ ?:(?:[\ \t].*)?$
        (?s:.*?) ^(?:---|\.\.\.)
      | \+\+\+[\ \t]*$ (?s:.*?) ^\+\+\+
    )[\ \t]*$"#,
);

/// Whole lines that are not prose.
static OTHER_LINES: Pattern = Pattern::new(
    r#"(?mR)^(?:
        import\ (?:[^\r\n{}]*\{[^{}`]*\}\ from\ |[^\r\n{}]*\ from\ )?['"][^\s'"]+['"];?  # MDX
      | export\ (?:const\ \S+\ =\ .*;|default\ \S+;)
      | \[\[?_?(?:TOC|toc)_?\]\]?
      | [\ \t]*\$\$[\ \t]*\r?\n (?:[\ \t]*[^\s`$][^\n`$]*\n)+ [\ \t]*\$\$  # a display formula
    )[\ \t]*$"#,
);

/// A line that opens or closes a box of text, such as a tip or a warning.
static BOX_LINE: Pattern = Pattern::new(
    r#"(?mR)^(?:
        [\ \t>]* (?<fence> :{3,} [\ \t]* (?:\{.*\}|[A-Za-z-]*) )
      | [\ \t]* >[\ \t>]* (?<alert> \[![A-Za-z-]+\][+-]? )
      | [\ \t>]* (?<indented>
            (?:!!!|\?\?\?\+?) \ ? (?:[a-z-]{3,}(?:\ inline(?:\ end)?)?|[A-Z][a-z]{2,}(?:\ "|$))
          | ===\ "
        )
    )
    [\ \t"\[]* (?<title>.*?) [\ \t"\]:]* $"#,
);

/// What follows the dollar sign in `$10 for` and `$2.5m, which`.
static PRICE_IN_PROSE: Pattern = Pattern::new(r"^[0-9][0-9.,]*[kKmMB]?[.,;]?\s[A-Za-z]{2}");

/// Two copies of a source, each as long as it.
pub struct Masked {
    /// What the parser reads.
    syntax: String,
    /// The source with spaces for all that is covered up.
    pub visible: String,
    /// The line ends, ascending, that follow the title of a box.
    title_ends: Vec<usize>,
    /// Where the front matter ends, or 0.
    pub front_matter_end: usize,
}

impl Masked {
    /// `source` is from [`with_line_feeds`].
    pub fn new(source: &str) -> Self {
        let front_matter_end = FRONT_MATTER.find(source).map_or(0, |found| found.end());
        let mut source = Cow::Borrowed(source);
        if front_matter_end > 0 {
            overwrite(source.to_mut(), 0..front_matter_end, ' ');
        }
        let source = source.as_ref();
        let mut masked = Self {
            syntax: source.to_owned(),
            visible: source.to_owned(),
            title_ends: Vec::new(),
            front_matter_end,
        };
        for lines in OTHER_LINES.find_iter(source) {
            masked.cover(lines.range(), ' ');
        }
        masked.cover_box_lines(source);
        masked.disarm_prices(source);
        masked.cover_template_tags(source);
        masked
    }

    /// The parser's events, each with its range of the source.
    pub fn events(&self) -> impl Iterator<Item = (Event<'_>, Range<usize>)> {
        Parser::new_ext(&self.syntax, EXTENSIONS).into_offset_iter()
    }

    /// The text of an event at `range`, with what is visible in place of each filler.
    pub fn restore<'a>(&self, text: &'a str, range: Range<usize>) -> Cow<'a, str> {
        if !text.contains(FILLER) {
            return Cow::Borrowed(text);
        }
        let mut originals = self.syntax[range.clone()]
            .match_indices(FILLER)
            .map(|(index, _)| char::from(self.visible.as_bytes()[range.start + index]));
        text.chars()
            .map(|c| match c {
                FILLER => originals.next().unwrap_or(FILLER),
                _ => c,
            })
            .collect()
    }

    /// Whether the line break at `range` follows the title of a box.
    pub fn ends_title(&self, range: &Range<usize>) -> bool {
        let next = self.title_ends.partition_point(|&end| end < range.start);
        self.title_ends
            .get(next)
            .is_some_and(|end| range.contains(end))
    }

    fn cover(&mut self, range: Range<usize>, filler: char) {
        overwrite(&mut self.syntax, range.clone(), filler);
        overwrite(&mut self.visible, range, ' ');
    }

    /// Leaves only the title, if there is one.
    fn cover_box_lines(&mut self, source: &str) {
        const ITEM_MARKER: &str = "-   ";
        for line in BOX_LINE.captures_iter(source) {
            let marker = line.iter().skip(1).flatten().next();
            let (Some(marker), Some(title)) = (marker, line.name("title")) else {
                continue;
            };
            let start = marker.start();
            let end = line.get_match().end();
            let is_indented = line.name("indented").is_some();
            if title.is_empty() && !is_indented {
                self.cover(start..end, ' ');
                continue;
            }
            self.cover(start..title.start(), FILLER);
            self.cover(title.end()..end, FILLER);
            self.title_ends.push(end);
            if is_indented {
                // Only as the contents of a list item are the indented lines not code.
                let range = start..start + ITEM_MARKER.len();
                self.syntax.replace_range(range, ITEM_MARKER);
            }
        }
    }

    /// Keeps the parser from finding a formula in `$5-$10`. As in Pandoc, a formula's closing
    /// dollar sign has no space before it and no digit after it.
    fn disarm_prices(&mut self, source: &str) {
        let starts_with_digit = |text: &str| text.starts_with(|c: char| c.is_ascii_digit());
        for (offset, _) in source.match_indices('$') {
            let rest = &source[offset + 1..];
            if !starts_with_digit(rest) || source[..offset].ends_with(['\\', '$']) {
                continue;
            }
            let opens_formula = rest.split_once('$').is_some_and(|(inside, after)| {
                !inside.ends_with(char::is_whitespace)
                    && !starts_with_digit(after)
                    && !inside.contains('`')
                    && !PRICE_IN_PROSE.is_match(inside)
            });
            if !opens_formula && self.syntax.as_bytes()[offset] == b'$' {
                overwrite(&mut self.syntax, offset..offset + 1, FILLER);
            }
        }
    }

    fn cover_template_tags(&mut self, source: &str) {
        if !templates::has_any(source) {
            return;
        }
        for braces in templates::find(source, &self.literal_ranges()) {
            match braces {
                Braces::Hidden(range) => self.cover(range, FILLER),
                // `restore` takes each filler for one character.
                Braces::Variable(range) if source[range.clone()].is_ascii() => {
                    overwrite(&mut self.syntax, range, FILLER);
                }
                Braces::Variable(_) => {}
            }
        }
    }

    /// The code and the formulas, in which braces are only braces.
    fn literal_ranges(&self) -> Vec<Range<usize>> {
        self.events()
            .filter(|(event, _)| match event {
                Event::Code(_) | Event::InlineMath(_) | Event::DisplayMath(_) => true,
                Event::Start(Tag::CodeBlock(kind)) => kind.is_fenced(),
                _ => false,
            })
            .map(|(_, range)| range)
            .collect()
    }
}

/// The source with a line feed for each lone carriage return, after which the parser finds no end of
/// a code block.
pub fn with_line_feeds(source: &str) -> Cow<'_, str> {
    let mut copy = Cow::Borrowed(source);
    for (offset, _) in source.match_indices('\r') {
        if !source[offset + 1..].starts_with('\n') {
            copy.to_mut().replace_range(offset..offset + 1, "\n");
        }
    }
    copy
}

/// Writes an ASCII character over each byte of the range, other than line ends.
fn overwrite(text: &mut String, range: Range<usize>, filler: char) {
    let replacement: String = text.as_bytes()[range.clone()]
        .iter()
        .map(|&byte| match byte {
            b'\n' | b'\r' => char::from(byte),
            _ => filler,
        })
        .collect();
    text.replace_range(range, &replacement);
}
