//! Classes of characters, and the characters that treebanks escape.

use std::borrow::Cow;
use std::ops::Range;

use super::pattern::Pattern;

pub const FORM_FEED: char = '\u{c}';
pub const SOFT_HYPHEN: char = '\u{ad}';
pub const BYTE_ORDER_MARK: char = '\u{feff}';

const ESCAPE: char = '\u{1b}';

/// What tells a terminal to change colour, move the cursor, start a link or change its character set.
static TERMINAL_CODE: Pattern =
    Pattern::new(r"\x1b (?: \[[0-?]*[@-~] | \][^\x07\x1b\s]*(?:\x07|\x1b\\) | [()][0-9A-B] )");

/// The length of every escape that [`unescape_bracket`] knows.
pub const BRACKET_ESCAPE_LENGTH: usize = 5;

/// Whether `c` is of a script written without spaces, where a word may start at any character.
pub fn is_unspaced(c: char) -> bool {
    matches!(
        c,
        '\u{e00}'..='\u{eff}' // Thai and Lao
        | '\u{1000}'..='\u{109f}' // Myanmar
        | '\u{1780}'..='\u{17ff}' // Khmer
        | '\u{3040}'..='\u{9fff}' // from kana to the CJK ideographs
        | '\u{20000}'..='\u{3ffff}' // the supplementary ideographs
    )
}

/// Whether `c` is of an unspaced script or its punctuation. Beside such a character, neither a
/// tokeniser's space nor a line break stands for a space.
pub fn takes_no_space(c: char) -> bool {
    let is_cjk_punctuation = matches!(c, '\u{3001}'..='\u{303f}');
    let is_fullwidth_form = matches!(c, '\u{ff01}'..='\u{ff5e}');
    is_unspaced(c) || is_cjk_punctuation || is_fullwidth_form
}

/// Whether `c` shows nothing, and would only split a word for the encoder.
pub fn is_invisible(c: char) -> bool {
    let sets_direction = matches!(
        c,
        '\u{200e}' | '\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}'
    );
    let has_no_width = matches!(c, SOFT_HYPHEN | '\u{200b}' | '\u{2060}' | BYTE_ORDER_MARK);
    sets_direction || has_no_width || (c.is_control() && !c.is_whitespace())
}

/// Where the text has terminal codes, such as those for colours. None holds white space.
pub fn terminal_codes(text: &str) -> Vec<Range<usize>> {
    if !text.contains(ESCAPE) {
        return Vec::new();
    }
    let codes = TERMINAL_CODE.find_iter(text);
    codes.map(|code| code.range()).collect()
}

pub fn without_terminal_codes(text: &str) -> Cow<'_, str> {
    if !text.contains(ESCAPE) {
        return Cow::Borrowed(text);
    }
    TERMINAL_CODE.replace_all(text, "")
}

/// How many `>` at the start of a line's word mark the line as quoted. Those of `>5` and `>=` do not.
pub fn quote_marks(word: impl IntoIterator<Item = char>) -> usize {
    let mut count = 0;
    for c in word {
        match c {
            '>' => count += 1,
            '=' | '0'..='9' => return 0,
            _ => break,
        }
    }
    count
}

/// The bracket that an escape of the Penn Treebank stands for.
pub fn unescape_bracket(escape: &str) -> Option<char> {
    match escape {
        "-LRB-" => Some('('),
        "-RRB-" => Some(')'),
        "-LSB-" => Some('['),
        "-RSB-" => Some(']'),
        "-LCB-" => Some('{'),
        "-RCB-" => Some('}'),
        _ => None,
    }
}
