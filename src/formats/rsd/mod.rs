//! GUM's dependencies: an EDU a line, in ten columns.

mod read;
mod signals;
mod spine;
mod write;

pub use read::read;
pub use write::write;
