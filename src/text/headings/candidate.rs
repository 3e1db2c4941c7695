//! Tells whether a paragraph, taken alone, has the form of a heading.

use crate::text::paragraphs::Line;
use crate::text::pattern::Pattern;

/// In columns.
const MAX_WIDTH: usize = 100;
const MAX_NUMBERED_WORDS: usize = 12;

/// The words that name a division of a book, the largest kinds first.
const DIVISIONS: [&str; 5] = [
    "volume",
    "book",
    "part act teil partie parte",
    "chapter appendix kapitel chapitre capítulo capitolo hoofdstuk глава",
    "section scene",
];
const CHAPTER_RANK: usize = 3;

/// What follows such a word: a number, and perhaps a title.
static DIVISION_NUMBER: Pattern = Pattern::new(
    r"^(?<number> [0-9]+(?:\.[0-9]+)* | [IVXLC]+ | [A-H] | (?i-u:
            one|two|three|four|five|six|seven|eight|nine|ten|eleven|twelve|[a-z]+teen
          | (?:twen|thir|for|fif|six|seven|eigh|nine)ty(?:-[a-z]+)? ))
      (?:\ of\ [0-9]+)?
      (?: [.:]? | \ ?(?:[.:]\ |[.]?[—–-]+).+ | \ +\p{Lu}.*[^.] )$",
);

static CHINESE_CHAPTER: Pattern =
    Pattern::new(r"^第(?<number>[0-9一二三四五六七八九十百零〇]+)[章回](?:\s[^。]*)?$");

/// The dots or the gap before a page number, or between the columns of a table.
static COLUMNS: Pattern = Pattern::new(r"(?:\.\ ?){3,}\ *[0-9]+$ | (?:\t|\ \ )[0-9]+$");

/// How a heading is marked. Within one variant, a greater rank is a smaller heading.
#[derive(Clone, Copy, PartialEq)]
pub enum Style {
    Hashes {
        rank: usize,
    },
    Underlined {
        rank: usize,
    },
    /// By a word such as "Chapter", or by a number alone.
    Counted {
        rank: usize,
    },
}

impl Style {
    /// Whether a heading of this style is known to end the section of one in the `other`.
    pub fn ends(self, other: Self) -> bool {
        match (self, other) {
            (Self::Hashes { rank }, Self::Hashes { rank: other })
            | (Self::Underlined { rank }, Self::Underlined { rank: other })
            | (Self::Counted { rank }, Self::Counted { rank: other }) => rank <= other,
            _ => false,
        }
    }
}

pub struct Candidate {
    /// The index of its paragraph.
    pub paragraph: usize,
    pub style: Style,
    pub title: String,
    /// The parts of `2.1`, if nothing but that number marks it.
    pub number: Vec<usize>,
    /// Whether it is counted, and the first of its kind.
    pub is_first: bool,
}

impl Candidate {
    pub fn read(paragraph: usize, lines: &[Line<'_>]) -> Option<Self> {
        let is_unfit = |line: &Line<'_>| line.width > MAX_WIDTH || line.quote_depth > 0;
        if lines.len() > 2 || lines.iter().any(is_unfit) {
            return None;
        }
        let candidate = match lines {
            [line] => Self::with_hashes(line)
                .or_else(|| Self::division(&line.text))
                .or_else(|| Self::numbered(&line.text)),
            [line, underline] if underline.is_underline() => Self::underlined(line, underline),
            [number, title] if number.text.split_whitespace().count() == 2 => {
                Self::division(&format!("{} {}", number.text, title.text))
            }
            _ => None,
        }?;
        Some(Self {
            paragraph,
            ..candidate
        })
    }

    fn new(style: Style, title: &str) -> Self {
        Self {
            paragraph: 0,
            style,
            title: title.to_owned(),
            number: Vec::new(),
            is_first: false,
        }
    }

    fn with_hashes(line: &Line<'_>) -> Option<Self> {
        let rank = line.heading_hashes()?;
        let title = line.text[rank..].trim_start();
        let title = match title.rsplit_once(' ') {
            Some((words, closing)) if closing.bytes().all(|byte| byte == b'#') => words,
            _ => title,
        };
        let is_heading = line.indent == 0 && title.contains(char::is_alphanumeric);
        is_heading.then(|| Self::new(Style::Hashes { rank }, title.trim_end()))
    }

    /// A rule under a signature, a sentence or a table's header is no underline.
    fn underlined(line: &Line<'_>, underline: &Line<'_>) -> Option<Self> {
        let rank = "=-~_".find(underline.text.chars().next()?)?;
        let is_heading = line.text.contains(char::is_alphanumeric)
            && !line.text.ends_with(['.', ',', ';'])
            && !line.text.contains(['|', '\t'])
            && !line.text.contains("   ");
        is_heading.then(|| Self::new(Style::Underlined { rank }, &line.text))
    }

    fn division(text: &str) -> Option<Self> {
        let (rank, groups) = if text.starts_with('第') {
            (CHAPTER_RANK, CHINESE_CHAPTER.captures(text)?)
        } else {
            let (name, rest) = text.split_once(char::is_whitespace)?;
            (
                division_rank(name)?,
                DIVISION_NUMBER.captures(rest.trim_start())?,
            )
        };
        if COLUMNS.is_match(text) || text.ends_with([',', ';']) {
            return None;
        }
        Some(Self {
            is_first: ["1", "i", "one", "一"].contains(&groups["number"].to_lowercase().as_str()),
            ..Self::new(Style::Counted { rank }, text)
        })
    }

    fn numbered(text: &str) -> Option<Self> {
        let number = leading_number(text)?;
        let (_, words) = text.split_once(char::is_whitespace)?;
        let is_heading = words.trim_start().starts_with(char::is_uppercase)
            && words.split_whitespace().count() <= MAX_NUMBERED_WORDS
            && !words.ends_with(['.', ',', ';', ':', '!'])
            && !COLUMNS.is_match(text);
        let rank = DIVISIONS.len() + number.len();
        is_heading.then(|| Self {
            is_first: number == [1],
            number,
            ..Self::new(Style::Counted { rank }, text)
        })
    }
}

fn division_rank(name: &str) -> Option<usize> {
    if !name.starts_with(char::is_uppercase) {
        return None;
    }
    let name = name.to_lowercase();
    DIVISIONS
        .iter()
        .position(|names| names.split(' ').any(|known| known == name))
}

/// The parts of a first word such as `2`, `2.` or `2.1`.
pub fn leading_number(text: &str) -> Option<Vec<usize>> {
    let (word, _) = text.split_once(char::is_whitespace)?;
    let parts = word.strip_suffix('.').unwrap_or(word).split('.');
    parts
        .map(|part| {
            let is_counter = part.len() <= 2 && part.starts_with(|c| matches!(c, '1'..='9'));
            part.parse().ok().filter(|_| is_counter)
        })
        .collect()
}
