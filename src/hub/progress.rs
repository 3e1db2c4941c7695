//! How a download tells of its progress.

/// Is told a file's name, its bytes so far and its bytes in all, while a download runs.
pub type OnDownload = fn(&str, u64, u64);

/// An [`OnDownload`] that shows nothing.
pub fn silent(_file: &str, _done: u64, _total: u64) {}
