//! E-books in EPUB 2 and 3. Each chapter is read as a web page, and the chapters are joined.

mod book;
mod contents;
mod encryption;
mod package;
mod read;

pub use read::{is_book, read};
