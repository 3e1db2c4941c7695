//! Sentence ends by rule, where neither the input nor a model gives them.

use unicode_segmentation::UnicodeSegmentation;

/// Words whose full stop does not end a sentence.
const ABBREVIATIONS: [&str; 14] = [
    "Mr", "Mrs", "Ms", "Dr", "Prof", "St", "vs", "cf", "e.g", "i.e", "al", "z.B", "bzw", "Fig",
];

const FINAL_PUNCTUATION: [char; 9] = ['.', '!', '?', '…', '。', '！', '？', '؟', '।'];

/// What may follow a sentence's final punctuation: closing quotes and brackets, and the spaces
/// that a tokeniser puts between them.
const CLOSERS: [char; 12] = [
    '"', '\'', '”', '’', '“', '»', '«', ')', ']', '）', '」', ' ',
];

/// Whether the text ends as a sentence does, closing quotes and brackets aside.
pub fn has_final_punctuation(text: &str) -> bool {
    text.trim_end()
        .trim_end_matches(CLOSERS)
        .ends_with(FINAL_PUNCTUATION)
}

/// Whether a sentence ends between two neighbouring EDUs.
pub fn ends_between(before: &str, after: &str) -> bool {
    has_final_punctuation(before) && !starts_in_lowercase(after) && !ends_in_abbreviation(before)
}

/// Where the sentences of a paragraph start, after the first.
pub fn later_starts(paragraph: &str) -> impl Iterator<Item = usize> {
    let mut previous = "";
    let parts = paragraph.split_sentence_bound_indices();
    parts.filter_map(move |(start, part)| {
        // Unicode also ends a sentence at each line break, and after an abbreviation.
        let is_start = ends_between(previous, part);
        previous = part;
        is_start.then_some(start)
    })
}

/// Whether the first letter or digit is a lowercase letter.
fn starts_in_lowercase(text: &str) -> bool {
    text.chars()
        .find(|c| c.is_alphanumeric())
        .is_some_and(char::is_lowercase)
}

fn ends_in_abbreviation(text: &str) -> bool {
    text.split_whitespace()
        .next_back()
        .and_then(|word| word.strip_suffix('.'))
        .is_some_and(|word| ABBREVIATIONS.contains(&word))
}

#[cfg(test)]
mod tests {
    use super::ends_between;

    #[test]
    fn punctuation_ends_a_sentence_unless_it_goes_on() {
        assert!(ends_between("We left .", "It rained"));
        assert!(ends_between("he said \"no.\"", "\"Why"));
        assert!(ends_between("我们 走 了 。", "下雨"));
        assert!(!ends_between("\"Why?\"", "she asked."));
        assert!(!ends_between("as in Smith et al.", "(2001)"));
        assert!(!ends_between("We left,", "I think."));
    }
}
