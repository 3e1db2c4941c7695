//! Why a file could not be downloaded.

use std::time::Duration;

use ureq::http::StatusCode;

use crate::error::{Error, bad_model, first_line};

#[derive(Debug, thiserror::Error)]
pub enum Failure {
    #[error("HF_HUB_OFFLINE is set")]
    Offline,
    #[error("{}", first_line(.0))]
    Unreachable(ureq::Error),
    #[error("the hub has no such repository, revision or file")]
    NotFound,
    #[error("the repository does not exist, or needs a token in HF_TOKEN ({0})")]
    Denied(StatusCode),
    /// `wait` is what its `Retry-After` asks for.
    #[error("the hub answered {status}{}", describe_wait(*.wait))]
    Busy {
        status: StatusCode,
        wait: Option<Duration>,
    },
    #[error("the answer is not that of a hub: {0}")]
    Unexpected(String),
    #[error("the download broke off: {}", first_line(.0))]
    BrokeOff(ureq::Error),
    #[error("{arrived} bytes arrived, and {announced} were announced")]
    WrongLength { arrived: u64, announced: u64 },
    #[error("nothing arrived for {} seconds", .0.as_secs())]
    Stalled(Duration),
    #[error(transparent)]
    Cache(#[from] Error),
}

impl Failure {
    /// How long to wait before the attempt after this failed one, which counts from 1. `None` if
    /// another attempt would do no better.
    pub fn pause(&self, attempt: u32) -> Option<Duration> {
        match self {
            Self::Busy { wait, .. } => Some(wait.unwrap_or(Duration::from_secs(attempt.into()))),
            Self::BrokeOff(_) | Self::WrongLength { .. } => Some(Duration::ZERO),
            _ => None,
        }
    }

    pub fn into_error(self, file: &str) -> Error {
        match self {
            Self::Cache(error) => error,
            Self::Offline => bad_model!("{file} is not in the cache, and {self}"),
            Self::Busy { .. } => bad_model!("cannot download {file}: {self}; run again later"),
            _ => bad_model!(
                "no such folder, and cannot download {file}: {self}. Check the name and the network \
                 (HF_ENDPOINT names a mirror), and run again"
            ),
        }
    }
}

fn describe_wait(wait: Option<Duration>) -> String {
    match wait {
        Some(wait) => format!(", and asks for a pause of {} seconds", wait.as_secs()),
        None => String::new(),
    }
}
