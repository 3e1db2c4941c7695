//! Tells Basque by its common words. whatlang lacks it, and takes it for Indonesian.

use std::collections::HashSet;

use whatlang::Script;

/// Common in Basque, and rare elsewhere. They are about a tenth of a Basque text's words.
const COMMON_WORDS: [&str; 26] = [
    "baina", "baino", "batzuk", "behar", "beste", "dago", "dela", "dira", "diren", "ditu", "duen",
    "dugu", "dute", "duten", "edo", "egin", "egiten", "ere", "eta", "ez", "honetan", "hori",
    "izan", "zen", "ziren", "zuen",
];

/// A text is clearly Basque if one in this many words is a common one.
const WORDS_PER_COMMON_WORD: usize = 25;

/// A shorter Basque text may well lack all the common words.
const MIN_WORDS_TO_RULE_OUT: usize = 50;

#[derive(PartialEq)]
pub enum Basque {
    Clearly,
    Possibly,
    Not,
}

pub fn judge(text: &str) -> Basque {
    if whatlang::detect_script(text) != Some(Script::Latin) {
        return Basque::Not;
    }
    let text = text.to_lowercase();
    let words = text.split(|character: char| !character.is_alphabetic());
    let mut words: Vec<&str> = words.filter(|word| !word.is_empty()).collect();
    let word_count = words.len();
    words.retain(|word| COMMON_WORDS.contains(word));

    // One of them may be frequent in another language, as `ez` is in Hungarian.
    let are_several = HashSet::<&&str>::from_iter(&words).len() > 1;
    if are_several && WORDS_PER_COMMON_WORD * words.len() >= word_count {
        Basque::Clearly
    } else if !words.is_empty() || word_count < MIN_WORDS_TO_RULE_OUT {
        Basque::Possibly
    } else {
        Basque::Not
    }
}
