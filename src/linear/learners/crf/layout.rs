//! How the states of a gap are numbered, and which rows hold the links between the chains.

use crate::linear::store::{Cases, Features, add};

/// The values of a gap's structure node and relation node.
#[derive(Clone, Copy)]
pub struct State {
    pub is_connected: bool,
    pub relation: usize,
}

impl State {
    pub fn from_index(index: usize, relations: usize) -> Self {
        Self {
            is_connected: index >= relations,
            relation: index % relations,
        }
    }

    pub fn index(self, relations: usize) -> usize {
        usize::from(self.is_connected) * relations + self.relation
    }
}

/// The row with a weight for each relation at a gap that is connected.
pub const CONNECTED_RELATION_ROW: usize = 0;

/// The row whose last weight is for two neighbouring gaps that are both connected.
pub const BOTH_CONNECTED_ROW: usize = 1;

/// The row with a weight for each relation at the gap after one with this relation.
pub fn transition_row(relation: usize) -> usize {
    2 + relation
}

/// How many rows hold links. They come before those of the gaps' features.
pub fn link_rows(relations: usize) -> usize {
    transition_row(relations)
}

pub const LINK_TEMPLATE: &str = "chain link";

/// Adds the feature that names a link's row, by which it is found in a pruned table.
pub fn describe_link(features: &mut Features<'_>, row: usize) {
    add!(features, LINK_TEMPLATE, row.to_string().as_str());
}

/// No cases yet, but an index that starts with the links' rows.
pub fn empty_cases(relations: usize) -> Cases {
    let mut cases = Cases::default();
    for row in 0..link_rows(relations) {
        cases.index.intern(|features| describe_link(features, row));
    }
    cases
}
