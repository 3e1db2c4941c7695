//! Downloads from the Hugging Face hub, with the guards that hf-hub 1.0 lacks.
//!
//! Its source shows that it sets no time limit, does not compare a file's length with the one announced, gives up on
//! another process's lock after ten seconds, and briefly unlinks a file that another process may be opening.

use std::path::{Path, PathBuf};
use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::time::Duration;

use hf_hub::HFClientSync;
use hf_hub::progress::{DownloadEvent, Progress, ProgressEvent, ProgressHandler};

use super::hub::{FILES, OnDownload};
use crate::error::{Error, Result};

/// A download that breaks off is started this often in all.
const ATTEMPTS: usize = 3;

enum News {
    /// The bytes so far, and in all.
    Progress(u64, u64),
    Ended(std::result::Result<PathBuf, String>),
}

struct Relay(Sender<News>);

impl ProgressHandler for Relay {
    fn on_progress(&self, event: &ProgressEvent) {
        let (done, all) = match event {
            ProgressEvent::Download(DownloadEvent::Start { total_bytes, .. }) => (0, *total_bytes),
            ProgressEvent::Download(DownloadEvent::Progress { files }) if !files.is_empty() => {
                (files[0].bytes_completed, files[0].total_bytes)
            }
            ProgressEvent::Download(DownloadEvent::AggregateProgress {
                bytes_completed,
                total_bytes,
                ..
            }) => (*bytes_completed, *total_bytes),
            _ => return,
        };
        let _ = self.0.send(News::Progress(done, all));
    }
}

#[derive(Clone)]
struct Wanted {
    client: HFClientSync,
    name: String,
    revision: Option<String>,
}

impl Wanted {
    fn request(
        &self,
        file: &str,
        cached: bool,
        news: Sender<News>,
    ) -> std::result::Result<PathBuf, String> {
        let (owner, repository) = hf_hub::split_id(&self.name);
        let repository = self.client.model(owner, repository);
        let request = repository
            .download_file()
            .filename(file)
            .maybe_revision(self.revision.as_deref());
        let path = request
            .local_files_only(cached)
            .progress(Progress::new(Relay(news)))
            .send();
        path.map_err(|cause| {
            cause
                .to_string()
                .lines()
                .next()
                .unwrap_or_default()
                .to_owned()
        })
    }

    fn cached(&self, file: &str) -> Option<PathBuf> {
        self.request(file, true, channel().0).ok()
    }

    /// An error says whether the download had begun, so that another attempt may help.
    fn fetch(
        &self,
        file: &'static str,
        progress: OnDownload,
    ) -> std::result::Result<PathBuf, (String, bool)> {
        let seconds = std::env::var("HF_HUB_DOWNLOAD_TIMEOUT")
            .ok()
            .and_then(|value| value.parse().ok())
            .unwrap_or(60);
        let ((sender, news), wanted, mut size) = (channel(), self.clone(), None);
        std::thread::spawn(move || {
            sender
                .send(News::Ended(wanted.request(file, false, sender.clone())))
                .is_ok()
        });
        let path = loop {
            match news.recv_timeout(Duration::from_secs(seconds)) {
                Ok(News::Progress(done, all)) => progress(file, done, *size.insert(all)),
                Ok(News::Ended(result)) => {
                    break result.map_err(|cause| (cause, size.is_some()))?;
                }
                Err(RecvTimeoutError::Timeout) => {
                    return Err((format!("nothing arrived for {seconds} seconds"), false));
                }
                Err(RecvTimeoutError::Disconnected) => {
                    return Err(("the download ended unexpectedly".into(), false));
                }
            }
        };
        match (size, std::fs::metadata(&path).map(|found| found.len())) {
            (Some(size), Ok(length)) if length < size => {
                // The link and the blob behind it, or the cache would serve the stump for ever.
                path.canonicalize()
                    .into_iter()
                    .chain([path])
                    .for_each(|stump| drop(std::fs::remove_file(stump)));
                Err((format!("only {length} of {size} bytes arrived"), true))
            }
            _ => Ok(path),
        }
    }
}

/// Waits for other runs that fetch the same encoder. A cache that cannot be written to needs no lock.
fn lock(cache: &Path, name: &str) -> Option<std::fs::File> {
    let folder = cache.join(".locks");
    std::fs::create_dir_all(&folder).ok()?;
    let file =
        std::fs::File::create(folder.join(format!("rhetor--{}.lock", name.replace('/', "--"))))
            .ok()?;
    file.lock().ok().map(|()| file)
}

/// The folder in the cache that holds [`FILES`].
pub fn download(name: &str, revision: Option<&str>, progress: OnDownload) -> Result<PathBuf> {
    // hf-hub reads HF_HOME, HF_ENDPOINT and HF_TOKEN itself, but not this.
    let offline = std::env::var("HF_HUB_OFFLINE")
        .is_ok_and(|value| ["1", "true", "yes", "on"].contains(&&*value.to_lowercase()));
    let client = HFClientSync::new().map_err(|cause| Error::Model(cause.to_string()))?;
    let wanted = Wanted {
        client,
        name: name.into(),
        revision: revision.map(Into::into),
    };
    let _lock = lock(&hf_hub::resolve_cache_dir(), name);
    let mut folder = PathBuf::new();
    for file in FILES {
        let mut found = wanted.cached(file).ok_or((String::new(), true));
        if found.is_err() && offline {
            return Err(Error::Model(format!(
                "{file} is not in the cache, and HF_HUB_OFFLINE is set"
            )));
        }
        for _ in 0..ATTEMPTS {
            found = found.or_else(|(cause, again)| {
                if again {
                    wanted.fetch(file, progress)
                } else {
                    Err((cause, false))
                }
            });
        }
        let path = found.map_err(|(cause, _)| {
            Error::Model(format!(
                "no such folder, and cannot download {file}: {cause}. Check the name and the network (HF_ENDPOINT names a \
                 mirror), and run again"
            ))
        })?;
        let parent = path.parent().unwrap_or(&path);
        if file != FILES[0] && parent != folder {
            return Err(Error::Model(
                "its cached files are of different commits; name a revision".into(),
            ));
        }
        folder = parent.to_owned();
    }
    Ok(folder)
}
