//! All that a stopped run needs to go on, in one file that is replaced whole.

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::history::Point;
use crate::error::{Error, Result, invalid};
use crate::files;
use crate::nn::weights::{Arrays, Weights, serialise};

pub const FILE: &str = "checkpoint.safetensors";
const FORMAT_VERSION: u32 = 2;
const NOTE: &str = "rhetor";
const GROUPS: [&str; 4] = ["weights/", "moments/", "best/", "average/"];

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Progress {
    pub format_version: u32,
    /// The settings and data that the run started with.
    pub setup: serde_json::Value,
    pub step: usize,
    /// The summed loss of the pass under way.
    pub loss: f64,
    /// The best pass so far, and its dev score.
    pub best: Option<(usize, f64)>,
    #[serde(default)]
    pub history: Vec<Point>,
    /// The output settings that the finished model was saved with.
    #[serde(default)]
    pub saved_as: Option<serde_json::Value>,
}

impl Progress {
    pub fn new(setup: serde_json::Value) -> Self {
        Self {
            format_version: FORMAT_VERSION,
            setup,
            step: 0,
            loss: 0.0,
            best: None,
            history: Vec::new(),
            saved_as: None,
        }
    }
}

/// `groups` are the weights, the optimiser's moments, the best weights and the averaged ones.
pub fn save(path: &Path, progress: &Progress, groups: [Arrays; 4]) -> Result<()> {
    let named = GROUPS.iter().zip(groups).flat_map(|(prefix, arrays)| {
        arrays
            .into_iter()
            .map(move |(name, array)| (format!("{prefix}{name}"), array))
    });
    let note = serde_json::to_string(progress).map_err(|cause| invalid!("{cause}"))?;
    files::write(
        path,
        &serialise(&named.collect(), false, Some((NOTE, note)))?,
    )
}

/// The first setting of `old` that `new` changes. Settings that only `new` knows are from a later rhetor.
fn changed(old: &serde_json::Value, new: &serde_json::Value) -> Option<String> {
    match old.as_object() {
        Some(old) => old
            .iter()
            .find_map(|(key, old)| Some(format!(".{key}{}", changed(old, &new[key])?))),
        None if old.is_array() && old.to_string().len() > 200 => {
            (old != new).then(|| " have changed".into())
        }
        None => (old != new).then(|| format!(" was {old} and is now {new}")),
    }
}

fn progress(file: &Weights) -> Result<Progress> {
    let progress: Progress = serde_json::from_str(file.note(NOTE).unwrap_or_default())
        .map_err(|_| file.error("this is not a rhetor checkpoint"))?;
    if progress.format_version > FORMAT_VERSION {
        return Err(file.error(format_args!(
            "it has format version {}: upgrade rhetor",
            progress.format_version
        )));
    }
    Ok(progress)
}

pub fn version(path: &Path) -> Result<u32> {
    Ok(progress(&Weights::open(path)?)?.format_version)
}

/// Keeps other runs out of the folder while the result lives. The system lets go if the process is killed.
pub fn lock(folder: &Path) -> Result<std::fs::File> {
    let path = folder.join(".lock");
    let file = std::fs::create_dir_all(folder)
        .and_then(|()| std::fs::File::create(&path))
        .map_err(Error::io(&path))?;
    match file.try_lock() {
        Err(std::fs::TryLockError::WouldBlock) => Err(invalid!(
            "another run is training into {}",
            folder.display()
        )),
        // Some network file systems have no locks, and training must work there too.
        _ => Ok(file),
    }
}

pub fn load(path: &Path, setup: &serde_json::Value) -> Result<(Progress, [Arrays; 4])> {
    let file = Weights::open(path)?.verified()?;
    let progress = progress(&file)?;
    if let Some(change) = changed(&progress.setup, setup) {
        let change = change.trim_start_matches('.');
        return Err(file.error(format_args!(
            "it is from another run ({change}): delete it, or train into another folder"
        )));
    }
    let mut all = file.read_all()?;
    let groups = GROUPS.map(|prefix| {
        all.extract_if(.., |name, _| name.starts_with(prefix))
            .map(|(name, array)| (name[prefix.len()..].to_owned(), array))
            .collect()
    });
    Ok((progress, groups))
}
