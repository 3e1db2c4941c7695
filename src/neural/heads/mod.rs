//! The heads, a file each, with their forward passes and their losses.

pub mod arcs;
pub mod auxiliary;
pub mod boundaries;
pub(super) mod buckets;
pub mod edus;
pub mod label_tensors;
pub mod labelled_transitions;
pub mod order;
pub mod relations;
mod set;
pub mod shared;
pub(super) mod slots;
pub mod spans;
pub mod transitions;

pub use buckets::bucket;
pub use set::HeadSet;
