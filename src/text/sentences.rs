//! Sentence ends by rule, for treebanks that mark none.

const ABBREVIATIONS: [&str; 14] = [
    "Mr", "Mrs", "Ms", "Dr", "Prof", "St", "vs", "cf", "e.g", "i.e", "al", "z.B", "bzw", "Fig",
];
const CLOSERS: [char; 12] = [
    '"', '\'', '”', '’', '“', '»', '«', ')', ']', '）', '」', ' ',
];

/// Whether the text ends in sentence punctuation, closing quotes and brackets aside.
pub fn is_closed(text: &str) -> bool {
    text.trim_end()
        .trim_end_matches(CLOSERS)
        .ends_with(['.', '!', '?', '…', '。', '！', '？', '؟', '।'])
}

/// Whether a sentence ends between two neighbouring EDUs.
pub fn ends_between(before: &str, after: &str) -> bool {
    let last_word = before
        .split_whitespace()
        .next_back()
        .and_then(|word| word.strip_suffix('.'));
    let goes_on = after
        .chars()
        .find(|c| c.is_alphanumeric())
        .is_some_and(char::is_lowercase);
    is_closed(before) && !goes_on && !last_word.is_some_and(|word| ABBREVIATIONS.contains(&word))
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
