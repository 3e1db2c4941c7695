//! Reads the chapters of an e-book in their order.

use super::book::Book;
use super::contents::Contents;
use super::encryption::{explain_unreadable, refuse_locked};
use super::package::{Package, find_package};
use crate::error::{Result, invalid};
use crate::formats::archive::{Archive, damaged_part};
use crate::limits::Limits;
use crate::text::Document;
use crate::text::decode::decode;
use crate::text::markup::{PageScope, from_html};

/// The part that says where the list of the others is.
const CONTAINER: &str = "META-INF/container.xml";

pub fn is_book(archive: &Archive<'_>) -> bool {
    archive.contains(CONTAINER)
}

pub fn read(
    archive: &mut Archive<'_>,
    limits: &Limits,
    warnings: &mut Vec<String>,
) -> Result<Document> {
    if !is_book(archive) {
        return Err(invalid!(
            "this is a zip archive with no e-book in it, since it lacks {CONTAINER}; \
             unpack it first"
        ));
    }
    refuse_locked(archive)?;
    let package_part = archive.parse(CONTAINER, find_package)?;
    let package = archive.parse(&package_part, |xml| Package::read(xml, &package_part))?;
    let contents = read_contents(archive, &package)?;

    let mut book = Book::default();
    for part in &package.chapters {
        let chapter = read_chapter(archive, part, warnings)?;
        book.add_chapter(chapter, contents.entry_for(part));
        limits.check_text(book.text_bytes())?;
    }
    Ok(book.finish())
}

/// A table of contents that is missing or is not XML counts as empty, since no prose is lost.
fn read_contents(archive: &mut Archive<'_>, package: &Package) -> Result<Contents> {
    match &package.contents {
        Some(part) if archive.contains(part) => {
            archive.parse(
                part,
                |xml| Ok(Contents::read(xml, part).unwrap_or_default()),
            )
        }
        _ => Ok(Contents::default()),
    }
}

fn read_chapter(
    archive: &mut Archive<'_>,
    part: &str,
    warnings: &mut Vec<String>,
) -> Result<Document> {
    let bytes = archive.unpack(part)?;
    let mut guesses = Vec::new();
    let html = decode(&bytes, &mut guesses)
        .map_err(|cause| explain_unreadable(archive, damaged_part(part, cause)))?;
    if !guesses.is_empty() {
        warnings.push(format!("{part} is not UTF-8, and its encoding is a guess"));
    }
    let (document, _source_map) = from_html(&html, PageScope::Whole);
    Ok(document)
}
