//! Parts of speech, from left to right.

use crate::linear::store::{Features, Table, add, best};
use crate::linear::text::{Word, word};

/// The words before `at` have their tags.
pub fn describe(features: &mut Features<'_>, words: &[Word], at: usize) {
    let [p2, p1, own, n1, n2] =
        [-2, -1, 0, 1, 2].map(|step| word(words, at.wrapping_add_signed(step)));
    add!(features, "shape", own.shape, at == 0);
    add!(features, "word", own.form);
    add!(features, "word and shape", own.form, own.shape, at == 0);
    add!(features, "cluster", own.cluster);
    (1..=4).for_each(|length| add!(features, "suffix", own.form.suffix(length)));
    (1..=3).for_each(|length| add!(features, "prefix", own.form.prefix(length)));
    add!(features, "shape and suffix", own.shape, own.form.suffix(2));
    add!(features, "shapes", p1.shape, own.shape, n1.shape);
    add!(features, "tag before", p1.tag);
    add!(features, "tags before", p2.tag, p1.tag);
    add!(features, "tag before and word", p1.tag, own.form);
    add!(
        features,
        "tag before and suffix",
        p1.tag,
        own.form.suffix(2)
    );
    add!(features, "tag before and cluster after", p1.tag, n1.cluster);
    add!(features, "word and cluster after", own.form, n1.cluster);
    add!(features, "words before", p1.form, own.form);
    add!(features, "words after", own.form, n1.form);
    for (subject, other) in [("-2", p2), ("-1", p1), ("+1", n1), ("+2", n2)] {
        features.about(subject);
        add!(features, "word", other.form);
        add!(features, "cluster", other.cluster);
        add!(features, "suffix", other.form.suffix(3));
    }
}

pub fn tag(table: &Table, words: &mut [Word]) {
    for at in 0..words.len() {
        let tag = best(
            &table.scores(|features| describe(features, words, at)),
            |_| true,
        );
        words[at].tag = table.outcomes[tag].as_str().into();
    }
}
