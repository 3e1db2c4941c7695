//! From a name to a folder on this machine.

use std::path::{Path, PathBuf};

#[cfg(feature = "hub")]
use super::download::download;
use super::request::Request;
use crate::error::{Error, Result, bad_model};

pub struct Location {
    /// It holds the files that were asked for.
    pub folder: PathBuf,
    /// `None` for a folder of the user's.
    pub commit: Option<String>,
}

impl Location {
    /// For an error that says that one of the files is damaged.
    pub fn advise_downloading(&self, error: Error) -> Error {
        // The cache keeps a repository's files in `REPOSITORY/snapshots/COMMIT`.
        match self.folder.ancestors().nth(2) {
            Some(repository) if self.commit.is_some() => error.with_model_advice(format_args!(
                "delete {} to download it again",
                repository.display()
            )),
            _ => error,
        }
    }
}

/// A folder wins over a repository of the same name. The repositories in `well_known` can be named
/// without their owner.
pub fn locate(request: Request<'_>, well_known: &[&str]) -> Result<Location> {
    if Path::new(request.name).is_dir() {
        return Ok(Location {
            folder: request.name.into(),
            commit: None,
        });
    }
    if !could_be_repository(request.name) {
        return Err(bad_model!("no such folder"));
    }
    let has_short_name = |full: &&str| {
        full.split_once('/')
            .is_some_and(|(_, short)| short == request.name)
    };
    let name = well_known
        .iter()
        .copied()
        .find(has_short_name)
        .unwrap_or(request.name);
    let folder = download(Request { name, ..request })?;
    let commit = folder
        .file_name()
        .map(|commit| commit.to_string_lossy().into_owned());
    Ok(Location { folder, commit })
}

/// Whether it looks like `NAME` or `OWNER/NAME`.
pub fn could_be_repository(name: &str) -> bool {
    let mut parts = name.split('/');
    parts.clone().count() <= 2
        && parts.all(|part| part.starts_with(|c: char| c.is_ascii_alphanumeric()))
}

#[cfg(not(feature = "hub"))]
fn download(_: Request<'_>) -> Result<PathBuf> {
    Err(bad_model!(
        "no such folder, and this build cannot download; rebuild with `--features hub`"
    ))
}
