//! A tree as an SVG picture, in either view.

use super::arcs;
use super::diagram::{self, Mark};
use super::style::View;
use crate::tree::{Analysis, Tree};

/// Draws `tree`. The constituency view cannot show crossing arcs, so it makes the tree projective.
pub fn draw(analysis: &Analysis, tree: &Tree, view: View) -> String {
    match view {
        View::Constituents => {
            let constituents = tree.projective().constituents();
            diagram::draw(analysis, &constituents, |_| Mark::None)
        }
        View::Dependencies => arcs::draw(analysis, tree),
    }
}
