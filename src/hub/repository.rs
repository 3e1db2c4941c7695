//! The files behind a name, be they in a folder or on the hub.

use std::path::{Path, PathBuf};

use super::progress::OnDownload;
use super::snapshot::Snapshot;
use crate::error::{Error, Result, bad_model};

const DEFAULT_REVISION: &str = "main";

/// The usual encoders. Mirrors and caches do not redirect their short names, as the hub does.
const WELL_KNOWN: [&str; 9] = [
    "FacebookAI/roberta-base",
    "FacebookAI/roberta-large",
    "FacebookAI/xlm-roberta-base",
    "FacebookAI/xlm-roberta-large",
    "google-bert/bert-base-cased",
    "google-bert/bert-base-uncased",
    "google-bert/bert-base-multilingual-cased",
    "sentence-transformers/all-MiniLM-L6-v2",
    "sentence-transformers/all-MiniLM-L12-v2",
];

pub enum Repository {
    Folder(PathBuf),
    Hub(Box<Snapshot>),
}

impl Repository {
    /// A folder wins over a repository of the same name.
    pub fn open(name: &str, revision: Option<&str>, on_download: OnDownload) -> Result<Self> {
        if Path::new(name).is_dir() {
            return Ok(Self::Folder(name.into()));
        }
        if !could_be_repository(name) {
            return Err(bad_model!("no such folder"));
        }
        let revision = revision.unwrap_or(DEFAULT_REVISION);
        Snapshot::open(with_owner(name), revision, on_download)
            .map(|snapshot| Self::Hub(Box::new(snapshot)))
    }

    /// `None` for a folder of the user's.
    pub fn commit(&self) -> Option<&str> {
        match self {
            Self::Folder(_) => None,
            Self::Hub(snapshot) => snapshot.commit(),
        }
    }

    /// Whether the file is on this machine. The hub is not asked.
    pub fn has_locally(&self, file: &str) -> bool {
        match self {
            Self::Folder(folder) => folder.join(file).exists(),
            Self::Hub(snapshot) => snapshot.cached_file(file).is_some(),
        }
    }

    /// Whether the file is on this machine or on the hub.
    pub fn has(&self, file: &str) -> Result<bool> {
        match self {
            Self::Folder(_) => Ok(self.has_locally(file)),
            Self::Hub(snapshot) => snapshot.has(file),
        }
    }

    /// The file's path, after downloading it if need be.
    pub fn fetch(&mut self, file: &str) -> Result<PathBuf> {
        match self {
            Self::Folder(folder) => Ok(folder.join(file)),
            Self::Hub(snapshot) => snapshot.fetch(file),
        }
    }

    /// For an error that says that one of the files is damaged.
    pub fn advise_downloading(&self, error: Error) -> Error {
        match self {
            Self::Folder(_) => error,
            Self::Hub(snapshot) => error.with_model_advice(format_args!(
                "delete {} to download it again",
                snapshot.folder_in_cache().display()
            )),
        }
    }
}

/// Whether it looks like `NAME` or `OWNER/NAME`.
pub fn could_be_repository(name: &str) -> bool {
    let is_allowed = |c: char| c.is_ascii_alphanumeric() || "-_.".contains(c);
    let mut parts = name.split('/');
    parts.clone().count() <= 2
        && parts.all(|part| {
            part.starts_with(|c: char| c.is_ascii_alphanumeric()) && part.chars().all(is_allowed)
        })
}

fn with_owner(name: &str) -> &str {
    let has_name = |full: &&str| full.split_once('/').is_some_and(|(_, short)| short == name);
    WELL_KNOWN.into_iter().find(has_name).unwrap_or(name)
}
