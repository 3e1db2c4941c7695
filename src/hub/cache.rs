//! One repository in the cache that rhetor shares with Hugging Face's Python libraries.
//!
//! `refs/REVISION` holds a commit, `blobs/ETAG` a file's contents, and `snapshots/COMMIT/FILE` a
//! link to those.

use std::fs::{self, File};
use std::path::{Path, PathBuf};

use crate::error::{Error, Result};
use crate::files::{self, safe_name};

pub struct CachedRepository {
    pub folder: PathBuf,
    lock_file: PathBuf,
}

impl CachedRepository {
    pub fn new(cache: &Path, name: &str) -> Self {
        let flat_name = safe_name(&name.replace('/', "--"));
        Self {
            folder: cache.join(format!("models--{flat_name}")),
            lock_file: cache.join(format!(".locks/rhetor--{flat_name}.lock")),
        }
    }

    /// Waits for other runs that fetch this repository, and keeps them out while the result lives.
    /// A read-only cache needs no lock.
    pub fn lock(&self) -> Option<File> {
        fs::create_dir_all(self.lock_file.parent()?).ok()?;
        let file = File::create(&self.lock_file).ok()?;
        file.lock().ok()?;
        Some(file)
    }

    /// The commit that a revision stood for when it was first downloaded.
    pub fn commit_of(&self, revision: &str) -> Option<String> {
        if is_commit(revision) {
            return Some(revision.to_owned());
        }
        let commit = fs::read_to_string(self.reference(revision)).ok()?;
        Some(commit.trim().to_owned()).filter(|commit| is_commit(commit))
    }

    pub fn set_commit_of(&self, revision: &str, commit: &str) -> Result<()> {
        files::write(&self.reference(revision), commit.as_bytes())
    }

    /// A revision such as `refs/pr/1` is a path of several folders.
    fn reference(&self, revision: &str) -> PathBuf {
        let mut path = self.folder.join("refs");
        path.extend(revision.split('/').map(safe_name));
        path
    }

    pub fn snapshot(&self, commit: &str) -> PathBuf {
        self.folder.join("snapshots").join(commit)
    }

    pub fn blob(&self, etag: &str) -> PathBuf {
        self.folder.join("blobs").join(safe_name(etag))
    }

    /// Makes a whole blob a file of a snapshot.
    pub fn link(&self, etag: &str, commit: &str, file: &str) -> Result<()> {
        let snapshot = self.snapshot(commit);
        fs::create_dir_all(&snapshot).map_err(Error::io(&snapshot))?;
        let path = snapshot.join(file);
        // It may be a link to a blob that was deleted.
        files::remove_if_present(&path)?;
        #[cfg(unix)]
        if std::os::unix::fs::symlink(Path::new("../../blobs").join(safe_name(etag)), &path).is_ok()
        {
            return Ok(());
        }
        // Windows allows links only to some users, and some file systems have none.
        fs::rename(self.blob(etag), &path).map_err(Error::io(&path))
    }
}

pub fn is_commit(revision: &str) -> bool {
    revision.len() == 40 && revision.bytes().all(|byte| byte.is_ascii_hexdigit())
}
