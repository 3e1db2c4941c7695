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
        #[source]
        cause: std::io::Error,
    },
    /// A text, treebank or recipe is broken, or cannot be expressed in the format asked for.
    #[error("{0}")]
    Input(String),
    /// A model or an encoder is unknown, unreachable or damaged.
    #[error("{0}")]
    Model(String),
    /// The device is absent or not compiled in, or its driver reported a failure.
    #[error("{0}")]
    Device(String),
    /// A tensor operation was refused, for example because two shapes do not fit. This is a bug in
    /// rhetor, and no fault of the input or the device.
    #[error("{message}")]
    #[non_exhaustive]
    Tensor {
        /// Where it happened, and the first line of the cause.
        message: String,
        /// What the tensor library said.
        #[source]
        cause: Box<dyn std::error::Error + Send + Sync>,
    },
    /// The caller stopped the work.
    #[error("interrupted")]
    Interrupted,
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
    pub(crate) fn at(mut self, place: impl Display) -> Self {
        match &mut self {
            Self::Input(message)
            | Self::Model(message)
            | Self::Device(message)
            | Self::Tensor { message, .. } => *message = format!("{place}: {message}"),
            Self::Io { .. } | Self::Interrupted => {}
        }
        self
    }

    /// Adds what the user can do about a bad model. Other errors need other remedies, and stay.
    pub(crate) fn with_model_advice(self, advice: impl Display) -> Self {
        match self {
            Self::Model(message) => Self::Model(format!("{message}; {advice}")),
            other => other,
        }
    }
}

/// Another crate's message without what follows it, such as a backtrace or a server's whole reply.
pub(crate) fn first_line(cause: &impl Display) -> String {
    cause
        .to_string()
        .lines()
        .next()
        .unwrap_or_default()
        .to_owned()
}

/// An [`Error::Input`] from a format string.
macro_rules! invalid {
    ($($message:tt)*) => { $crate::error::Error::Input(format!($($message)*)) };
}
pub(crate) use invalid;

/// An [`Error::Model`] from a format string.
macro_rules! bad_model {
    ($($message:tt)*) => { $crate::error::Error::Model(format!($($message)*)) };
}
pub(crate) use bad_model;
