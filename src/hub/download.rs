//! Brings one file's contents into the cache, going on from where an earlier attempt broke off.

use std::fs::{self, File};
use std::io::{Read, Write};
use std::path::Path;

use ureq::http::StatusCode;

use super::client::Client;
use super::failure::Failure;
use crate::error::Error;

/// A request that may yet succeed is made this often in all.
const ATTEMPTS: u32 = 3;

const BUFFER_BYTES: usize = 1 << 18;

/// Repeats `request` while that may help. It waits as long as the hub asks, up to the timeout.
pub fn with_retries<T>(
    client: &Client,
    mut request: impl FnMut() -> Result<T, Failure>,
) -> Result<T, Failure> {
    for attempt in 1..ATTEMPTS {
        let failure = match request() {
            Ok(result) => return Ok(result),
            Err(failure) => failure,
        };
        match failure.pause(attempt) {
            Some(pause) if pause <= client.timeout => std::thread::sleep(pause),
            _ => return Err(failure),
        }
    }
    request()
}

pub struct Download<'a> {
    pub client: &'a Client,
    pub url: &'a str,
    /// As the hub announced it.
    pub length: Option<u64>,
    /// It appears only when it is whole.
    pub blob: &'a Path,
    /// Is told how many bytes there are so far.
    pub on_progress: &'a dyn Fn(u64),
}

impl Download<'_> {
    pub fn run(&self) -> Result<(), Failure> {
        let partial = self.blob.with_added_extension("partial");
        let folder = partial.parent().expect("a blob is in a folder");
        fs::create_dir_all(folder).map_err(Error::io(folder))?;
        with_retries(self.client, || self.attempt(&partial))?;
        Ok(fs::rename(&partial, self.blob).map_err(Error::io(self.blob))?)
    }

    fn attempt(&self, partial: &Path) -> Result<(), Failure> {
        let kept = self.bytes_to_keep(partial);
        let response = self.client.get(self.url, kept)?;
        let resumes = response.status() == StatusCode::PARTIAL_CONTENT;
        let start = if resumes { kept } else { 0 };
        let file = File::options()
            .create(true)
            .write(true)
            .append(resumes)
            .truncate(!resumes)
            .open(partial)
            .map_err(Error::io(partial))?;

        let arrived = self.copy(response.into_body().into_reader(), &file, partial, start)?;
        match self.length {
            Some(announced) if arrived != announced => {
                Err(Failure::WrongLength { arrived, announced })
            }
            _ => Ok(file.sync_all().map_err(Error::io(partial))?),
        }
    }

    /// Those of earlier attempts, if they can be the start of the file.
    fn bytes_to_keep(&self, partial: &Path) -> u64 {
        let present = fs::metadata(partial).map_or(0, |metadata| metadata.len());
        if self.length.is_some_and(|length| present < length) {
            present
        } else {
            0
        }
    }

    /// Returns the length of the file, which had `start` bytes before.
    fn copy(
        &self,
        mut body: impl Read,
        mut file: &File,
        path: &Path,
        start: u64,
    ) -> Result<u64, Failure> {
        let mut buffer = vec![0; BUFFER_BYTES];
        let mut length = start;
        loop {
            let count = match body.read(&mut buffer).map_err(ureq::Error::from) {
                Ok(0) => return Ok(length),
                Ok(count) => count,
                Err(ureq::Error::Timeout(_)) => return Err(Failure::Stalled(self.client.timeout)),
                Err(cause) => return Err(Failure::BrokeOff(cause)),
            };
            file.write_all(&buffer[..count]).map_err(Error::io(path))?;
            length += count as u64;
            (self.on_progress)(length);
        }
    }
}
