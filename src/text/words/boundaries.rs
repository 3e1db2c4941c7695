//! Where a word may start.

use std::ops::Range;

use unicode_segmentation::GraphemeCursor;

use crate::text::characters::{is_invisible, is_unspaced};

/// The ranges of the words that [`str::split_whitespace`] gives.
pub fn split_at_whitespace(text: &str) -> impl Iterator<Item = Range<usize>> + '_ {
    text.split_whitespace().map(move |word| {
        let start = word.as_ptr().addr() - text.as_ptr().addr();
        start..start + word.len()
    })
}

/// Whether a word, and so an EDU, may start at this offset.
pub fn can_start(text: &str, offset: usize) -> bool {
    let (before, after) = text.split_at(offset);
    let Some(previous) = before.chars().rfind(|&c| !is_invisible(c)) else {
        return true;
    };
    let Some(next) = after.chars().next() else {
        return true;
    };
    if previous.is_whitespace() {
        return true;
    }
    let is_inside_word = is_word_character(previous) && is_word_character(next);
    if is_inside_word || is_trailing_punctuation(next) {
        return false;
    }
    is_grapheme_boundary(text, offset)
}

/// Whether `c` forms one word with a neighbour of the same kind.
fn is_word_character(c: char) -> bool {
    let is_combining_accent = matches!(c, '\u{300}'..='\u{36f}');
    // Persian writes a zero-width non-joiner between a word and some of its affixes.
    let is_joining_control = matches!(c, '\u{200c}');
    (c.is_alphanumeric() && !is_unspaced(c))
        || is_combining_accent
        || is_joining_control
        || matches!(c, '\'' | '’' | '_')
}

/// Whether `c` stays with the word before it.
fn is_trailing_punctuation(c: char) -> bool {
    matches!(
        c,
        ',' | '.' | ';' | ':' | '!' | '?' | ')' | ']' | '،' | '؛' | '؟'
    )
}

fn is_grapheme_boundary(text: &str, offset: usize) -> bool {
    // Without a bound, the cursor would count back through a whole row of flags at each of them.
    const CONTEXT: usize = 256;
    let start = text.ceil_char_boundary(offset.saturating_sub(CONTEXT));
    let text = &text[start..];
    let is_extended = true;
    let mut cursor = GraphemeCursor::new(offset - start, text.len(), is_extended);
    cursor.is_boundary(text, 0) == Ok(true)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The characters, other than spaces, at which a word may start.
    fn initials(text: &str) -> String {
        text.char_indices()
            .filter(|&(offset, c)| c != ' ' && can_start(text, offset))
            .map(|(_, c)| c)
            .collect()
    }

    #[test]
    fn words_are_not_cut() {
        assert_eq!(initials("don't go—stay (here)."), "dg—s(h");
        assert_eq!(initials("cafe\u{301}s wa\u{ad}it"), "cw\u{ad}");
        assert_eq!(initials("می\u{200c}رود، اما"), "ما");
        assert_eq!(initials("下雨 👩\u{200d}🔬"), "下雨👩");
    }
}
