//! The ways in which a command can end early.

use crate::error::Error;

/// Why a command ends early.
pub enum Failure {
    /// The call itself is wrong.
    Usage(String),
    /// An error that has not been reported yet.
    Error(Error),
    /// Some inputs failed, and have been reported.
    Reported,
    /// The reader of standard output has closed it, as `head` does.
    OutputClosed,
}

impl Failure {
    pub fn usage(message: impl Into<String>) -> Self {
        Self::Usage(message.into())
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Error(error)
    }
}

/// The result of a command, or of a step in one.
pub type Outcome<T = ()> = Result<T, Failure>;

/// The outcome of work that reported each of its failures and carried on.
pub fn fail_if_any(reported_failures: usize) -> Outcome {
    if reported_failures > 0 {
        return Err(Failure::Reported);
    }
    Ok(())
}
