//! What each paper's classifiers look at, a file for each paper.

use std::ops::Range;

use super::store::{Features, Symbol, add};
use super::text::{Link, Text, Word};
use crate::decode::shift_reduce::Item;
use crate::tree::Nuclearity;

pub fn nuclearity(of: Option<Nuclearity>) -> &'static str {
    of.map_or("EDU", |nuclearity| ["NN", "NS", "SN"][nuclearity as usize])
}

pub fn edus(item: Item) -> Range<usize> {
    item.first..item.last + 1
}

/// Which of two sizes is greater, and roughly by how much.
pub fn comparison(left: usize, right: usize) -> Symbol {
    let steps = [
        right > 2 * left,
        right > left,
        right == left,
        left <= 2 * right,
        true,
    ];
    ["much less", "less", "equal", "more", "much more"]
        [steps.iter().position(|&holds| holds).unwrap_or(0)]
    .into()
}

/// The first and last one and two words of a span, and their tags.
pub fn n_grams(
    features: &mut Features<'_>,
    [first, second]: [&Word; 2],
    [before, last]: [&Word; 2],
) {
    add!(features, "first word", first.form);
    add!(features, "first words", first.form, second.form);
    add!(features, "last word", last.form);
    add!(features, "last words", before.form, last.form);
    add!(features, "first tag", first.tag);
    add!(features, "first tags", first.tag, second.tag);
    add!(features, "last tag", last.tag);
    add!(features, "last tags", before.tag, last.tag);
}

/// The syntactic dependency between two spans, which stands in for the dominance set of Soricut and Marcu 2003.
pub fn dominance(
    features: &mut Features<'_>,
    text: &Text,
    left: Range<usize>,
    right: Range<usize>,
) {
    let Link {
        dependent,
        head,
        side,
    } = text.link(left, right);
    add!(features, "governing side", side);
    if side != "neither".into() {
        add!(features, "link", side, dependent.function);
        add!(
            features,
            "link and tags",
            side,
            dependent.function,
            head.tag,
            dependent.tag
        );
        add!(
            features,
            "link and governor",
            side,
            dependent.function,
            head.form
        );
        add!(features, "governor", side, head.form);
        add!(features, "governed", side, dependent.form);
    }
}
