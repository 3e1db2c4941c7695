//! Reading, listing and writing files, with errors that name them.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use tempfile::NamedTempFile;

use crate::error::{Error, Result};

/// A file of this many bytes or more is synced to the disk before it replaces another. Syncing
/// many small files would be slow.
const MIN_SYNCED_BYTES: u64 = 1 << 20;

/// File systems take names of at most 255 bytes, and callers add an extension.
const MAX_NAME_BYTES: usize = 230;

/// Characters that some file system forbids in a name.
const RESERVED_CHARACTERS: &str = r#"/\:*?"<>|"#;

/// The temporary files of all drafts. A signal ends the program without running destructors, so it
/// needs this list to remove them.
static TEMPORARY_FILES: Mutex<BTreeSet<PathBuf>> = Mutex::new(BTreeSet::new());

fn temporary_files() -> MutexGuard<'static, BTreeSet<PathBuf>> {
    TEMPORARY_FILES
        .lock()
        .unwrap_or_else(PoisonError::into_inner)
}

/// Removes the files of all unfinished drafts, and calls `exit` before another can be started.
pub fn discard_drafts_and(exit: impl FnOnce()) {
    let paths = temporary_files();
    for path in paths.iter() {
        // Nothing more can be done about a file that stays.
        let _ = fs::remove_file(path);
    }
    exit();
}

/// A path's place in [`TEMPORARY_FILES`], which it leaves when this is dropped.
struct Registration(PathBuf);

impl Drop for Registration {
    fn drop(&mut self) {
        temporary_files().remove(&self.0);
    }
}

pub fn read(path: &Path) -> Result<Vec<u8>> {
    fs::read(path).map_err(Error::io(path))
}

/// Writes a file whole or not at all, and makes its folder.
pub fn write(path: &Path, bytes: &[u8]) -> Result<()> {
    let mut draft = Draft::new(path)?;
    draft.write(bytes)?;
    draft.finish()
}

/// A file that appears whole when it is finished, or else not at all.
pub struct Draft<'a> {
    path: &'a Path,
    sink: Sink,
}

impl<'a> Draft<'a> {
    /// Starts the file, and makes its folder.
    pub fn new(path: &'a Path) -> Result<Self> {
        let sink = Sink::open(path).map_err(Error::io(path))?;
        Ok(Self { path, sink })
    }

    pub fn write(&mut self, bytes: &[u8]) -> Result<()> {
        let mut file = self.sink.file();
        file.write_all(bytes).map_err(Error::io(self.path))
    }

    pub fn finish(self) -> Result<()> {
        self.sink.commit().map_err(Error::io(self.path))
    }
}

/// Where a draft's bytes go.
enum Sink {
    /// A device or a pipe, which a rename would replace instead of writing to it.
    Direct(File),
    /// A file beside `target`, which is renamed to it at the end.
    Temporary {
        file: NamedTempFile,
        target: PathBuf,
        /// It comes after `file`, so that it is dropped after it.
        _registration: Registration,
    },
}

impl Sink {
    fn open(path: &Path) -> io::Result<Self> {
        let existing = fs::metadata(path).ok();
        if let Some(metadata) = &existing
            && !metadata.is_file()
        {
            return File::create(path).map(Self::Direct);
        }

        // Resolving links means that the rename replaces the file, and not a link to it.
        let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        let folder = folder_of(&target);
        fs::create_dir_all(folder)?;

        let (file, _registration) = temporary_file_in(folder)?;
        if let Some(metadata) = existing {
            file.as_file().set_permissions(metadata.permissions())?;
        }
        Ok(Self::Temporary {
            file,
            target,
            _registration,
        })
    }

    fn file(&self) -> &File {
        match self {
            Self::Direct(file) => file,
            Self::Temporary { file, .. } => file.as_file(),
        }
    }

    /// Puts a temporary file in its target's place.
    fn commit(self) -> io::Result<()> {
        let Self::Temporary {
            file,
            target,
            _registration,
        } = self
        else {
            return Ok(());
        };
        if file.as_file().metadata()?.len() >= MIN_SYNCED_BYTES {
            file.as_file().sync_all()?;
        }
        file.persist(&target).map_err(|failure| failure.error)?;
        Ok(())
    }
}

