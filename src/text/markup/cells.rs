//! The one rule by which a table's cell is prose, in every format.

use unicode_segmentation::UnicodeSegmentation;

use crate::text::sentences::has_final_punctuation;

/// Fewer words before a full stop are as often a name or a measure, as in `Acme Holdings Inc.`.
const MIN_SENTENCE_WORDS: usize = 4;

/// So many words are prose however they end.
const MIN_PROSE_WORDS: usize = 20;

/// Numbers are no words, and each Chinese character is one.
pub fn holds_sentence(cell: &str) -> bool {
    let words = cell.unicode_words();
    let words = words.filter(|word| word.contains(char::is_alphabetic));
    let count = words.take(MIN_PROSE_WORDS).count();
    count == MIN_PROSE_WORDS || (count >= MIN_SENTENCE_WORDS && has_final_punctuation(cell))
}
