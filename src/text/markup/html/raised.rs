//! Raised and lowered text: note marks, which are left out, and exponents and indices, which stay.

use super::element::Element;
use super::tree::Tree;

const PLAIN: &str = "0123456789+-−–=()";
const SUPERSCRIPTS: &str = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁻⁻⁼⁽⁾";
const SUBSCRIPTS: &str = "₀₁₂₃₄₅₆₇₈₉₊₋₋₋₌₍₎";

/// Signs that lead to a note, back from one, or to a heading's own address.
const NOTE_SIGNS: &str = "*∗†‡§¶#↩↑^🔗\u{fe0e}\u{fe0f}\u{200b}";

/// Raised endings of ordinals and abbreviations, as in 1st, XIXe and Mme.
const WORD_ENDINGS: &[&str] = &[
    "st", "nd", "rd", "th", "e", "er", "re", "ère", "ème", "me", "lle", "o", "os", "TM",
];

/// In lower case, and without hyphens.
#[rustfmt::skip]
const MARGIN_CLASSES: &[&str] = &[
    "lineno", "linenos", "linenum", "linenumber", "ln", "lnum", "pageno", "pagenum", "pagenumber",
    "versenum", "versenumber",
];

/// Longer raised text is small print.
const MAX_EXPONENT_CHARS: usize = 12;

/// Whether the markup shows that the node only points to a note or a source.
pub fn is_note_mark(tree: &Tree, node: usize) -> bool {
    let Some(element) = tree.element(node) else {
        return false;
    };
    if (element.name != "sup" && !links_to_anchor(element)) || is_surely_text(element) {
        return false;
    }
    let Some(text) = tree.short_text(node) else {
        return false;
    };
    let is_sign = !text.is_empty() && text.chars().all(|c| NOTE_SIGNS.contains(c));
    let is_label = is_label(&text);
    if is_sign || (is_label && has_note_class(element)) {
        return true;
    }
    if element.name != "sup" {
        return is_label && text.starts_with('[') && text.contains(|c: char| c.is_ascii_digit());
    }
    let mut neighbours = tree.subtree(node).chain([tree.parent(node)]);
    let is_linked = neighbours.any(|node| tree.element(node).is_some_and(links_to_anchor));
    let holds_link = tree.subtree(node).any(|node| tree.is(node, &["a"]));
    let is_word_ending = WORD_ENDINGS.contains(&text.as_str()) && text.len() > 1;
    text.starts_with('[')
        || (is_label && !is_word_ending && (holds_link || is_linked && is_alone(tree, node)))
}

/// Whether raised text is declared to be no note's mark.
pub fn is_surely_text(element: &Element) -> bool {
    element.has("role", &["math"])
}

/// Whether it is the number of a line or a page, which a style sheet sets in the margin.
pub fn is_margin_number(tree: &Tree, node: usize) -> bool {
    let Some(element) = tree.element(node) else {
        return false;
    };
    let is_named = element.values("class").any(|class| {
        let class = class.to_ascii_lowercase().replace(['-', '_'], "");
        MARGIN_CLASSES.contains(&class.as_str())
    });
    let is_number = |text: String| is_label(&text) && text.contains(|c: char| c.is_ascii_digit());
    is_named && tree.short_text(node).is_some_and(is_number)
}

/// Whether it is a number that only a style sheet parts from the punctuation before it.
pub fn is_set_apart(tree: &Tree, node: usize, before: &str) -> bool {
    let mut last = before.chars().rev();
    let follows_clause = last.next().is_some_and(|c| ",;.!?".contains(c))
        && last.next().is_some_and(char::is_alphabetic);
    let is_number = |text: String| !text.is_empty() && text.chars().all(|c| c.is_ascii_digit());
    follows_clause && tree.is(node, &["span"]) && tree.short_text(node).is_some_and(is_number)
}

/// Whether nothing else has text in the node's parent, as in `<a><sup>1</sup></a>`.
fn is_alone(tree: &Tree, node: usize) -> bool {
    tree.short_text(tree.parent(node)) == tree.short_text(node)
}

fn links_to_anchor(element: &Element) -> bool {
    element.link().is_some_and(|target| target.contains('#'))
}

fn has_note_class(element: &Element) -> bool {
    element.values("class").any(|class| {
        let class = class.to_ascii_lowercase();
        let is_reference = element.name == "sup" && class.contains("ref");
        is_reference || class.contains("note") || class.starts_with("fn")
    })
}

/// Whether it could name notes, as `3`, `[b]`, `iv` and `note 2` do.
fn is_label(text: &str) -> bool {
    let letters = text.chars().filter(|c| c.is_alphabetic()).count();
    !text.is_empty() && letters <= "note".len()
}

/// Whether a superscript without a link is a note's number. After a word it could as well be an
/// exponent, so only punctuation before it tells.
pub fn is_note_number(text: &str, before: &str) -> bool {
    let is_numbers = text.starts_with(|c: char| c.is_ascii_digit())
        && text.ends_with(|c: char| c.is_ascii_digit() || c == ')')
        && text
            .chars()
            .all(|c| c.is_ascii_digit() || ",-– )".contains(c));
    let follows_punctuation =
        before.ends_with(['.', ',', ';', ':', '!', '?', '"', '”', '’', '»', '。']);
    if !is_numbers {
        // A comma between two marks, or a note's letter.
        return text == "," || (follows_punctuation && is_one_small_letter(text));
    }
    follows_punctuation
}

fn is_one_small_letter(text: &str) -> bool {
    // Spanish writes its ordinals 1.º and 1.ª with a raised letter.
    matches!(text.as_bytes(), [b'b'..=b'n'])
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Position {
    Raised,
    Lowered,
}

impl Position {
    /// The sign that plain text puts before an exponent or an index.
    pub fn sign(self) -> &'static str {
        match self {
            Self::Raised => "^",
            Self::Lowered => "_",
        }
    }

    /// The text in Unicode's small characters, if there is one for each of its own.
    pub fn small_characters(self, text: &str) -> Option<String> {
        text.chars().map(|c| self.small_character(c)).collect()
    }

    fn small_character(self, c: char) -> Option<char> {
        if c.is_whitespace() {
            return Some(c);
        }
        let small = match self {
            Self::Raised => SUPERSCRIPTS,
            Self::Lowered => SUBSCRIPTS,
        };
        small
            .chars()
            .nth(PLAIN.chars().position(|plain| plain == c)?)
    }
}

/// Whether it is an exponent or an index, and not a word's ending, a sign like ® or small print.
pub fn needs_sign(text: &str) -> bool {
    text.contains(char::is_alphanumeric)
        && !WORD_ENDINGS.contains(&text)
        && text.chars().count() <= MAX_EXPONENT_CHARS
}

/// Whether an exponent or an index needs brackets, as `n-1` does and `-n` does not.
pub fn is_several_terms(text: &str) -> bool {
    let mut later = text.chars().skip(1);
    !text.starts_with('(') && later.any(|c| "+-−–/".contains(c))
}
