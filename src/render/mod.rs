//! Drawings of a document's tree, and of a training run's learning curves.

mod arcs;
mod canvas;
pub mod curves;
pub mod diagram;
mod lanes;
pub mod page;
mod signals;
mod style;
pub mod svg;
pub mod terminal;
mod typography;
mod xml;

pub use style::{Style, View};
pub use xml::escape;
