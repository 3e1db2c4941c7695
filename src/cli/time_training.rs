//! `rhetor time-training`, a hidden command for `scripts/check-gpu.sh`, which must work where there
//! is neither Rust nor a network.

use std::path::PathBuf;

use super::failure::Outcome;
use super::hardware::Hardware;
use super::help::heading;
use super::messages;
use crate::api::Training;
use crate::files;

/// Written beside the model.
const WINDOWS: &str = "windows.json";

#[derive(clap::Args)]
pub struct Arguments {
    /// A recipe whose encoder is a folder with a config and a tokenizer, and no weights
    recipe: PathBuf,

    /// A new folder for the model, and for the lengths of the windows that it was trained on
    #[arg(short, long, value_name = "DIR", help_heading = heading::OUTPUT)]
    output: PathBuf,

    #[command(flatten)]
    hardware: Hardware,
}

pub fn run(arguments: &Arguments) -> Outcome {
    let training = Training {
        device: arguments.hardware.device,
        batch: arguments.hardware.batch,
        full_precision: arguments.hardware.full_precision,
        ..Training::from_file(&arguments.recipe)?
    };
    let timing = training.run_timed(&arguments.output)?;
    let windows = serde_json::json!(timing.windows).to_string();
    files::write(&arguments.output.join(WINDOWS), windows.as_bytes())?;
    messages::print(&format!("{:.1}\n", 1e3 * timing.seconds_per_step))
}
