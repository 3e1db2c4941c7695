//! All that a stopped run needs to go on, in one file that is replaced whole.

use std::fs::{self, File, TryLockError};
use std::path::Path;

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::history::EpochRecord;
use crate::error::{Error, Result, invalid};
use crate::files;
use crate::nn::weights::{Arrays, Note, Weights, serialise};

pub const FILE: &str = "checkpoint.safetensors";
const FORMAT_VERSION: u32 = 3;

/// Earlier versions split documents by position, and let a teacher's texts overlap the dev set.
pub const PREVENTS_LEAKS_SINCE: u32 = 3;

/// The key in the file's metadata that holds the [`Progress`] as JSON.
const PROGRESS_KEY: &str = "rhetor";

// The prefixes of the tensors' names.
const WEIGHTS: &str = "weights/";
const MOMENTS: &str = "moments/";
const BEST: &str = "best/";
const AVERAGE: &str = "average/";

/// A changed list that is longer than this as JSON is not quoted in the error.
const MAX_QUOTED_LENGTH: usize = 200;

pub struct Checkpoint {
    pub progress: Progress,
    pub weights: Arrays,
    /// The optimiser's.
    pub moments: Arrays,
    /// The weights of the best epoch so far.
    pub best: Arrays,
    /// The running average of the weights.
    pub average: Arrays,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Progress {
    pub format_version: u32,
    /// The settings and data that the run started with.
    pub setup: Value,
    /// Of the model that the run adapts. Older checkpoints lack it.
    #[serde(default)]
    pub init_checksum: Option<String>,
    pub step: usize,
    /// The summed loss of the epoch under way.
    pub loss: f64,
    pub best: Option<BestEpoch>,
    #[serde(default)]
    pub history: Vec<EpochRecord>,
    /// The output settings that the finished model was saved with.
    #[serde(default)]
    pub saved_as: Option<Value>,
}

impl Progress {
    pub fn new(setup: Value, init_checksum: Option<String>) -> Self {
        Self {
            format_version: FORMAT_VERSION,
            setup,
            init_checksum,
            step: 0,
            loss: 0.0,
            best: None,
            history: Vec::new(),
            saved_as: None,
        }
    }

    /// Refuses to go on if the model `init`, whose weights now have `checksum`, is not the one that
    /// the run started from. The frozen weights are not stored, and the trained ones fit no others.
    pub fn check_init(&self, init: &Path, checksum: Option<&str>) -> Result<()> {
        match self.init_checksum.as_deref() {
            Some(recorded) if Some(recorded) != checksum => Err(invalid!(
                "the model that its run adapts now has other weights: \
                 give --init the earlier model, or train into another folder"
            )),
            // The only built-in model that has changed since checkpoints had no checksum.
            None if init.as_os_str() == "small" => Err(invalid!(
                "its run adapts an earlier version of the built-in model small: \
                 give --init the folder models/small from the source of the rhetor that \
                 started it, or train into another folder"
            )),
            _ => Ok(()),
        }
    }

    fn read(file: &Weights) -> Result<Self> {
        let Some(json) = file.note(PROGRESS_KEY) else {
            return Err(file.error("this is not a rhetor checkpoint"));
        };
        let progress: Self = serde_json::from_str(json).map_err(|cause| {
            file.error(format_args!("this is not a rhetor checkpoint: {cause}"))
        })?;
        let version = progress.format_version;
        if version > FORMAT_VERSION {
            return Err(file.error(format_args!(
                "it has format version {version}: upgrade rhetor"
            )));
        }
        Ok(progress)
    }
}

/// It is stored as a pair.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(from = "(usize, f64)", into = "(usize, f64)")]
pub struct BestEpoch {
    pub epoch: usize,
    pub dev_score: f64,
}

impl From<(usize, f64)> for BestEpoch {
    fn from((epoch, dev_score): (usize, f64)) -> Self {
        Self { epoch, dev_score }
    }
}

impl From<BestEpoch> for (usize, f64) {
    fn from(best: BestEpoch) -> Self {
        (best.epoch, best.dev_score)
    }
}

impl Checkpoint {
    pub fn save(self, path: &Path) -> Result<()> {
        let groups = [
            (WEIGHTS, self.weights),
            (MOMENTS, self.moments),
            (BEST, self.best),
            (AVERAGE, self.average),
        ];
        let mut arrays = Arrays::new();
        for (prefix, group) in groups {
            for (name, array) in group {
                arrays.insert(format!("{prefix}{name}"), array);
            }
        }
        let progress =
            serde_json::to_string(&self.progress).map_err(|cause| invalid!("{cause}"))?;
        let note = Note {
            key: PROGRESS_KEY,
            value: progress,
        };
        files::write(path, &serialise(&arrays, false, Some(note))?)
    }

    /// Refuses the checkpoint of a run that had another `setup`.
    pub fn load(path: &Path, setup: &Value) -> Result<Self> {
        let file = Weights::open(path)?.verified()?;
        let progress = Progress::read(&file)?;
        if let Some(change) = first_change(&progress.setup, setup) {
            let change = change.trim_start_matches('.');
            return Err(file.error(format_args!(
                "it is from another run ({change}): delete it, or train into another folder"
            )));
        }
        let mut arrays = file.read_all()?;
        Ok(Self {
            progress,
            weights: take_group(&mut arrays, WEIGHTS),
            moments: take_group(&mut arrays, MOMENTS),
            best: take_group(&mut arrays, BEST),
            average: take_group(&mut arrays, AVERAGE),
        })
    }
}

/// Removes the arrays whose names start with `prefix`, and returns them without it.
fn take_group(arrays: &mut Arrays, prefix: &str) -> Arrays {
    arrays
        .extract_if(.., |name, _| name.starts_with(prefix))
        .map(|(name, array)| (name[prefix.len()..].to_owned(), array))
        .collect()
}

/// Describes the first setting of `old` that `new` changes, as in `.training.seed was 1 and is now
/// 2`. Settings that only `new` has are from a later rhetor, and no change.
fn first_change(old: &Value, new: &Value) -> Option<String> {
    if let Some(table) = old.as_object() {
        return table
            .iter()
            .find_map(|(key, old)| Some(format!(".{key}{}", first_change(old, &new[key])?)));
    }
    if old == new {
        return None;
    }
    if old.is_array() && old.to_string().len() > MAX_QUOTED_LENGTH {
        return Some(" have changed".into());
    }
    Some(format!(" was {old} and is now {new}"))
}

pub fn format_version(path: &Path) -> Result<u32> {
    Ok(Progress::read(&Weights::open(path)?)?.format_version)
}

/// Keeps other runs out of the folder while the result lives. The system lets go if the process is
/// killed.
pub fn lock(folder: &Path) -> Result<File> {
    let path = folder.join(".lock");
    fs::create_dir_all(folder).map_err(Error::io(&path))?;
    let file = File::options()
        .create(true)
        .append(true)
        .read(true)
        .open(&path)
        .map_err(Error::io(&path))?;
    match file.try_lock() {
        Err(TryLockError::WouldBlock) => Err(invalid!(
            "another run is training into {}",
            folder.display()
        )),
        // Some network file systems have no locks, and training must work there too.
        Ok(()) | Err(TryLockError::Error(_)) => Ok(file),
    }
}
