//! Discourse trees.
//!
//! They are stored as head-ordered dependencies, which can also hold forests, flat nodes and
//! non-projective trees. The constituency view is derived (Morey et al. 2018, Algorithms 1 and 2).

mod analysis;
mod constituents;
mod conversion;
mod dependencies;
mod extras;
pub mod gaps;
mod links;
mod nuclearity;
mod projective;
mod ranks;
pub mod relations;
mod signals;
#[cfg(test)]
pub mod tests;
mod transform;
mod units;

pub use analysis::{Analysis, Edu, Node, Section};
pub use constituents::{Child, Constituent, Constituents, Span, Visit};
pub use dependencies::{Attachment, Tree, find_cycle};
pub use extras::{
    BareLines, Candidate, ConlluLine, DISCOURSE_MARKER, DeclaredRelation, Extras, MARKER_TYPES,
    ModelRelations, NodeName, ParagraphMark, RootLabel, SecondaryEdge, SignalSource, SignalType,
    StoredSignal, WordSyntax,
};
pub use links::{HeadedSpan, Link};
pub use nuclearity::{Nuclearity, Role};
pub use ranks::{Rivals, is_same_unit};
pub use signals::Signal;
pub use transform::{DependencyScheme, Side};
pub use units::Units;
