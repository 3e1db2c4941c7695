//! The features of the gap between two adjacent spans (table 1). They are those of the left span,
//! of the right span and of the pair, so that a chart scores each span only once on each side.
//!
//! A gap is given as the node that would connect its two spans.

use std::collections::HashMap;
use std::ops::Range;

use crate::decode::chart::Split;
use crate::decode::sections::Block;
use crate::linear::settings::{Group, Settings};
use crate::linear::store::{Features, Symbol, add};
use crate::linear::templates::{comparison, dominance, n_grams, tenths};
use crate::linear::text::Text;

/// The label at the root of each subtree that the first pass found, by the subtree's EDUs.
pub type Substructure = HashMap<Range<usize>, Symbol>;

/// Which side of a gap a span is on.
#[derive(Clone, Copy)]
pub enum Side {
    Left,
    Right,
}

/// The gap between the single units `split - 1` and `split`.
pub fn unit_gap(split: usize) -> Split {
    Split {
        first: split - 1,
        split,
        end: split + 1,
    }
}

/// The gap between a span and the single unit before it.
pub fn gap_before(span: Range<usize>) -> Split {
    Split {
        first: span.start - 1,
        split: span.start,
        end: span.end,
    }
}

/// The gap between a span and the single unit after it.
pub fn gap_after(span: Range<usize>) -> Split {
    Split {
        first: span.start,
        split: span.end,
        end: span.end + 1,
    }
}

/// The templates that the settings allow, for the spans of one block. Its units are the EDUs of a
/// sentence, or else sentences or sections.
#[derive(Clone, Copy)]
pub struct Templates<'a> {
    pub text: &'a Text,
    pub block: &'a Block,
    pub settings: &'a Settings,
    /// `None` in the first pass.
    pub substructure: Option<&'a Substructure>,
}

impl Templates<'_> {
    pub fn describe_gap(&self, features: &mut Features<'_>, gap: Split) {
        self.describe_span(features, gap.first..gap.split, Side::Left);
        self.describe_span(features, gap.split..gap.end, Side::Right);
        self.describe_pair(features, gap);
    }

    pub fn describe_span(&self, features: &mut Features<'_>, units: Range<usize>, side: Side) {
        let edus = self.block.edus(units.clone());
        features.set_subject(match side {
            Side::Left => "left",
            Side::Right => "right",
        });
        if self.settings.has(Group::Organisation) {
            self.organisational_features(features, &units, side);
        }
        if self.settings.has(Group::NGrams) {
            n_grams(features, self.text, edus.clone());
        }
        if let Some(substructure) = self.substructure {
            add!(features, "subtree", root_label(substructure, &edus));
        }
        if self.settings.has(Group::Context) {
            self.contextual_features(features, units, side);
        }
    }

    fn organisational_features(
        &self,
        features: &mut Features<'_>,
        units: &Range<usize>,
        side: Side,
    ) {
        let Self { text, block, .. } = *self;
        let edus = block.edus(units.clone());
        let words = text.words_of(&edus).len();
        let block_words = text.words_of(&block.edus(0..block.units())).len();
        let before = text.boundary_before(edus.start);
        let after = text.boundary_before(edus.end);
        let level = text.level(edus.start, edus.end - 1);
        let outer_boundary = match side {
            Side::Left => before,
            Side::Right => after,
        };
        add!(
            features,
            "share of units",
            tenths(units.len(), block.units())
        );
        add!(features, "share of words", tenths(words, block_words));
        add!(features, "units before", units.start);
        add!(features, "units after", block.units() - units.end);
        add!(features, "edges", before, after, level);
        add!(features, "words", words, outer_boundary);
    }

    /// The unit on the span's far side from the gap, if the block has one.
    fn contextual_features(&self, features: &mut Features<'_>, units: Range<usize>, side: Side) {
        match side {
            Side::Left if units.start > 0 => {
                let gap = self.block.to_edus(gap_before(units));
                features.set_subject("previous");
                self.describe_neighbour(features, gap.first..gap.split, gap);
            }
            Side::Right if units.end < self.block.units() => {
                let gap = self.block.to_edus(gap_after(units));
                features.set_subject("next");
                self.describe_neighbour(features, gap.split..gap.end, gap);
            }
            _ => {}
        }
    }

    /// `gap` is the one between the span and its neighbour. Both arguments count EDUs.
    fn describe_neighbour(&self, features: &mut Features<'_>, neighbour: Range<usize>, gap: Split) {
        if self.settings.has(Group::NGrams) {
            let first = self.text.first_word(neighbour.start);
            let second = self.text.second_word(neighbour.start);
            let last = self.text.last_word(neighbour.end - 1);
            add!(features, "first word", first.form);
            add!(features, "first tags", first.tag, second.tag);
            add!(features, "last word", last.form);
        }
        if self.has_dominance() {
            let link = self.text.link(gap.first..gap.split, gap.split..gap.end);
            add!(features, "link", link.governor, link.dependent.function);
        }
    }

    fn has_dominance(&self) -> bool {
        self.settings.has(Group::Dominance) && self.block.within_sentence
    }

    pub fn describe_pair(&self, features: &mut Features<'_>, gap: Split) {
        let text = self.text;
        let Split { first, split, end } = self.block.to_edus(gap);
        features.clear_subject();
        add!(features, "bias");
        if self.settings.has(Group::Organisation) {
            let before = text.boundary_before(first);
            let between = text.boundary_before(split);
            let after = text.boundary_before(end);
            let left_level = text.level(first, split - 1);
            let right_level = text.level(split, end - 1);
            let sizes = comparison(gap.split - gap.first, gap.end - gap.split);
            add!(features, "edges", before, between, after);
            add!(features, "within", left_level, right_level, between);
            add!(features, "left against right", sizes);
        }
        if self.has_dominance() {
            dominance(features, text, first..split, split..end);
        }
    }
}

fn root_label(substructure: &Substructure, edus: &Range<usize>) -> Symbol {
    match substructure.get(edus) {
        Some(&label) => label,
        None if edus.len() == 1 => "EDU".into(),
        None => "no node".into(),
    }
}
