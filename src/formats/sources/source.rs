//! One input: a file, standard input, or text from the command line.

use std::fs::File;
use std::io::{self, Cursor, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::error::{Error, Result};
use crate::formats::format::Format;

/// The path of standard input, in messages.
const STDIN_PATH: &str = "standard input";
/// The name of a document from standard input.
const STDIN_NAME: &str = "stdin";

#[derive(Clone, Debug)]
pub struct Source {
    pub path: PathBuf,
    /// The path below the folder that was asked for, or the file's name.
    pub relative: PathBuf,
    /// `None` if neither the user nor the extension names one.
    pub format: Option<Format>,
    /// For text on the command line, or a file that was sent to the server.
    pub contents: Option<Arc<[u8]>>,
}

impl Source {
    pub fn standard_input(format: Option<Format>) -> Self {
        Self {
            path: STDIN_PATH.into(),
            relative: STDIN_NAME.into(),
            format,
            contents: None,
        }
    }

    pub fn is_file(&self) -> bool {
        self.contents.is_none() && !self.is_standard_input()
    }

    /// A real file at that path would have another relative path, so both are compared.
    fn is_standard_input(&self) -> bool {
        self.path == Path::new(STDIN_PATH) && self.relative == Path::new(STDIN_NAME)
    }

    pub fn open(&self) -> Result<Box<dyn Read + Send>> {
        if let Some(contents) = &self.contents {
            return Ok(Box::new(Cursor::new(Arc::clone(contents))));
        }
        if self.is_standard_input() {
            return Ok(Box::new(io::stdin()));
        }
        let file = File::open(&self.path).map_err(Error::io(&self.path))?;
        Ok(Box::new(file))
    }

    /// The file's extension in lower case, or nothing.
    pub fn extension(&self) -> String {
        let extension = self.relative.extension().unwrap_or_default();
        extension.to_string_lossy().to_lowercase()
    }

    /// The file's name without its extension.
    pub fn name(&self) -> String {
        let stem = self.relative.file_stem().unwrap_or_default();
        stem.to_string_lossy().into_owned()
    }
}
