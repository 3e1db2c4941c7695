//! What `parse`, `segment`, `chunk` and `convert` share: many inputs, one task, and where the
//! results go.

mod arguments;
mod budget;
mod command;
mod destination;
mod entries;
#[cfg(feature = "serve")]
mod in_memory;
mod read_ahead;
mod rels_output;
mod runner;
mod strays;
mod stream;
mod tally;
mod task;
mod whole_file;

pub use arguments::FileArguments;
pub use command::{BatchCommand, Loader};
#[cfg(feature = "serve")]
pub use in_memory::{InMemory, Output};
pub use runner::Batch;
pub use task::Task;
