//! The text as a model reads it: one spelling for all the ways that the same words can be stored.

use unicode_normalization::UnicodeNormalization;
use unicode_segmentation::UnicodeSegmentation;

use super::characters::{
    BRACKET_ESCAPE_LENGTH, FORM_FEED, SOFT_HYPHEN, is_invisible, is_unspaced, quote_marks,
    takes_no_space, terminal_codes, unescape_bracket,
};
use super::words::split_at_whitespace;

const UNICODE_HYPHEN: char = '\u{2010}';
const NON_BREAKING_HYPHEN: char = '\u{2011}';

/// The hyphens that may break a word at the end of a line.
const BREAKING_HYPHENS: [char; 3] = ['-', UNICODE_HYPHEN, SOFT_HYPHEN];

/// How many letters on each side of a line break are used to judge whether they form one word.
const MAX_PART_LETTERS: usize = 40;

/// A text with single spaces, composed accents, straight quotes and real brackets, and without
/// ligatures, invisible characters, terminal codes, the `>` before quoted lines, or words broken at
/// line ends.
pub struct CleanedText {
    pub text: String,
    /// Each byte's offset in the source, and then the source's length. A space has the offset of
    /// the word after it, and a word starts at any `>` that was dropped before it.
    pub offsets: Vec<usize>,
}

impl CleanedText {
    /// `is_one_word` is asked of the two parts of a word that a hyphen and a line break divide. If
    /// it says no, the hyphen stays, as in `well-known`.
    pub fn new(source: &str, is_one_word: impl Fn(&str, &str) -> bool) -> Self {
        let mut cleaned = Self {
            text: String::new(),
            offsets: Vec::new(),
        };
        let mut previous_end = 0;
        let mut gap_start = 0;
        let mut starts_line = true;
        let mut quote_start = None;
        for range in split_at_whitespace(source) {
            starts_line |= source[gap_start..range.start].contains(['\n', '\r', FORM_FEED]);
            gap_start = range.end;
            let mut word = normalise_word(&source[range.clone()]);
            let marks = quote_marks(word.iter().map(|character| character.value));
            if starts_line && marks > 0 {
                word.drain(..marks);
                quote_start.get_or_insert(range.start);
            }
            let Some(initial) = word.first().map(|character| character.value) else {
                continue;
            };
            let start = quote_start.take().unwrap_or(range.start);
            let continues_word = starts_line
                && source[..previous_end].ends_with(BREAKING_HYPHENS)
                && cleaned.without_hyphen().ends_with(char::is_alphabetic)
                && initial.is_alphabetic();
            let continues_unspaced_text =
                starts_line && cleaned.text.ends_with(takes_no_space) && takes_no_space(initial);

            if continues_word {
                let head = trailing_letters(cleaned.without_hyphen());
                let tail = leading_letters(&word);
                if !initial.is_uppercase() && is_one_word(&head, &tail) {
                    cleaned.remove_hyphen();
                }
            } else if !cleaned.text.is_empty() && !continues_unspaced_text {
                cleaned.push(' ', start);
            }
            cleaned.push_word(&word, range.start, start);
            starts_line = false;
            previous_end = range.end;
        }
        cleaned.offsets.push(source.len());
        cleaned
    }

    /// The text so far, without the hyphen at its end if there is one.
    fn without_hyphen(&self) -> &str {
        self.text.strip_suffix('-').unwrap_or(&self.text)
    }

    fn remove_hyphen(&mut self) {
        let length = self.without_hyphen().len();
        self.text.truncate(length);
        self.offsets.truncate(length);
    }

    /// Adds a word, not empty, that starts at `word_start` in the source. Its first grapheme takes
    /// in all that was dropped since `layout_start`.
    fn push_word(&mut self, word: &[Character], word_start: usize, layout_start: usize) {
        let first_offset = word[0].offset;
        for character in word {
            if character.offset == first_offset {
                self.push(character.value, layout_start);
            } else {
                self.push(character.value, word_start + character.offset);
            }
        }
    }

    fn push(&mut self, c: char, source_offset: usize) {
        self.text.push(c);
        self.offsets.resize(self.text.len(), source_offset);
    }
}

/// A character of a normalised word.
struct Character {
    value: char,
    /// Where the grapheme that it comes from starts in the original word.
    offset: usize,
}

/// The letters at the end of the text, up to [`MAX_PART_LETTERS`].
fn trailing_letters(text: &str) -> String {
    let reversed: Vec<char> = text
        .chars()
        .rev()
        .take_while(|c| c.is_alphabetic())
        .take(MAX_PART_LETTERS)
        .collect();
    reversed.iter().rev().collect()
}

