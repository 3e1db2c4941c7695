//! The user's choices about how a tree is drawn.

use clap::ValueEnum;

/// Which of a tree's two forms is drawn.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
#[non_exhaustive]
pub enum View {
    /// The classic RST diagram
    #[default]
    Constituents,
    /// An EDU a row, with an arc from its head
    Dependencies,
}

/// The options of the formats that draw a tree.
#[derive(Clone, Copy, Debug)]
pub struct Style {
    /// The width of the terminal, in columns.
    pub width: usize,
    /// Whether the terminal drawing uses colours.
    pub colour: bool,
    /// Whether it lists signals and secondary edges.
    pub signals: bool,
    /// What the SVG drawing shows.
    pub view: View,
}

impl Default for Style {
    fn default() -> Self {
        Self {
            width: 100,
            colour: false,
            signals: false,
            view: View::Constituents,
        }
    }
}
