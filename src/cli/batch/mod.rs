//! What `parse`, `segment`, `chunk` and `convert` share: many inputs, one task, and where the
//! results go.

mod arguments;
mod command;
mod destination;
mod entries;
mod read_ahead;
mod rels_output;
mod runner;
mod strays;
mod stream;
mod tally;
mod task;
mod whole_file;

pub use arguments::FileArguments;
pub use command::{BatchCommand, Loader, Unrestricted};
pub use runner::Batch;
pub use task::Task;
