//! Tells which reader a document's prose came from.

use super::html::{PageScope, from_html};
use super::markdown::from_markdown;
use super::source_map::{Markup, SourceMap};
use crate::error::Result;
use crate::limits::Limits;
use crate::text::document::Document;

/// If the map does not say, the source is read again. HTML is also Markdown, so it counts as HTML
/// if both readers give this prose.
pub fn is_markdown(source: &SourceMap, prose: &str) -> bool {
    match source.markup {
        Markup::Markdown => true,
        Markup::Other => false,
        Markup::Unknown => {
            let limits = &Limits::DEFAULT;
            let gives_prose = |read: Result<(Document, SourceMap)>| {
                read.is_ok_and(|(document, _)| document.text == prose)
            };
            let is_html = |scope| gives_prose(from_html(&source.text, scope, limits));
            gives_prose(from_markdown(&source.text, limits))
                && !is_html(PageScope::Article)
                && !is_html(PageScope::Whole)
        }
    }
}
