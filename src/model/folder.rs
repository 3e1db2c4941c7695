//! A model as files: in a folder, or built into the binary.

use std::borrow::Cow;
use std::path::{Path, PathBuf};

use serde::Serialize;

use crate::error::{Error, Result, bad_model, invalid};
use crate::files;
use crate::hub::{self, OnDownload, Repository};
use crate::nn::weights::Weights;

pub const CONFIG: &str = "config.json";
pub const WEIGHTS: &str = "model.safetensors";
pub const TOKENIZER: &str = "tokenizer.json";
/// The signal head, if the model has one.
pub const SIGNALS: &str = "signals.safetensors";

/// The files of a model that ships inside the binary.
pub struct BuiltIn {
    pub name: &'static str,
    config: &'static [u8],
    weights: &'static [u8],
    /// Empty for a model whose encoder comes from the hub.
    tokenizer: &'static [u8],
    /// Empty for a model without a signal head.
    signals: &'static [u8],
}

impl BuiltIn {
    /// Empty if the model has no such file.
    fn file(&self, name: &str) -> &'static [u8] {
        match name {
            CONFIG => self.config,
            WEIGHTS => self.weights,
            TOKENIZER => self.tokenizer,
            _ => &[],
        }
    }
}

#[cfg(feature = "models")]
macro_rules! built_in {
    ($name:literal, tokenizer: $tokenizer:expr, signals: $signals:expr) => {
        BuiltIn {
            name: $name,
            config: include_bytes!(concat!("../../models/", $name, "/config.json")),
            weights: include_bytes!(concat!("../../models/", $name, "/model.safetensors")),
            tokenizer: $tokenizer,
            signals: $signals,
        }
    };
}

#[cfg(feature = "models")]
pub static BUILT_IN: &[BuiltIn] = &[
    built_in!(
        "small",
        tokenizer: include_bytes!("../../models/small/tokenizer.json"),
        signals: include_bytes!("../../models/small/signals.safetensors")
    ),
    built_in!("tiny", tokenizer: &[], signals: include_bytes!("../../models/tiny/signals.safetensors")),
    built_in!("base", tokenizer: &[], signals: include_bytes!("../../models/base/signals.safetensors")),
    built_in!("large", tokenizer: &[], signals: include_bytes!("../../models/large/signals.safetensors")),
    built_in!("multi", tokenizer: &[], signals: &[]),
    built_in!("scidtb", tokenizer: &[], signals: &[]),
];

#[cfg(not(feature = "models"))]
pub static BUILT_IN: &[BuiltIn] = &[];

pub fn built_in(name: &Path) -> Option<&'static BuiltIn> {
    BUILT_IN.iter().find(|model| name.as_os_str() == model.name)
}

/// The name for [`ModelFiles::find`]. `OWNER/NAME[@REVISION]` is downloaded from the hub, unless it
/// is a folder here.
pub fn locate(name: &Path, on_download: OnDownload) -> Result<PathBuf> {
    let Some(id) = name.to_str().filter(|_| !name.exists()) else {
        return Ok(name.to_owned());
    };
    let (repository, revision) = match id.split_once('@') {
        Some((repository, revision)) => (repository, Some(revision)),
        None => (id, None),
    };
    if !repository.contains('/') || !hub::could_be_repository(repository) {
        return Ok(name.to_owned());
    }
    download(repository, revision, on_download)
        .map_err(|error| error.at(format_args!("unknown model {id}")))
}

/// Returns the model's folder. The weights come last and so mark a finished download, after which
/// the hub is not asked again for files that it lacks.
fn download(name: &str, revision: Option<&str>, on_download: OnDownload) -> Result<PathBuf> {
    let mut repository = Repository::open(name, revision, on_download)?;
    let is_finished = repository.has_locally(CONFIG) && repository.has_locally(WEIGHTS);
    repository.fetch(CONFIG)?;
    for optional in [TOKENIZER, SIGNALS] {
        if !is_finished && repository.has(optional)? {
            repository.fetch(optional)?;
        }
    }
    let mut path = repository.fetch(WEIGHTS)?;
    path.pop();
    Ok(path)
}

