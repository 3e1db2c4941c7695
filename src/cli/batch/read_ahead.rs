//! Reads entries on a thread of its own, so that a slow writer at the other end of a pipe gets the
//! answer to each at once.

use std::io;
use std::iter::once;
use std::sync::mpsc::{Receiver, sync_channel};

use super::entries::Entries;
use crate::formats::records::Entry;

pub struct ReadAhead {
    receiver: Receiver<io::Result<Entry>>,
    capacity: usize,
}

impl ReadAhead {
    /// Starts to read, and keeps up to `capacity` entries waiting. An error ends the input.
    pub fn spawn(entries: Entries, capacity: usize) -> Self {
        let (sender, receiver) = sync_channel(capacity);
        std::thread::spawn(move || {
            for entry in entries {
                let has_failed = entry.is_err();
                if sender.send(entry).is_err() || has_failed {
                    break;
                }
            }
        });
        Self { receiver, capacity }
    }

    /// Waits for one entry, and returns it with those that are ready. `None` at the end of the
    /// input.
    pub fn next_chunk(&self) -> io::Result<Option<Vec<Entry>>> {
        let Ok(first) = self.receiver.recv() else {
            return Ok(None);
        };
        let ready = self.receiver.try_iter().take(self.capacity);
        once(first)
            .chain(ready)
            .collect::<io::Result<_>>()
            .map(Some)
    }
}
