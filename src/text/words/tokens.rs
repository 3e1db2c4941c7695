//! Tokenising and detokenising by rule.

use unicode_segmentation::UnicodeSegmentation;

use super::boundaries::split_at_whitespace;
use crate::text::characters::{takes_no_space, unescape_bracket};
use crate::text::document::Document;

/// Punctuation with no space after it.
const OPENING_MARKS: &str = "([{“‘„«¿¡$";

/// Punctuation with no space before it.
const CLOSING_MARKS: &str = ",.;:!?%)]}”’»،؛؟";

const CLITICS: [&str; 7] = ["n't", "'s", "'m", "'d", "'re", "'ve", "'ll"];

/// French words that lose their vowel to an apostrophe, and join the next word.
const ELISIONS: [&str; 12] = [
    "c", "d", "j", "l", "m", "n", "s", "t", "qu", "jusqu", "lorsqu", "puisqu",
];

/// Where each token starts.
///
/// The tokens are the document's own if it has any, and otherwise Unicode words. They are also cut
/// at white space, and wherever an EDU, a sentence or a paragraph starts.
pub fn token_starts(document: &Document) -> Vec<usize> {
    let text = &document.text;
    let mut starts = match &document.tokens {
        Some(tokens) => tokens.clone(),
        None if looks_tokenised(text) => Vec::new(),
        None => unicode_word_starts(text),
    };
    starts.extend(split_at_whitespace(text).map(|word| word.start));
    starts.extend(document.edu_ranges().iter().map(|edu| edu.start));
    starts.extend(document.sentences.iter().flatten());
    starts.extend(document.paragraphs.iter().flatten());
    starts.retain(|&start| text[start..].starts_with(|c: char| !c.is_whitespace()));
    starts.sort_unstable();
    starts.dedup();
    starts
}

fn unicode_word_starts(text: &str) -> Vec<usize> {
    text.split_word_bound_indices()
        .map(|(start, _)| start)
        .collect()
}

/// Whether commas and full stops mostly stand alone.
pub fn looks_tokenised(text: &str) -> bool {
    const MARKS: [char; 4] = [',', '.', '，', '。'];
    let (alone, attached): (Vec<_>, Vec<_>) = text
        .split_whitespace()
        .filter(|word| word.ends_with(MARKS))
        .partition(|word| word.starts_with(MARKS));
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

/// The text without the spaces that tokenisers put around punctuation and clitics, and between
/// Chinese words.
pub fn detokenised(text: &str) -> String {
    let mut joined = String::new();
    let mut needs_space = false;
    let mut in_quotation = false;
    for token in text.split_whitespace() {
        // Straight quotes open and close by turns.
        let is_quote = token == "\"";
        let opens_quotation = is_quote && !in_quotation;
        let closes_quotation = is_quote && in_quotation;
        if is_quote {
            in_quotation = !in_quotation;
        }

        if needs_space && !closes_quotation && !attaches_to_previous(token) {
            joined.push(' ');
        }
        joined.push_str(token);
        needs_space = !opens_quotation && !attaches_to_next(token);
    }
    joined
}

fn attaches_to_previous(token: &str) -> bool {
    consists_of(token, CLOSING_MARKS) || is_clitic(token) || token.starts_with(takes_no_space)
}

fn attaches_to_next(token: &str) -> bool {
    consists_of(token, OPENING_MARKS) || token.ends_with(takes_no_space) || is_elided(token)
}

fn is_elided(token: &str) -> bool {
    let stem = token.strip_suffix(['\'', '’']);
    stem.is_some_and(|stem| ELISIONS.contains(&stem.to_lowercase().as_str()))
}

fn is_clitic(token: &str) -> bool {
    CLITICS.contains(&token.replace('’', "'").as_str())
}

/// Whether the token has only characters from `marks`, or is the escape of one of them.
fn consists_of(token: &str, marks: &str) -> bool {
    match unescape_bracket(token) {
        Some(bracket) => marks.contains(bracket),
        None => token.chars().all(|c| marks.contains(c)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn detokenising_undoes_tokenising() {
        let document = Document {
            text: "He said: \"go (now).\"".into(),
            ..Document::default()
        };
        assert_eq!(tokenised(&document), "He said : \" go ( now ) . \"");
        assert_eq!(detokenised(&tokenised(&document)), document.text);
    }

    #[test]
    fn the_marks_of_other_languages_are_joined() {
        assert_eq!(
            detokenised("L' eau , ¿ qué ? « да » students' books"),
            "L'eau, ¿qué? «да» students' books"
        );
        assert_eq!(detokenised("آن ، باید ؟"), "آن، باید؟");
    }

    #[test]
    fn clitics_escaped_brackets_and_chinese_words_are_joined() {
        assert_eq!(
            detokenised("I do n't -LRB- yet -RRB- go"),
            "I don't -LRB-yet-RRB- go"
        );
        let chinese = "2020 年 ， 他 说 “ 读 《 Harry Potter 》 ” 。 -LSB- 1 -RSB- 好";
        assert_eq!(
            detokenised(chinese),
            "2020年，他说“读《Harry Potter》”。-LSB-1-RSB-好"
        );
    }
}
