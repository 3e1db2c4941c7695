//! Downloads from the Hugging Face hub, with the guards that hf-hub 1.0 lacks.
//!
//! hf-hub sets no time limit, does not compare a file's length with the one announced, gives up on
//! another process's lock after ten seconds, and briefly unlinks a file that another process may be
//! opening.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::time::Duration;

use hf_hub::progress::{DownloadEvent, Progress, ProgressEvent, ProgressHandler};
use hf_hub::{HFClientSync, HFError};

use super::request::{OnDownload, Request};
use crate::error::{Error, Result, bad_model, first_line};

/// A download that breaks off is started this often in all.
const ATTEMPTS: usize = 3;

const DEFAULT_TIMEOUT_SECONDS: u64 = 60;

/// The folder in the cache that holds the files.
pub fn download(request: Request<'_>) -> Result<PathBuf> {
    let repository = Repository {
        client: HFClientSync::new().map_err(|cause| bad_model!("{cause}"))?,
        name: request.name.into(),
        revision: request.revision.map(Into::into),
    };
    let _lock = lock(&hf_hub::resolve_cache_dir(), request.name);

    // The last file marks a finished download, so the hub is not asked again for what it lacks.
    let is_finished = request
        .files
        .iter()
        .all(|file| repository.request(file, None).is_ok());
    let mut snapshot: Option<PathBuf> = None;
    for file in request.files {
        let path = repository
            .get(file, request.on_download)
            .map_err(|failure| failure.error(file))?;
        if snapshot.is_none() && !is_finished {
            repository.get_optional(request)?;
        }
        let folder = path.parent().unwrap_or(&path);
        if snapshot.get_or_insert_with(|| folder.to_owned()) != folder {
            return Err(bad_model!(
                "its cached files are of different commits; name a revision"
            ));
        }
    }
    Ok(snapshot.unwrap_or_default())
}

/// Waits for other runs that fetch the same repository. A read-only cache needs no lock.
fn lock(cache: &Path, name: &str) -> Option<File> {
    let folder = cache.join(".locks");
    fs::create_dir_all(&folder).ok()?;
    let file =
        File::create(folder.join(format!("rhetor--{}.lock", name.replace('/', "--")))).ok()?;
    file.lock().ok()?;
    Some(file)
}

/// hf-hub reads `HF_HOME`, `HF_ENDPOINT` and `HF_TOKEN` itself, but not this.
fn is_offline() -> bool {
    let value = std::env::var("HF_HUB_OFFLINE").unwrap_or_default();
    ["1", "true", "yes", "on"].contains(&value.to_lowercase().as_str())
}

fn timeout_seconds() -> u64 {
    let value = std::env::var("HF_HUB_DOWNLOAD_TIMEOUT").unwrap_or_default();
    value.parse().unwrap_or(DEFAULT_TIMEOUT_SECONDS)
}

/// Why one attempt failed.
#[derive(Debug, thiserror::Error)]
enum Failure {
    #[error("{}", first_line(.0))]
    NeverBegan(HFError),
    #[error("{}", first_line(.0))]
    BrokeOff(HFError),
    #[error("only {arrived} of {announced} bytes arrived")]
    CutShort { arrived: u64, announced: u64 },
    #[error("nothing arrived for {seconds} seconds")]
    Stalled { seconds: u64 },
    #[error("the download ended unexpectedly")]
    ThreadEnded,
    #[error("HF_HUB_OFFLINE is set")]
    Offline,
}

impl Failure {
    fn error(&self, file: &str) -> Error {
        match self {
            Self::Offline => bad_model!("{file} is not in the cache, and {self}"),
            _ => bad_model!(
                "no such folder, and cannot download {file}: {self}. Check the name and the network \
                 (HF_ENDPOINT names a mirror), and run again"
            ),
        }
    }

    fn is_missing_file(&self) -> bool {
        matches!(self, Self::NeverBegan(HFError::EntryNotFound { .. }))
    }

    fn is_worth_retrying(&self) -> bool {
        matches!(self, Self::BrokeOff(_) | Self::CutShort { .. })
    }
}

/// From the thread that downloads to the one that waits for it.
enum Message {
    Progress { done: u64, total: u64 },
    Ended(std::result::Result<PathBuf, HFError>),
}

