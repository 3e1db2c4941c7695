//! Stands in for `snapshot.rs` in a build that cannot download.

use std::path::{Path, PathBuf};

use super::progress::OnDownload;
use crate::error::{Result, bad_model};

/// There is never one.
pub enum Snapshot {}

impl Snapshot {
    pub fn open(_name: &str, _revision: &str, _on_download: OnDownload) -> Result<Self> {
        Err(bad_model!(
            "no such folder, and this build cannot download; rebuild with `--features hub`"
        ))
    }

    pub fn commit(&self) -> Option<&str> {
        match *self {}
    }

    pub fn folder_in_cache(&self) -> &Path {
        match *self {}
    }

    pub fn cached_file(&self, _file: &str) -> Option<PathBuf> {
        match *self {}
    }

    pub fn fetch(&mut self, _file: &str) -> Result<PathBuf> {
        match *self {}
    }

    pub fn has(&self, _file: &str) -> Result<bool> {
        match *self {}
    }
}
