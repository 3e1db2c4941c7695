//! Discourse trees. They are stored as head-ordered dependencies, which can also hold forests, flat nodes and
//! non-projective trees; the constituency view is derived (Morey et al. 2018, Algorithms 1 and 2).

mod analysis;
mod constituents;
mod dependencies;
pub mod gaps;
mod ranks;
pub mod relations;
#[cfg(test)]
pub mod tests;
mod transform;

pub use analysis::{
    Analysis, Edu, Extras, Node, ParagraphMark, SecondaryEdge, Signal, SignalSource, Span,
};
pub use constituents::{Constituent, Constituents, Role};
pub use dependencies::{Attachment, Nuclearity, Tree, cycle};
pub use transform::{DependencyScheme, Side};