/// Where a model's files are read from.
#[derive(Clone, Copy)]
pub enum ModelFiles<'a> {
    BuiltIn(&'static BuiltIn),
    Folder(&'a Path),
}

impl<'a> ModelFiles<'a> {
    /// A built-in model wins over a folder of the same name.
    pub fn find(name: &'a Path) -> Result<Self> {
        if let Some(model) = built_in(name) {
            return Ok(Self::BuiltIn(model));
        }
        if name.is_dir() {
            return Ok(Self::Folder(name));
        }
        let names: Vec<&str> = BUILT_IN.iter().map(|model| model.name).collect();
        let names = if names.is_empty() {
            "this build has none".into()
        } else {
            names.join(", ")
        };
        Err(bad_model!(
            "unknown model {}: it is neither a folder nor built in ({names})",
            name.display()
        ))
    }

    /// What errors call the model.
    pub fn name(self) -> &'a Path {
        match self {
            Self::BuiltIn(model) => Path::new(model.name),
            Self::Folder(folder) => folder,
        }
    }

    /// Reads the config with `parse`, whose errors then name the file.
    pub fn config<T>(self, parse: impl FnOnce(&[u8]) -> Result<T>) -> Result<T> {
        let path = self.name().join(CONFIG);
        let parsed = match self {
            Self::BuiltIn(model) => parse(model.config),
            Self::Folder(_) => parse(&files::read(&path)?),
        };
        parsed.map_err(|error| error.at(path.display()))
    }

    /// The weights in a folder are checked against their checksum.
    pub fn weights(self) -> Result<Weights> {
        match self {
            Self::BuiltIn(model) => Weights::from_bytes(model.name, model.weights.into()),
            Self::Folder(folder) => Weights::open(&folder.join(WEIGHTS))
                .and_then(Weights::verified)
                .map_err(advise_copying),
        }
    }

    /// It tells one model's weights from another's, without reading them.
    pub fn weights_checksum(self) -> Result<Option<String>> {
        let weights = match self {
            Self::BuiltIn(_) => self.weights()?,
            Self::Folder(folder) => Weights::open(&folder.join(WEIGHTS))?,
        };
        Ok(weights.checksum().map(str::to_owned))
    }

    /// The signal head's weights, if the model has one.
    pub fn signals(self) -> Result<Option<Weights>> {
        let weights = match self {
            Self::BuiltIn(model) if !model.signals.is_empty() => {
                Weights::from_bytes(model.name, model.signals.into())
            }
            Self::Folder(folder) if folder.join(SIGNALS).exists() => {
                Weights::open(&folder.join(SIGNALS)).and_then(Weights::verified)
            }
            _ => return Ok(None),
        };
        weights.map(Some).map_err(advise_copying)
    }

    /// Copies all that builds trees. A folder that holds another model is refused.
    pub fn copy_to(self, folder: &Path) -> Result<()> {
        if folder.join(CONFIG).exists() {
            if ModelFiles::Folder(folder).weights_checksum()? == self.weights_checksum()? {
                return Ok(());
            }
            return Err(invalid!(
                "{} holds another model: choose another folder",
                folder.display()
            ));
        }
        // The config comes last, since it makes the folder a model.
        let mut copies = Vec::new();
        for name in [WEIGHTS, TOKENIZER, CONFIG] {
            let bytes = match self {
                Self::BuiltIn(model) => model.file(name).into(),
                Self::Folder(source) if source.join(name).exists() => {
                    files::read(&source.join(name))?
                }
                Self::Folder(_) => Vec::new(),
            };
            if !bytes.is_empty() {
                copies.push((folder.join(name), bytes));
            }
        }
        // A copy that was cut short has left files that are the same as ours.
        let clashes = copies
            .iter()
            .filter(|(path, bytes)| files::differs(path, bytes));
        refuse_foreign_files(
            clashes
                .map(|(path, _)| path.clone())
                .chain([folder.join(SIGNALS)]),
        )?;
        copies
            .iter()
            .try_for_each(|(path, bytes)| files::write(path, bytes))
    }

    pub fn tokenizer(self) -> Result<Cow<'static, [u8]>> {
        match self {
            Self::BuiltIn(model) => Ok(model.tokenizer.into()),
            Self::Folder(folder) => Ok(files::read(&folder.join(TOKENIZER))?.into()),
        }
    }
}

/// Fails if there is a file at one of the paths that a new run would write to.
pub fn refuse_foreign_files(paths: impl IntoIterator<Item = PathBuf>) -> Result<()> {
    match paths.into_iter().find(|path| path.exists()) {
        Some(path) => Err(invalid!(
            "{} is not from this run, which would replace it: move it, or train into another folder",
            path.display()
        )),
        None => Ok(()),
    }
}

/// The config is what makes a folder a model, so write it after the weights.
pub fn write_config(folder: &Path, config: &impl Serialize) -> Result<()> {
    let json = serde_json::to_string_pretty(config).map_err(|cause| invalid!("{cause}"))?;
    files::write(&folder.join(CONFIG), (json + "\n").as_bytes())
}

/// For a folder whose files are cut short, or do not belong together.
pub fn advise_copying(error: Error) -> Error {
    error.with_model_advice("copy the model's whole folder again")
}
