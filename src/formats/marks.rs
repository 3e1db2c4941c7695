//! The marks `<S>` and `<P>`, which end a sentence and a paragraph in edus, dis and dep files.

use std::borrow::Cow;

use super::escape::unescape;
use crate::text::DocumentBuilder;

pub const SENTENCE_MARK: &str = "<S>";
pub const PARAGRAPH_MARK: &str = "<P>";

/// An invisible character that follows a literal `<P>` or `<S>` at the end of an EDU, so that it is
/// not read as a mark.
const WORD_JOINER: char = '\u{2060}';

/// An EDU's text, split from the marks at its end.
pub struct MarkedEdu<'a> {
    text: Cow<'a, str>,
    ends_sentence: bool,
    ends_paragraph: bool,
}

impl<'a> MarkedEdu<'a> {
    pub fn parse(marked: &'a str) -> Self {
        let mut text = marked.trim();
        let mut ends_sentence = false;
        let mut ends_paragraph = false;
        loop {
            if let Some(rest) = text.strip_suffix(PARAGRAPH_MARK) {
                ends_paragraph = true;
                text = rest.trim_end();
            } else if let Some(rest) = text.strip_suffix(SENTENCE_MARK) {
                ends_sentence = true;
                text = rest.trim_end();
            } else {
                break;
            }
        }
        Self {
            text: unguard_end(text).into(),
            ends_sentence,
            ends_paragraph,
        }
    }

    /// Resolves character references in the text. What they spell is never a mark.
    pub fn unescaped(&self) -> MarkedEdu<'_> {
        MarkedEdu {
            text: unescape(&self.text),
            ends_sentence: self.ends_sentence,
            ends_paragraph: self.ends_paragraph,
        }
    }

    /// Adds the EDU and its boundaries. Returns false if it has no text; its marks count even so.
    #[must_use]
    pub fn add_to(&self, builder: &mut DocumentBuilder) -> bool {
        let has_text = builder.push(&self.text);
        if self.ends_sentence {
            builder.end_sentence();
        }
        if self.ends_paragraph {
            builder.end_paragraph();
        }
        has_text
    }
}

/// Keeps the end of an EDU from being read as a mark.
pub fn guard_end(text: &str) -> String {
    if ends_like_a_mark(text) {
        format!("{text}{WORD_JOINER}")
    } else {
        text.to_owned()
    }
}

/// Undoes [`guard_end`].
fn unguard_end(text: &str) -> &str {
    match text.strip_suffix(WORD_JOINER) {
        Some(unguarded) if ends_like_a_mark(unguarded) => unguarded,
        _ => text,
    }
}

/// Joiners after the mark are skipped, so that a text that has some of its own keeps them.
fn ends_like_a_mark(text: &str) -> bool {
    let text = text.trim_end_matches(WORD_JOINER);
    text.ends_with(PARAGRAPH_MARK) || text.ends_with(SENTENCE_MARK)
}
