//! What `parse`, `segment` and `convert` share: many inputs, one task, and where the results go.

mod arguments;
mod destination;
mod lines;
mod runner;
mod stream;
mod tally;
mod task;
mod whole_file;

pub use arguments::FileArguments;
pub use runner::Batch;
pub use task::Task;