/// The letters at the start of the word, up to [`MAX_PART_LETTERS`].
fn leading_letters(word: &[Character]) -> String {
    word.iter()
        .map(|character| character.value)
        .take_while(|c| c.is_alphabetic())
        .take(MAX_PART_LETTERS)
        .collect()
}

/// The word's characters in their cleaned spelling. There are none if all are invisible.
fn normalise_word(word: &str) -> Vec<Character> {
    let mut characters = if word.is_ascii() {
        normalise_ascii(word)
    } else {
        normalise_unicode(word)
    };
    let codes = terminal_codes(word);
    if !codes.is_empty() {
        characters.retain(|Character { offset, .. }| {
            let next = codes.partition_point(|code| code.end <= *offset);
            !codes.get(next).is_some_and(|code| code.contains(offset))
        });
    }
    // Every bracket escape ends in "B-".
    if word.contains("B-") {
        return unescape_brackets(&characters);
    }
    characters
}

fn normalise_ascii(word: &str) -> Vec<Character> {
    word.char_indices()
        .filter(|&(_, value)| !is_invisible(value))
        .map(|(offset, value)| Character { value, offset })
        .collect()
}

fn normalise_unicode(word: &str) -> Vec<Character> {
    // Without spaces, only a quote's curl tells whether it opens or closes.
    let straighten_quotes = !word.contains(is_unspaced);
    let mut characters = Vec::new();
    for (offset, grapheme) in word.grapheme_indices(true) {
        for composed in grapheme.chars().filter(|&c| !is_invisible(c)).nfc() {
            if is_ligature(composed) {
                let letters = std::iter::once(composed).nfkc();
                characters.extend(letters.map(|value| Character { value, offset }));
                continue;
            }
            let value = match composed {
                '‘' | '’' | '‚' | 'ʼ' if straighten_quotes => '\'',
                '“' | '”' | '„' if straighten_quotes => '"',
                UNICODE_HYPHEN | NON_BREAKING_HYPHEN => '-',
                _ => composed,
            };
            characters.push(Character { value, offset });
        }
    }
    characters
}

/// Whether `c` is a Latin ligature, such as `ﬁ`.
fn is_ligature(c: char) -> bool {
    matches!(c, '\u{fb00}'..='\u{fb06}')
}

/// Replaces escapes such as `-LRB-` anywhere in the word, since text without spaces has them
/// inside words.
fn unescape_brackets(word: &[Character]) -> Vec<Character> {
    let mut unescaped = Vec::new();
    let mut rest = word;
    while let Some(&Character { value, offset }) = rest.first() {
        let candidate: String = rest
            .iter()
            .take(BRACKET_ESCAPE_LENGTH)
            .map(|character| character.value)
            .collect();
        if let Some(bracket) = unescape_bracket(&candidate) {
            unescaped.push(Character {
                value: bracket,
                offset,
            });
            rest = &rest[BRACKET_ESCAPE_LENGTH..];
        } else {
            unescaped.push(Character { value, offset });
            rest = &rest[1..];
        }
    }
    unescaped
}

#[cfg(test)]
mod tests {
    use super::*;

    fn clean(text: &str) -> String {
        CleanedText::new(text, |head, _| head != "well").text
    }

    #[test]
    fn every_spelling_reads_alike() {
        let messy = "\u{200b}“Cafe\u{301}’s”\u{a0}\u{a0}ﬁ\u{ad}ne ex-\r\n am\u{ad}\nple, \
                     well-\nknown - \nto Anglo-\nSaxons";
        assert_eq!(
            clean(messy),
            "\"Café's\" fine example, well-known - to Anglo-Saxons"
        );
        assert_eq!(clean("他\n说“走”"), "他说“走”");
        assert_eq!(
            clean("-LRB- a -RCB- 走。-LSB-1-RSB- B-LRB"),
            "( a } 走。[1] B-LRB"
        );
    }

    #[test]
    fn terminal_codes_read_as_nothing() {
        let coloured = "\x1b[1;31mZoë\x1b(B\x1b[m, \x1b[K le\x1b[0mft \
                        \x1b]8;;https://a.org\x1b\\early\x1b]8;;\x07";
        assert_eq!(clean(coloured), "Zoë, left early");
    }

    #[test]
    fn quote_marks_are_layout_and_go_with_the_next_word() {
        assert_eq!(
            clean("> a > b ex-\n> > ample\n>>c\n>5"),
            "a > b example c >5"
        );
        let CleanedText { offsets, .. } = CleanedText::new("a\n> bc", |_, _| true);
        assert_eq!(offsets, [0, 2, 2, 5, 6]);
    }

    #[test]
    fn offsets_lead_back_to_the_source() {
        let CleanedText { text, offsets } = CleanedText::new("a  \u{200b}ﬁx", |_, _| true);
        assert_eq!(text, "a fix");
        assert_eq!(offsets, [0, 3, 3, 3, 9, 10]);
    }
}
