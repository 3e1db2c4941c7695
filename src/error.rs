//! The one error type of the library.

use std::fmt::Display;
use std::path::{Path, PathBuf};

/// What went wrong, as one line that names the cause.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file could not be read or written.
    #[error("{}: {cause}", path.display())]
    Io {
        /// The file.
        path: PathBuf,
        /// What the system said.
        cause: std::io::Error,
    },
    /// A text, treebank or recipe is broken, or cannot be expressed in the format asked for.
    #[error("{0}")]
    Input(String),
    /// A model or an encoder is unknown, unreachable or damaged.
    #[error("{0}")]
    Model(String),
    /// The device is absent or not compiled in, or a computation on it failed.
    #[error("{0}")]
    Device(String),
}

/// The result of anything in rhetor that can fail.
pub type Result<T> = std::result::Result<T, Error>;

impl Error {
    /// For `map_err` on file operations.
    pub(crate) fn io(path: &Path) -> impl Fn(std::io::Error) -> Self + '_ {
        move |cause| Self::Io {
            path: path.to_owned(),
            cause,
        }
    }

    /// Puts the name of a file, a document or a line in front of the message.
    pub(crate) fn at(self, place: impl Display) -> Self {
        match self {
            Self::Input(message) => Self::Input(format!("{place}: {message}")),
            Self::Model(message) => Self::Model(format!("{place}: {message}")),
            Self::Device(message) => Self::Device(format!("{place}: {message}")),
            named @ Self::Io { .. } => named,
        }
    }
}

/// An [`Error::Input`] from a format string.
macro_rules! invalid {
    ($($message:tt)*) => { $crate::error::Error::Input(format!($($message)*)) };
}
pub(crate) use invalid;