fn temporary_file_in(folder: &Path) -> io::Result<(NamedTempFile, Registration)> {
    // The lock is taken first, so that no signal finds the file there and unlisted.
    let mut paths = temporary_files();
    // Opened like any new file, to get the usual permissions and not a temporary file's.
    let file = tempfile::Builder::new().make_in(folder, |name| File::create_new(name))?;
    paths.insert(file.path().to_owned());
    let registration = Registration(file.path().to_owned());
    Ok((file, registration))
}

/// The folder that holds a file, which is `.` for a bare name.
pub fn folder_of(path: &Path) -> &Path {
    match path.parent() {
        Some(folder) if !folder.as_os_str().is_empty() => folder,
        _ => Path::new("."),
    }
}

/// Every file below a folder, sorted. Hidden entries and links to folders are skipped.
pub fn list(folder: &Path) -> Result<Vec<PathBuf>> {
    Ok(walk(folder)?.files)
}

/// What lies below a folder.
#[derive(Default)]
pub struct Walk {
    /// Sorted.
    pub files: Vec<PathBuf>,
    /// Files and folders whose names start with a dot. The folders are not entered.
    pub hidden: Vec<PathBuf>,
    /// They are not followed, since they may lead in a circle.
    pub links_to_folders: Vec<PathBuf>,
}

pub fn walk(folder: &Path) -> Result<Walk> {
    let mut walk = Walk::default();
    let mut pending = vec![folder.to_owned()];
    while let Some(folder) = pending.pop() {
        for entry in fs::read_dir(&folder).map_err(Error::io(&folder))? {
            let entry = entry.map_err(Error::io(&folder))?;
            // An entry's type does not follow links, whereas `Path::is_dir` does.
            let file_type = entry.file_type().map_err(Error::io(&folder))?;
            let path = entry.path();
            if entry.file_name().as_encoded_bytes().starts_with(b".") {
                walk.hidden.push(path);
            } else if file_type.is_dir() {
                pending.push(path);
            } else if path.is_dir() {
                walk.links_to_folders.push(path);
            } else {
                walk.files.push(path);
            }
        }
    }
    walk.files.sort();
    Ok(walk)
}

/// Whether there is a file at `path` that has other contents than `bytes`.
pub fn differs(path: &Path, bytes: &[u8]) -> bool {
    path.is_file() && !fs::read(path).is_ok_and(|old| old == bytes)
}

pub fn remove_if_present(path: &Path) -> Result<()> {
    match fs::remove_file(path) {
        Err(cause) if cause.kind() != std::io::ErrorKind::NotFound => Err(Error::io(path)(cause)),
        _ => Ok(()),
    }
}

/// Turns a document's id into a file name that cannot lead to another folder.
pub fn safe_name(id: &str) -> String {
    let is_forbidden = |c: char| c.is_control() || RESERVED_CHARACTERS.contains(c);
    let mut name = id.replace(is_forbidden, "_");
    // A leading dot would hide the file.
    if name.starts_with('.') {
        name.replace_range(..1, "_");
    }
    if cfg!(windows) && is_device_on_windows(&name) {
        name.insert(0, '_');
    }
    name.truncate(name.floor_char_boundary(MAX_NAME_BYTES));
    name
}

/// Windows takes a name such as `CON` or `com1` for a device, whatever extension follows.
fn is_device_on_windows(name: &str) -> bool {
    let stem = name.split('.').next().unwrap_or_default();
    let stem = stem.trim_end_matches(' ').to_ascii_uppercase();
    let port = stem
        .strip_prefix("COM")
        .or_else(|| stem.strip_prefix("LPT"));
    match port {
        Some(number) => number.chars().count() == 1 && "0123456789¹²³".contains(number),
        None => ["CON", "PRN", "AUX", "NUL", "CONIN$", "CONOUT$"].contains(&stem.as_str()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_devices_of_windows_are_no_file_names_there() {
        for device in ["CON", "nul", "Aux.v2", "com1", "LPT²", "prn .txt", "CONIN$"] {
            assert!(is_device_on_windows(device), "{device}");
            assert_eq!(safe_name(device) != device, cfg!(windows));
        }
        for name in ["", "com", "com10", "console", "a.con", "_CON"] {
            assert!(!is_device_on_windows(name), "{name}");
        }
    }
}
