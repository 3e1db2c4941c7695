//! Tags a sentence's words with their parts of speech, greedily from left to right.

use super::gold::GoldWord;
use crate::linear::store::{Features, NamedCases, Table, add};
use crate::linear::vector::argmax;
use crate::linear::word::{Word, neighbour};

pub fn tag(table: &Table, words: &mut [Word]) {
    for index in 0..words.len() {
        let scores = table.scores(|features| describe(features, words, index));
        words[index].tag = table.outcomes[argmax(&scores)].as_str().into();
    }
}

/// A case for each word that has a gold tag. It sees the gold tags before it.
pub fn add_cases(words: &[Word], gold: &[GoldWord<'_>], cases: &mut NamedCases) {
    let mut words = words.to_vec();
    for (index, gold_word) in gold.iter().enumerate() {
        if let Some(tag) = gold_word.tag {
            cases.push(tag, |features| describe(features, &words, index));
            words[index].tag = tag.into();
        }
    }
}

/// `p1` and `p2` are the previous words, which have their tags, and `n1` and `n2` the next ones.
fn describe(features: &mut Features<'_>, words: &[Word], index: usize) {
    let p2 = neighbour(words, index, -2);
    let p1 = neighbour(words, index, -1);
    let word = &words[index];
    let n1 = neighbour(words, index, 1);
    let n2 = neighbour(words, index, 2);
    let is_first = index == 0;
    let ending = word.form.suffix(2);

    add!(features, "shape", word.shape, is_first);
    add!(features, "word", word.form);
    add!(features, "word and shape", word.form, word.shape, is_first);
    add!(features, "cluster", word.cluster);
    for length in 1..=4 {
        add!(features, "suffix", word.form.suffix(length));
    }
    for length in 1..=3 {
        add!(features, "prefix", word.form.prefix(length));
    }
    add!(features, "shape and suffix", word.shape, ending);

    add!(features, "shapes", p1.shape, word.shape, n1.shape);
    add!(features, "tag before", p1.tag);
    add!(features, "tags before", p2.tag, p1.tag);
    add!(features, "tag before and word", p1.tag, word.form);
    add!(features, "tag before and suffix", p1.tag, ending);
    add!(features, "tag before and cluster after", p1.tag, n1.cluster);
    add!(features, "word and cluster after", word.form, n1.cluster);
    add!(features, "words before", p1.form, word.form);
    add!(features, "words after", word.form, n1.form);

    for (subject, other) in [("-2", p2), ("-1", p1), ("+1", n1), ("+2", n2)] {
        features.set_subject(subject);
        add!(features, "word", other.form);
        add!(features, "cluster", other.cluster);
        add!(features, "suffix", other.form.suffix(3));
    }
}
