//! The options that say where a model runs.

use std::num::NonZeroUsize;

use super::help::heading;
use super::messages;
use crate::nn::device::Device;

#[derive(clap::Args)]
#[command(next_help_heading = heading::HARDWARE)]
pub struct Hardware {
    /// Where the model runs: auto, cpu, cuda, cuda:N or metal
    #[arg(long, default_value = "auto")]
    pub device: Device,

    /// How many windows of text a GPU encodes at once. More are faster, and take more of its memory
    /// [default: 3]
    #[arg(long, value_name = "N")]
    pub batch: Option<NonZeroUsize>,

    /// Run the encoder in 32-bit floats on a CPU, as it runs on a GPU. This is several times slower
    #[arg(long)]
    pub full_precision: bool,
}

impl Hardware {
    pub fn warn_if_gpu_is_unused(&self) {
        if let Some(cause) = self.device.gpu_passed_over() {
            messages::warning(format_args!("running on the CPU: {cause}"));
        }
    }
}
