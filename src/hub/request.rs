//! What is wanted from the hub.

/// Is told a file's name, its bytes so far and its bytes in all, while a download runs.
pub type OnDownload = fn(&str, u64, u64);

/// An [`OnDownload`] that shows nothing.
pub fn silent(_file: &str, _done: u64, _total: u64) {}

#[derive(Clone, Copy)]
#[cfg_attr(not(feature = "hub"), allow(dead_code))]
pub struct Request<'a> {
    /// A folder, or a repository such as `FacebookAI/roberta-base`.
    pub name: &'a str,
    pub revision: Option<&'a str>,
    pub files: &'a [&'static str],
    /// They are fetched after the first of `files`, if the repository has them.
    pub optional_files: &'a [&'static str],
    pub on_download: OnDownload,
}
