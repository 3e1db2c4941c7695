//! Reading, listing and writing files, with errors that name them.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use crate::error::{Error, Result};

pub fn read(path: &Path) -> Result<Vec<u8>> {
    fs::read(path).map_err(Error::io(path))
}

/// Files from this size on are on the disk before they replace another. For many small ones, waiting would be slow.
const SYNCED: u64 = 1 << 20;

enum Sink {
    /// A device or a pipe, which renaming would replace instead of writing to it.
    Direct(fs::File),
    Temporary(tempfile::NamedTempFile, PathBuf),
}

/// A file that appears whole when it is finished, or else not at all.
pub struct Draft<'a> {
    path: &'a Path,
    sink: Sink,
}

impl<'a> Draft<'a> {
    /// Also makes the file's folder.
    pub fn new(path: &'a Path) -> Result<Self> {
        let attempt = || {
            let existing = fs::metadata(path).ok();
            if existing.as_ref().is_some_and(|found| !found.is_file()) {
                return fs::File::create(path).map(Sink::Direct);
            }
            let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
            let folder = target
                .parent()
                .filter(|folder| !folder.as_os_str().is_empty())
                .unwrap_or(Path::new("."));
            fs::create_dir_all(folder)?;
            // Opened like any new file, so that it gets the usual permissions and not a temporary file's.
            let draft =
                tempfile::Builder::new().make_in(folder, |name| fs::File::create_new(name))?;
            existing
                .map(|existing| draft.as_file().set_permissions(existing.permissions()))
                .transpose()?;
            Ok(Sink::Temporary(draft, target))
        };
        Ok(Self {
            path,
            sink: attempt().map_err(Error::io(path))?,
        })
    }

    pub fn write(&mut self, bytes: &[u8]) -> Result<()> {
        let mut file = match &self.sink {
            Sink::Direct(file) => file,
            Sink::Temporary(draft, _) => draft.as_file(),
        };
        file.write_all(bytes).map_err(Error::io(self.path))
    }

    pub fn finish(self) -> Result<()> {
        let Sink::Temporary(draft, target) = self.sink else {
            return Ok(());
        };
        let attempt = || {
            if draft.as_file().metadata()?.len() >= SYNCED {
                draft.as_file().sync_all()?;
            }
            draft
                .persist(&target)
                .map(drop)
                .map_err(|failure| failure.error)
        };
        attempt().map_err(Error::io(self.path))
    }
}

/// Writes a file whole or not at all, and makes its folder.
pub fn write(path: &Path, bytes: &[u8]) -> Result<()> {
    let mut draft = Draft::new(path)?;
    draft.write(bytes)?;
    draft.finish()
}

/// Every file below a folder, sorted, without hidden files and without following links to folders.
pub fn list(folder: &Path) -> Result<Vec<PathBuf>> {
    let (mut files, mut pending) = (Vec::new(), vec![folder.to_owned()]);
    while let Some(folder) = pending.pop() {
        for entry in fs::read_dir(&folder).map_err(Error::io(&folder))? {
            let entry = entry.map_err(Error::io(&folder))?;
            if entry.file_name().as_encoded_bytes().starts_with(b".") {
                continue;
            }
            if entry.file_type().map_err(Error::io(&folder))?.is_dir() {
                pending.push(entry.path());
            } else if !entry.path().is_dir() {
                files.push(entry.path());
            }
        }
    }
    files.sort();
    Ok(files)
}

/// A document's id as a file's name, which cannot lead to another folder.
pub fn safe_name(id: &str) -> String {
    let name = id.replace(|c: char| c.is_control() || r#"/\:*?"<>|"#.contains(c), "_");
    // A leading dot would hide the file, and file systems take 255 bytes at most.
    let name = name
        .strip_prefix('.')
        .map_or(name.clone(), |rest| format!("_{rest}"));
    name[..name.floor_char_boundary(230)].to_owned()
}
