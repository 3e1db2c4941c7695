//! Reads lines on a thread of its own, so that a slow writer at the other end of a pipe gets the
//! answer to each line at once.

use std::io::{self, BufRead, Read};
use std::iter::once;
use std::sync::mpsc::{Receiver, sync_channel};

pub struct Line {
    /// From 1.
    pub number: usize,
    /// `None` if the line is longer than the limit.
    pub bytes: Option<Vec<u8>>,
}

impl Line {
    fn is_blank(&self) -> bool {
        self.bytes
            .as_ref()
            .is_some_and(|bytes| bytes.trim_ascii().is_empty())
    }
}

pub struct LineReader {
    receiver: Receiver<io::Result<Line>>,
    read_ahead: usize,
}

impl LineReader {
    /// Starts to read, and keeps up to `read_ahead` lines waiting. An error ends the input.
    pub fn spawn(
        mut input: impl BufRead + Send + 'static,
        max_length: usize,
        read_ahead: usize,
    ) -> Self {
        let (sender, receiver) = sync_channel(read_ahead);
        std::thread::spawn(move || {
            for number in 1.. {
                let Some(line) = read_line(&mut input, number, max_length).transpose() else {
                    break;
                };
                let has_failed = line.is_err();
                if sender.send(line).is_err() || has_failed {
                    break;
                }
            }
        });
        Self {
            receiver,
            read_ahead,
        }
    }

    /// Waits for one line, and returns it with those that are ready, without the blank ones. `None`
    /// at the end of the input.
    pub fn next_chunk(&self) -> io::Result<Option<Vec<Line>>> {
        let Ok(first) = self.receiver.recv() else {
            return Ok(None);
        };
        let ready = self.receiver.try_iter().take(self.read_ahead);
        let mut lines: Vec<Line> = once(first).chain(ready).collect::<io::Result<_>>()?;
        lines.retain(|line| !line.is_blank());
        Ok(Some(lines))
    }
}

/// `None` at the end of the input. The rest of a line that is too long is skipped, not stored.
fn read_line(
    input: &mut impl BufRead,
    number: usize,
    max_length: usize,
) -> io::Result<Option<Line>> {
    let mut bytes = Vec::new();
    let length = input
        .by_ref()
        .take(max_length.saturating_add(1) as u64)
        .read_until(b'\n', &mut bytes)?;
    if length == 0 {
        return Ok(None);
    }
    if length > max_length && !bytes.ends_with(b"\n") {
        input.skip_until(b'\n')?;
        return Ok(Some(Line {
            number,
            bytes: None,
        }));
    }
    Ok(Some(Line {
        number,
        bytes: Some(bytes),
    }))
}
