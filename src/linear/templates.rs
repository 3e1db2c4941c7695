//! The feature templates and values that several papers share.

use std::ops::Range;

use super::store::{Features, Symbol, add};
use super::text::{Governor, Link, Text};
use crate::decode::shift_reduce::{Item, State};
use crate::tree::Nuclearity;

pub fn nuclearity_name(nuclearity: Nuclearity) -> &'static str {
    match nuclearity {
        Nuclearity::NN => "NN",
        Nuclearity::NS => "NS",
        Nuclearity::SN => "SN",
    }
}

/// The nuclearity of a subtree's top node, or `EDU` for a leaf.
pub fn item_nuclearity(item: Item) -> &'static str {
    item.nuclearity.map_or("EDU", nuclearity_name)
}

/// The item that an EDU in the queue would become. Position 0 is the front.
pub fn queued_item(state: &State, position: usize) -> Option<Item> {
    let edu = state.queue.clone().nth(position)?;
    Some(Item {
        first: edu,
        last: edu,
        head: edu,
        nuclearity: None,
    })
}

/// How the left size compares with the right. "Much" is more than twice.
pub fn comparison(left: usize, right: usize) -> Symbol {
    let name = if right > 2 * left {
        "much less"
    } else if right > left {
        "less"
    } else if right == left {
        "equal"
    } else if left <= 2 * right {
        "more"
    } else {
        "much more"
    };
    name.into()
}

/// A fraction between 0 and 1, rounded down to a tenth.
pub fn tenths(part: usize, whole: usize) -> Symbol {
    const NAMES: [&str; 11] = [
        "0.0", "0.1", "0.2", "0.3", "0.4", "0.5", "0.6", "0.7", "0.8", "0.9", "1.0",
    ];
    NAMES[10 * part / whole.max(1)].into()
}

/// The unigrams and bigrams of words and of tags at each end of a span of EDUs.
pub fn n_grams(features: &mut Features<'_>, text: &Text, edus: Range<usize>) {
    let first = text.first_word(edus.start);
    let second = text.second_word(edus.start);
    let penultimate = text.penultimate_word(edus.end - 1);
    let last = text.last_word(edus.end - 1);
    add!(features, "first word", first.form);
    add!(features, "first words", first.form, second.form);
    add!(features, "last word", last.form);
    add!(features, "last words", penultimate.form, last.form);
    add!(features, "first tag", first.tag);
    add!(features, "first tags", first.tag, second.tag);
    add!(features, "last tag", last.tag);
    add!(features, "last tags", penultimate.tag, last.tag);
}

/// The syntactic dependency between two spans, which stands in for the dominance set of Soricut and
/// Marcu (2003).
pub fn dominance(
    features: &mut Features<'_>,
    text: &Text,
    left: Range<usize>,
    right: Range<usize>,
) {
    let Link {
        dependent,
        head,
        governor,
    } = text.link(left, right);
    let side = Symbol::from(governor);
    add!(features, "governing side", side);
    if governor == Governor::Neither {
        return;
    }
    let function = dependent.function;
    add!(features, "link", side, function);
    add!(
        features,
        "link and tags",
        side,
        function,
        head.tag,
        dependent.tag
    );
    add!(features, "link and governor", side, function, head.form);
    add!(features, "governor", side, head.form);
    add!(features, "governed", side, dependent.form);
}
