//! Classes of characters, and the characters that treebanks escape.

pub const FORM_FEED: char = '\u{c}';
pub const SOFT_HYPHEN: char = '\u{ad}';
pub const BYTE_ORDER_MARK: char = '\u{feff}';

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
