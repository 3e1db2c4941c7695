//! The text as a model reads it: one spelling for all the ways that the same words can be stored.

use unicode_normalization::UnicodeNormalization;
use unicode_segmentation::UnicodeSegmentation;

use super::words::{self, is_invisible, is_unspaced, is_wide};

/// Single spaces, composed accents, straight quotes and real brackets; no ligatures, invisible characters or words
/// broken at line ends.
pub struct Cleaned {
    pub text: String,
    /// Each byte's offset in the source, and then the source's length. A space has that of the word after it.
    pub offsets: Vec<usize>,
}

const HYPHENS: [char; 3] = ['-', '\u{2010}', '\u{ad}'];

fn letters(characters: impl Iterator<Item = char>) -> impl Iterator<Item = char> {
    characters.take_while(|c| c.is_alphabetic())
}

/// Escapes are also sought inside a word, where text without spaces has them.
fn unescaped(spelt: Vec<(usize, char)>) -> Vec<(usize, char)> {
    let (mut plain, mut rest) = (Vec::new(), &spelt[..]);
    while let Some(&(at, c)) = rest.first() {
        let bracket = words::bracket(&rest.iter().take(5).map(|c| c.1).collect::<String>());
        plain.push((at, bracket.unwrap_or(c)));
        rest = &rest[if bracket.is_some() { 5 } else { 1 }..];
    }
    plain
}

impl Cleaned {
    /// `is_one_word` is asked of the two parts of a word that a hyphen and a line break divide. If it says no, the
    /// hyphen stays, as in `well-known`.
    pub fn new(source: &str, is_one_word: impl Fn(&str, &str) -> bool) -> Self {
        let (mut cleaned, mut end) = (
            Self {
                text: String::new(),
                offsets: Vec::new(),
            },
            0,
        );
        for word in words::spaced(source) {
            let mut spelt = Self::spell(&source[word.clone()]);
            if source[word.clone()].contains("B-") {
                spelt = unescaped(spelt);
            }
            if spelt.is_empty() {
                continue;
            }
            let wrapped = source[end..word.start].contains(['\n', '\r', '\u{c}']);
            let broken = wrapped && source[..end].ends_with(HYPHENS);
            let stem = cleaned.text.strip_suffix('-').unwrap_or(&cleaned.text);
            if broken && stem.ends_with(char::is_alphabetic) && spelt[0].1.is_alphabetic() {
                let before: Vec<_> = letters(stem.chars().rev()).take(40).collect();
                let (before, after): (String, String) = (
                    before.iter().rev().collect(),
                    letters(spelt.iter().map(|c| c.1)).take(40).collect(),
                );
                if !spelt[0].1.is_uppercase() && is_one_word(&before, &after) {
                    cleaned.text.truncate(stem.len());
                    cleaned.offsets.truncate(cleaned.text.len());
                }
            } else if !(cleaned.text.is_empty()
                || wrapped && cleaned.text.ends_with(is_wide) && is_wide(spelt[0].1))
            {
                cleaned.push(' ', word.start);
            }
            let first = spelt[0].0;
            spelt
                .into_iter()
                .for_each(|(at, c)| cleaned.push(c, word.start + if at == first { 0 } else { at }));
            end = word.end;
        }
        cleaned.offsets.push(source.len());
        cleaned
    }

    fn push(&mut self, c: char, offset: usize) {
        self.text.push(c);
        self.offsets.resize(self.text.len(), offset);
    }

    /// The characters of a word, each with where its letter starts in the word.
    fn spell(word: &str) -> Vec<(usize, char)> {
        if word.is_ascii() {
            return word
                .char_indices()
                .filter(|&(_, c)| !is_invisible(c))
                .collect();
        }
        // Without spaces, only a quote's curl tells whether it opens or closes.
        let straighten = !word.contains(is_unspaced);
        let mut spelt = Vec::new();
        for (at, letter) in word.grapheme_indices(true) {
            for c in letter.chars().filter(|&c| !is_invisible(c)).nfc() {
                match c {
                    '\u{fb00}'..='\u{fb06}' => {
                        spelt.extend(std::iter::once(c).nfkc().map(|c| (at, c)))
                    }
                    '‘' | '’' | '‚' | 'ʼ' if straighten => spelt.push((at, '\'')),
                    '“' | '”' | '„' if straighten => spelt.push((at, '"')),
                    '\u{2010}' | '\u{2011}' => spelt.push((at, '-')),
                    _ => spelt.push((at, c)),
                }
            }
        }
        spelt
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_spelling_reads_alike() {
        let clean = |text: &str| Cleaned::new(text, |before, _| before != "well").text;
        let messy = "\u{200b}“Cafe\u{301}’s”\u{a0}\u{a0}ﬁ\u{ad}ne ex-\r\n am\u{ad}\nple, well-\nknown - \nto Anglo-\nSaxons";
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
    fn offsets_lead_back_to_the_source() {
        let Cleaned { text, offsets } = Cleaned::new("a  \u{200b}ﬁx", |_, _| true);
        assert_eq!((&*text, &*offsets), ("a fix", &[0, 3, 3, 3, 9, 10][..]));
    }
}
