//! Drawings of a document's tree, and of a run's learning curves.

mod arcs;
pub mod curves;
pub mod diagram;
pub mod page;
pub mod svg;
pub mod terminal;

/// Which of a tree's two forms is drawn.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum View {
    /// The classic RST diagram
    #[default]
    Constituents,
    /// An EDU a row, with an arc from its head
    Dependencies,
}

#[derive(Clone, Copy, Debug)]
pub struct Style {
    /// Of the terminal.
    pub width: usize,
    pub colour: bool,
    pub view: View,
}

impl Default for Style {
    fn default() -> Self {
        Self {
            width: 100,
            colour: false,
            view: View::Constituents,
        }
    }
}

/// Text for XML or HTML, in an element or an attribute. Characters that XML cannot hold become U+FFFD.
pub fn escape(text: &str) -> String {
    let banned = |c: char| c.is_control() && c != '\n' || matches!(c, '\u{fffe}' | '\u{ffff}');
    quick_xml::escape::escape(text.replace(banned, "\u{fffd}")).into_owned()
}

/// Whether most letters are Hebrew, Arabic or of a script like them.
fn is_right_to_left(text: &str) -> bool {
    let is_leftward = |c: &char| matches!(c, '\u{590}'..='\u{8ff}' | '\u{fb1d}'..='\u{fdff}' | '\u{fe70}'..='\u{fefc}');
    let letters = || text.chars().filter(|c| c.is_alphabetic()).take(2000);
    2 * letters().filter(is_leftward).count() > letters().count()
}
