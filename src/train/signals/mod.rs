//! Trains the signal head, and puts it in a model's folder.

mod on_top;
mod save;

pub use on_top::{add_to_copy, train_on_top};
pub use save::calibrate_and_save;
