//! Where words start, and tokens for the formats that need them.

use unicode_segmentation::{GraphemeCursor, UnicodeSegmentation};

use super::Document;

/// Scripts written without spaces, where a word may start at any character.
pub fn is_unspaced(c: char) -> bool {
    matches!(c, '\u{e00}'..='\u{eff}' | '\u{1000}'..='\u{109f}' | '\u{1780}'..='\u{17ff}' | '\u{3040}'..='\u{9fff}' | '\u{20000}'..='\u{3ffff}')
}

/// Those scripts and their punctuation, beside which neither a tokeniser's space nor a line break is a space.
pub fn is_wide(c: char) -> bool {
    is_unspaced(c) || matches!(c, '\u{3001}'..='\u{303f}' | '\u{ff01}'..='\u{ff5e}')
}

/// What an escape of the Penn Treebank stands for.
pub fn bracket(escape: &str) -> Option<char> {
    let escapes = [
        ("-LRB-", '('),
        ("-RRB-", ')'),
        ("-LSB-", '['),
        ("-RSB-", ']'),
        ("-LCB-", '{'),
        ("-RCB-", '}'),
    ];
    escapes
        .into_iter()
        .find(|known| known.0 == escape)
        .map(|known| known.1)
}

/// Characters that show nothing and would only split words for the encoder.
pub fn is_invisible(c: char) -> bool {
    let steers =
        matches!(c, '\u{200e}' | '\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    steers
        || matches!(c, '\u{ad}' | '\u{200b}' | '\u{2060}' | '\u{feff}')
        || c.is_control() && !c.is_whitespace()
}

/// Whether a word, and so an EDU, may start at this offset.
pub fn can_start(text: &str, at: usize) -> bool {
    let (Some(before), Some(here)) = (
        text[..at].chars().rfind(|&c| !is_invisible(c)),
        text[at..].chars().next(),
    ) else {
        return true;
    };
    if before.is_whitespace() {
        return true;
    }
    let in_word = |c: char| {
        c.is_alphanumeric() && !is_unspaced(c)
            || matches!(c, '\'' | '’' | '_' | '\u{300}'..='\u{36f}')
    };
    let joins = in_word(before) && in_word(here)
        || matches!(here, ',' | '.' | ';' | ':' | '!' | '?' | ')' | ']');
    !joins && GraphemeCursor::new(at, text.len(), true).is_boundary(text, 0) == Ok(true)
}

/// Whether commas and full stops mostly stand alone.
fn looks_tokenised(text: &str) -> bool {
    let marks = [',', '.', '，', '。'];
    let (alone, attached): (Vec<_>, Vec<_>) = text
        .split_whitespace()
        .filter(|word| word.ends_with(marks))
        .partition(|word| word.starts_with(marks));
    alone.len() > attached.len()
}

/// The text with a space between all tokens, as most treebanks spell it.
pub fn tokenised(document: &Document) -> String {
    let tokens: Vec<_> = document
        .cut(&token_starts(document))
        .into_iter()
        .map(|token| &document.text[token])
        .collect();
    tokens.join(" ")
}

/// The text without the spaces that tokenisers put around punctuation and clitics, and between Chinese words.
pub fn detokenised(text: &str) -> String {
    let (mut joined, mut glue, mut quoting) = (String::new(), true, false);
    for word in text.split_whitespace() {
        quoting ^= word == "\"";
        let is_one_of = |marks: &str| {
            word.chars()
                .all(|c| marks.contains(bracket(word).unwrap_or(c)))
        };
        let closes = is_one_of(",.;:!?%)]}”’") || word == "\"" && !quoting;
        let clitic =
            ["n't", "'s", "'m", "'d", "'re", "'ve", "'ll"].contains(&&*word.replace('’', "'"));
        if !(glue || closes || clitic || word.starts_with(is_wide)) {
            joined.push(' ');
        }
        joined.push_str(word);
        glue = is_one_of("([{“‘$") || word == "\"" && quoting || word.ends_with(is_wide);
    }
    joined
}

/// Where each token starts: the document's own tokens or else Unicode words, cut at all its other boundaries too.
pub fn token_starts(document: &Document) -> Vec<usize> {
    let text = &document.text;
    let words = || {
        if looks_tokenised(text) {
            Vec::new()
        } else {
            text.split_word_bound_indices().map(|(at, _)| at).collect()
        }
    };
    let mut starts = document.tokens.clone().unwrap_or_else(words);
    starts.extend(spaced(text).map(|word| word.start));
    starts.extend(document.edu_ranges().iter().map(|edu| edu.start));
    starts.extend(
        document
            .sentences
            .iter()
            .chain(&document.paragraphs)
            .flatten(),
    );
    starts.retain(|&at| text[at..].starts_with(|c: char| !c.is_whitespace()));
    starts.sort_unstable();
    starts.dedup();
    starts
}

/// The runs of characters between white space.
pub fn spaced(text: &str) -> impl Iterator<Item = std::ops::Range<usize>> + '_ {
    text.split_whitespace().map(move |word| {
        let start = word.as_ptr().addr() - text.as_ptr().addr();
        start..start + word.len()
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_spellings() {
        let document = Document {
            text: "He said: \"go (now).\"".into(),
            ..Document::default()
        };
        assert_eq!(tokenised(&document), "He said : \" go ( now ) . \"");
        assert_eq!(detokenised(&tokenised(&document)), document.text);
        assert_eq!(
            detokenised("I do n't -LRB- yet -RRB- go"),
            "I don't -LRB-yet-RRB- go"
        );
        let spaced = "2020 年 ， 他 说 “ 读 《 Harry Potter 》 ” 。 -LSB- 1 -RSB- 好";
        assert_eq!(
            detokenised(spaced),
            "2020年，他说“读《Harry Potter》”。-LSB-1-RSB-好"
        );
    }

    #[test]
    fn words_are_not_cut() {
        let starts = |text: &str| {
            text.char_indices()
                .filter(|&(at, c)| c != ' ' && can_start(text, at))
                .map(|(_, c)| c)
                .collect::<String>()
        };
        assert_eq!(starts("don't go—stay (here)."), "dg—s(h");
        assert_eq!(starts("cafe\u{301}s wa\u{ad}it"), "cw\u{ad}");
        assert_eq!(starts("下雨 👩\u{200d}🔬"), "下雨👩");
    }
}
