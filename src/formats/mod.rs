//! File formats. `docs/formats.md` says what each holds and how text is escaped in it.
//!
//! Each format has a file, or a folder with `read.rs` and `write.rs`. To add one:
//!
//! 1. write its reader and writer, and declare their module here;
//! 2. add it to [`Format`] in `format.rs`, with what it holds;
//! 3. call the reader and the writer from `dispatch.rs`;
//! 4. list it in `losses.rs` under each kind of content that it keeps.

mod archive;
mod checks;
pub mod conllu;
mod contents;
mod dep;
mod dis;
mod disguise;
mod dispatch;
mod docx;
mod edus;
mod epub;
mod escape;
mod format;
mod hilda;
mod json;
pub mod losses;
mod marks;
mod methods;
mod prose;
pub mod records;
pub mod rels;
mod rs3;
mod rsd;
pub mod sources;
mod subtitles;
pub mod syntax;
pub mod table;
#[cfg(test)]
mod tests;
mod tokens;
mod xml;

pub(crate) use dispatch::write;
pub use format::Format;
pub use json::{CodePoints, KEYS as JSON_KEYS};
pub use prose::{read_html, read_markdown};
