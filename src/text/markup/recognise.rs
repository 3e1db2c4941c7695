//! Tells which reader a document's prose came from.

use super::html::{PageScope, from_html};
use super::markdown::from_markdown;
use super::source_map::{Markup, SourceMap};

/// If the map does not say, the source is read again. HTML is also Markdown, so it counts as HTML
/// if both readers give this prose.
pub fn is_markdown(source: &SourceMap, prose: &str) -> bool {
    match source.markup {
        Markup::Markdown => true,
        Markup::Other => false,
        Markup::Unknown => {
            let is_html = |scope| from_html(&source.text, scope).0.text == prose;
            from_markdown(&source.text).0.text == prose
                && !is_html(PageScope::Article)
                && !is_html(PageScope::Whole)
        }
    }
}