struct ProgressRelay(Sender<Message>);

impl ProgressHandler for ProgressRelay {
    fn on_progress(&self, event: &ProgressEvent) {
        let ProgressEvent::Download(event) = event else {
            return;
        };
        let message = match event {
            DownloadEvent::Start { total_bytes, .. } => Message::Progress {
                done: 0,
                total: *total_bytes,
            },
            DownloadEvent::Progress { files } if !files.is_empty() => Message::Progress {
                done: files[0].bytes_completed,
                total: files[0].total_bytes,
            },
            DownloadEvent::AggregateProgress {
                bytes_completed,
                total_bytes,
                ..
            } => Message::Progress {
                done: *bytes_completed,
                total: *total_bytes,
            },
            _ => return,
        };
        // Nobody listens to a download that was given up.
        let _ = self.0.send(message);
    }
}

#[derive(Clone)]
struct Repository {
    client: HFClientSync,
    name: String,
    revision: Option<String>,
}

impl Repository {
    /// The cached file, or else a new download.
    fn get(
        &self,
        file: &'static str,
        on_download: OnDownload,
    ) -> std::result::Result<PathBuf, Failure> {
        if let Ok(path) = self.request(file, None) {
            return Ok(path);
        }
        if is_offline() {
            return Err(Failure::Offline);
        }
        let mut attempts = 1;
        loop {
            match self.fetch(file, on_download) {
                Err(failure) if failure.is_worth_retrying() && attempts < ATTEMPTS => attempts += 1,
                result => return result,
            }
        }
    }

    fn get_optional(&self, request: Request<'_>) -> Result<()> {
        for file in request.optional_files {
            match self.get(file, request.on_download) {
                Err(failure) if !failure.is_missing_file() => return Err(failure.error(file)),
                _ => {}
            }
        }
        Ok(())
    }

    /// Downloads a file and reports progress to `listener`. Without one, it only looks in the
    /// cache.
    fn request(
        &self,
        file: &str,
        listener: Option<Sender<Message>>,
    ) -> std::result::Result<PathBuf, HFError> {
        let (owner, name) = hf_hub::split_id(&self.name);
        self.client
            .model(owner, name)
            .download_file()
            .filename(file)
            .maybe_revision(self.revision.as_deref())
            .local_files_only(listener.is_none())
            .maybe_progress(listener.map(|listener| Progress::new(ProgressRelay(listener))))
            .send()
    }

    /// One attempt. It runs on a thread of its own, so that it can be given up if it stalls.
    fn fetch(
        &self,
        file: &'static str,
        on_download: OnDownload,
    ) -> std::result::Result<PathBuf, Failure> {
        let (sender, receiver) = channel();
        let repository = self.clone();
        std::thread::spawn(move || {
            let result = repository.request(file, Some(sender.clone()));
            let _ = sender.send(Message::Ended(result));
        });

        let seconds = timeout_seconds();
        let mut announced = None;
        loop {
            match receiver.recv_timeout(Duration::from_secs(seconds)) {
                Ok(Message::Progress { done, total }) => {
                    announced = Some(total);
                    on_download(file, done, total);
                }
                Ok(Message::Ended(Ok(path))) => return check_length(path, announced.unwrap_or(0)),
                Ok(Message::Ended(Err(cause))) if announced.is_some() => {
                    return Err(Failure::BrokeOff(cause));
                }
                Ok(Message::Ended(Err(cause))) => return Err(Failure::NeverBegan(cause)),
                Err(RecvTimeoutError::Timeout) => return Err(Failure::Stalled { seconds }),
                Err(RecvTimeoutError::Disconnected) => return Err(Failure::ThreadEnded),
            }
        }
    }
}

/// Removes a file that is too short, or the cache would serve it for ever.
fn check_length(path: PathBuf, announced: u64) -> std::result::Result<PathBuf, Failure> {
    let arrived = match fs::metadata(&path) {
        Ok(metadata) if metadata.len() < announced => metadata.len(),
        _ => return Ok(path),
    };
    // The path is a link to a blob, and both must go.
    if let Ok(blob) = path.canonicalize() {
        let _ = fs::remove_file(blob);
    }
    let _ = fs::remove_file(path);
    Err(Failure::CutShort { arrived, announced })
}
