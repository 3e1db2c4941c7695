//! Reads the chapters of an e-book in their order.

use std::borrow::Cow;

use quick_xml::escape::partial_escape;
use regex::Captures;

use super::book::Book;
use super::contents::Contents;
use super::encryption::{explain_unreadable, refuse_locked};
use super::package::{Package, Role, find_package};
use crate::error::{Result, invalid};
use crate::formats::archive::{Archive, damaged_part};
use crate::limits::Limits;
use crate::text::Document;
use crate::text::decode::decode;
use crate::text::markup::{PageScope, from_html, holds_sentence};
use crate::text::pattern::Pattern;

/// The part that says where the list of the others is.
const CONTAINER: &str = "META-INF/container.xml";

/// XHTML's way to write text without escapes. HTML would take it for a comment.
static CDATA: Pattern = Pattern::new(r"(?s) <!\[CDATA\[ (.*?) \]\]>");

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

    warnings.extend(package.warnings);

    let mut book = Book::default();
    let mut tags = 0;
    for chapter in &package.chapters {
        let html = unpack_page(archive, &chapter.part, warnings)?;
        // Most elements have two.
        tags += html.matches('<').count();
        limits.check_elements(tags / 2)?;
        let (page, _source_map) = from_html(&without_cdata(&html), PageScope::Whole, limits)?;
        match chapter.role {
            Role::Aside => book.add_aside(&page),
            Role::List if !is_mostly_sentences(&page) => {}
            Role::Prose | Role::List => book.add_chapter(page, contents.entry_for(&chapter.part)),
        }
        limits.check_text(book.text_bytes())?;
    }
    Ok(book.finish())
}

fn without_cdata(html: &str) -> Cow<'_, str> {
    CDATA.replace_all(html, |section: &Captures<'_>| {
        partial_escape(&section[1]).into_owned()
    })
}

fn is_mostly_sentences(page: &Document) -> bool {
    let sentences = page
        .text
        .split("\n\n")
        .filter(|paragraph| holds_sentence(paragraph));
    2 * sentences.map(str::len).sum::<usize>() > page.text.len()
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

fn unpack_page(
    archive: &mut Archive<'_>,
    part: &str,
    warnings: &mut Vec<String>,
) -> Result<String> {
    let bytes = archive.unpack(part)?;
    let mut guesses = Vec::new();
    let html = decode(&bytes, &mut guesses)
        .map_err(|cause| explain_unreadable(archive, damaged_part(part, cause)))?;
    if !guesses.is_empty() {
        warnings.push(format!("{part} is not UTF-8, and its encoding is a guess"));
    }
    Ok(html)
}
