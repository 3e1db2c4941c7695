//! Packs XML into Word files and e-books.
//!
//! `fuzz/src/lib.rs` includes this file by its path, so it uses nothing else of rhetor.

use std::io::{Cursor, Write};

use zip::ZipWriter;
use zip::write::SimpleFileOptions;

/// The parts of a Word file that are read.
pub const WORD_PARTS: [&str; 3] = ["word/document.xml", "word/styles.xml", "word/numbering.xml"];

/// The parts of an e-book of two chapters.
pub const BOOK_PARTS: [&str; 6] = [
    "META-INF/container.xml",
    "EPUB/content.opf",
    "EPUB/nav.xhtml",
    "EPUB/text/title_page.xhtml",
    "EPUB/text/ch001.xhtml",
    "EPUB/text/ch002.xhtml",
];

/// A zip archive of these names and contents.
pub fn pack<C: AsRef<[u8]>>(parts: impl IntoIterator<Item = (&'static str, C)>) -> Vec<u8> {
    let mut writer = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, contents) in parts {
        writer.start_file(name, SimpleFileOptions::DEFAULT).unwrap();
        writer.write_all(contents.as_ref()).unwrap();
    }
    writer.finish().unwrap().into_inner()
}

/// A zip archive whose parts have these names, and are what lies between the NULs of `bytes`.
pub fn pack_joined(names: &[&'static str], bytes: &[u8]) -> Vec<u8> {
    pack(names.iter().copied().zip(bytes.split(|&byte| byte == 0)))
}
