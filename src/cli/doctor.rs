//! `rhetor doctor`: describes this build and this machine, and checks that a device computes right.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use super::failure::{Failure, Outcome};
use super::help::heading;
use super::messages;
use crate::api::{Checkup, Finding};
use crate::error::Error;
use crate::hub::environment;
use crate::model::folder::BUILT_IN;
use crate::nn::backend::Backend;
use crate::nn::device::Device;
use crate::nn::kernels::isa::Isa;

/// One window at a time, so that even a short text is computed in several batches.
const BATCH: NonZeroUsize = NonZeroUsize::MIN;

const FEATURES: [(&str, bool); 5] = [
    ("hub", cfg!(feature = "hub")),
    ("models", cfg!(feature = "models")),
    ("serve", cfg!(feature = "serve")),
    ("cuda", cfg!(feature = "cuda")),
    ("metal", cfg!(feature = "metal")),
];

#[derive(clap::Args)]
pub struct Arguments {
    /// The neural model to check with
    #[arg(long, value_name = "NAME|DIR", default_value = "small", help_heading = heading::MODEL)]
    model: PathBuf,

    /// The device to check: auto, cpu, cuda, cuda:N or metal
    #[arg(long, default_value = "auto", help_heading = heading::HARDWARE)]
    device: Device,
}

pub fn run(arguments: &Arguments) -> Outcome {
    print_facts()?;
    let mut tested = Backend::new(arguments.device, None)?;
    if tested.device().is_cpu() {
        tested = Backend::gpu_stand_in()?;
    }
    let device = tested.device_name();
    messages::print(&format!(
        "\nThe code for GPUs, run on {device}, against the CPU's own kernels:\n"
    ))?;
    let checkup = Checkup {
        model: &arguments.model,
        tested: tested.with_batch(Some(BATCH)),
        on_download: messages::download_progress,
    };
    let findings = checkup.run()?;
    messages::print(&findings.iter().map(describe).collect::<String>())?;
    if findings.iter().all(Finding::passes) {
        return Ok(());
    }
    Err(Failure::from(Error::Device(format!(
        "{device} does not compute what the CPU does: use --device cpu, and report this output"
    ))))
}

fn print_facts() -> Outcome {
    let features = FEATURES.iter().filter(|(_, is_built)| *is_built);
    let system = format!("{} on {}", std::env::consts::OS, std::env::consts::ARCH);
    let threads = rayon::current_num_threads();
    let facts = [
        (
            "version",
            format!("{}, for {system}", env!("CARGO_PKG_VERSION")),
        ),
        ("features", list(features.map(|(name, _)| *name))),
        ("models", list(BUILT_IN.iter().map(|model| model.name))),
        ("cpu", format!("{}; threads: {threads}", Isa::best())),
        ("cuda", describe_gpus((0..).map(Device::Cuda))),
        ("metal", describe_gpus([Device::Metal].into_iter())),
        ("cache", describe_cache()),
    ];
    let lines = facts.map(|(name, value)| format!("{name:10}{value}\n"));
    messages::print(&lines.concat())
}

fn list<'a>(names: impl Iterator<Item = &'a str>) -> String {
    let names: Vec<&str> = names.collect();
    if names.is_empty() {
        return "none".into();
    }
    names.join(", ")
}

/// Those before the first that cannot be opened, or else why that cannot.
fn describe_gpus(devices: impl Iterator<Item = Device>) -> String {
    let mut names = Vec::new();
    for device in devices {
        match Backend::new(device, None) {
            Ok(backend) => names.push(backend.device_name()),
            Err(cause) if names.is_empty() => return cause.to_string(),
            Err(_) => break,
        }
    }
    names.join(", ")
}

fn describe_cache() -> String {
    let folder = match environment::cache_folder() {
        Ok(folder) => folder,
        Err(cause) => return cause.to_string(),
    };
    if environment::is_offline() {
        return format!("{}; HF_HUB_OFFLINE is set", folder.display());
    }
    folder.display().to_string()
}

fn describe(finding: &Finding) -> String {
    let verdict = if finding.passes() { "ok" } else { "FAILED" };
    let rounded = (f64::from(finding.difference) * 1e6).round() / 1e6;
    format!(
        "{verdict:10}{}: {rounded} (at most {})\n",
        finding.subject, finding.tolerance
    )
}
