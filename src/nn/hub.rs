//! Finds an encoder's files: in a folder, in the Hugging Face cache, or on the hub.

use std::path::{Path, PathBuf};

use crate::error::{Error, Result};

/// Told the file, the bytes so far and the bytes in all, while a download runs.
pub type OnDownload = fn(&str, u64, u64);

pub const FILES: [&str; 3] = ["config.json", "tokenizer.json", "model.safetensors"];

/// The folder that holds [`FILES`], and the commit if it came from the hub.
pub fn locate(name: &str, revision: Option<&str>, progress: OnDownload) -> Result<(PathBuf, Option<String>)> {
    if Path::new(name).is_dir() {
        return Ok((name.into(), None));
    }
    let is_word = |part: &str| part.starts_with(|c: char| c.is_ascii_alphanumeric());
    if !name.split('/').all(is_word) || name.matches('/').count() > 1 {
        return Err(Error::Model(format!("encoder {name}: no such folder")));
    }
    let folder =
        download(full_name(name), revision, progress).map_err(|error| error.at(format_args!("encoder {name}")))?;
    let commit = folder.file_name().map(|commit| commit.to_string_lossy().into_owned());
    Ok((folder, commit))
}

/// The usual short names, which mirrors and caches do not redirect.
fn full_name(name: &str) -> &str {
    const KNOWN: [&str; 7] = [
        "FacebookAI/roberta-base",
        "FacebookAI/xlm-roberta-base",
        "google-bert/bert-base-cased",
        "google-bert/bert-base-uncased",
        "google-bert/bert-base-multilingual-cased",
        "sentence-transformers/all-MiniLM-L6-v2",
        "sentence-transformers/all-MiniLM-L12-v2",
    ];
    KNOWN.into_iter().find(|known| known.split_once('/').is_some_and(|(_, short)| short == name)).unwrap_or(name)
}

#[cfg(not(feature = "hub"))]
fn download(_: &str, _: Option<&str>, _: OnDownload) -> Result<PathBuf> {
    Err(Error::Model("no such folder, and this build cannot download; rebuild with `--features hub`".into()))
}

#[cfg(feature = "hub")]
fn download(name: &str, revision: Option<&str>, progress: OnDownload) -> Result<PathBuf> {
    use hf_hub::progress::{DownloadEvent, Progress, ProgressEvent, ProgressHandler};

    struct Relay(&'static str, OnDownload);
    impl ProgressHandler for Relay {
        fn on_progress(&self, event: &ProgressEvent) {
            match event {
                ProgressEvent::Download(DownloadEvent::Progress { files }) => {
                    files.iter().for_each(|file| self.1(self.0, file.bytes_completed, file.total_bytes));
                }
                ProgressEvent::Download(DownloadEvent::AggregateProgress { bytes_completed, total_bytes, .. }) => {
                    self.1(self.0, *bytes_completed, *total_bytes);
                }
                _ => {}
            }
        }
    }

    // hf-hub reads HF_HOME, HF_ENDPOINT and HF_TOKEN itself, but not this.
    let offline =
        std::env::var("HF_HUB_OFFLINE").is_ok_and(|value| ["1", "true", "yes", "on"].contains(&&*value.to_lowercase()));
    let (owner, repository) = hf_hub::split_id(name);
    let repository =
        hf_hub::HFClientSync::new().map_err(|cause| Error::Model(cause.to_string()))?.model(owner, repository);
    let mut folder = PathBuf::new();
    for file in FILES {
        let fetch = |cached: bool| {
            let request = repository.download_file().filename(file).maybe_revision(revision).local_files_only(cached);
            request.progress(Progress::new(Relay(file, progress))).send()
        };
        let path = match fetch(true) {
            Ok(path) => path,
            Err(_) if offline => {
                return Err(Error::Model(format!("{file} is not in the cache, and HF_HUB_OFFLINE is set")));
            }
            Err(_) => fetch(false).map_err(|cause| {
                let cause = cause.to_string();
                Error::Model(format!(
                    "no such folder, and cannot download {file}: {}",
                    cause.lines().next().unwrap_or_default()
                ))
            })?,
        };
        let parent = path.parent().unwrap_or(&path);
        if file != FILES[0] && parent != folder {
            return Err(Error::Model("its cached files are of different commits; name a revision".into()));
        }
        folder = parent.to_owned();
    }
    Ok(folder)
}
