//! RSTTool's and rstWeb's formats: rs3, its predecessor rs2, and rs4 with signals and secondary
//! edges.

mod annotations;
mod declarations;
mod groups;
mod node;
mod read;
mod repairs;
mod scan;
mod structure;
mod write;

pub use read::read;
pub use write::write;
