//! The files of one commit of a repository on the hub, as far as they have been downloaded.

use std::fs::File;
use std::path::{Path, PathBuf};

use super::cache::CachedRepository;
use super::client::{Client, Metadata};
use super::download::{Download, with_retries};
use super::environment;
use super::failure::Failure;
use super::progress::OnDownload;
use crate::error::Result;

pub struct Snapshot {
    name: String,
    revision: String,
    /// `None` until the cache or the hub has told it. All later files are of this commit.
    commit: Option<String>,
    cached: CachedRepository,
    client: Client,
    on_download: OnDownload,
    _lock: Option<File>,
}

impl Snapshot {
    /// It waits for other runs that have the repository open, so that they share one download.
    pub fn open(name: &str, revision: &str, on_download: OnDownload) -> Result<Self> {
        let cached = CachedRepository::new(&environment::cache_folder()?, name);
        let lock = cached.lock();
        Ok(Self {
            name: name.to_owned(),
            revision: revision.to_owned(),
            commit: cached.commit_of(revision),
            cached,
            client: Client::from_environment(),
            on_download,
            _lock: lock,
        })
    }

    pub fn commit(&self) -> Option<&str> {
        self.commit.as_deref()
    }

    /// It holds every commit of the repository.
    pub fn folder_in_cache(&self) -> &Path {
        &self.cached.folder
    }

    pub fn cached_file(&self, file: &str) -> Option<PathBuf> {
        let path = self.cached.snapshot(self.commit()?).join(file);
        path.is_file().then_some(path)
    }

    pub fn fetch(&mut self, file: &str) -> Result<PathBuf> {
        self.cached_or_downloaded(file)
            .map_err(|failure| failure.into_error(file))
    }

    /// Whether the repository has the file. It is not downloaded.
    pub fn has(&self, file: &str) -> Result<bool> {
        if self.cached_file(file).is_some() {
            return Ok(true);
        }
        match self.metadata(file) {
            Ok(_) => Ok(true),
            Err(Failure::NotFound) => Ok(false),
            Err(failure) => Err(failure.into_error(file)),
        }
    }

    fn metadata(&self, file: &str) -> std::result::Result<Metadata, Failure> {
        if environment::is_offline() {
            return Err(Failure::Offline);
        }
        with_retries(&self.client, || self.client.metadata(&self.url(file)))
    }

    fn url(&self, file: &str) -> String {
        let revision = self.commit().unwrap_or(&self.revision);
        self.client.url(&self.name, revision, file)
    }

    fn cached_or_downloaded(&mut self, file: &str) -> std::result::Result<PathBuf, Failure> {
        if let Some(path) = self.cached_file(file) {
            return Ok(path);
        }
        let metadata = self.metadata(file)?;
        let commit = self.pin(&metadata.commit)?;
        let blob = self.cached.blob(&metadata.etag);
        if !blob.is_file() {
            let download = Download {
                client: &self.client,
                url: &self.url(file),
                length: metadata.length,
                blob: &blob,
                on_progress: &|done| (self.on_download)(file, done, metadata.length.unwrap_or(0)),
            };
            download.run()?;
        }
        self.cached.link(&metadata.etag, &commit, file)?;
        Ok(self.cached.snapshot(&commit).join(file))
    }

    /// Keeps to the first commit that the hub names.
    fn pin(&mut self, commit: &str) -> std::result::Result<String, Failure> {
        match &self.commit {
            Some(pinned) if pinned != commit => {
                let mismatch = format!("it offers the commit {commit} in place of {pinned}");
                return Err(Failure::Unexpected(mismatch));
            }
            Some(_) => {}
            None => self.cached.set_commit_of(&self.revision, commit)?,
        }
        Ok(self.commit.insert(commit.to_owned()).clone())
    }
}
