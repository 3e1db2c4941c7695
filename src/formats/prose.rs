//! Formats without annotation: plain text, Markdown and web pages.

use crate::error::Result;
use crate::limits::Limits;
use crate::text::Document;
use crate::text::markup::{self, PageScope, SourceMap};
use crate::text::paragraphs::Paragraphs;
use crate::tree::Analysis;

pub fn read_plain(text: &str, paragraphs: Paragraphs) -> Analysis {
    Document::plain(text, paragraphs).into()
}

pub fn read_markdown(text: &str, limits: &Limits) -> Result<Analysis> {
    let (document, source_map) = markup::from_markdown(text, limits)?;
    Ok(with_source(document, source_map))
}

pub fn read_html(text: &str, whole_page: bool, limits: &Limits) -> Result<Analysis> {
    let scope = if whole_page {
        PageScope::Whole
    } else {
        PageScope::Article
    };
    let (document, source_map) = markup::from_html(text, scope, limits)?;
    Ok(with_source(document, source_map))
}

/// The prose of a marked-up file, with the file that its offsets map back to.
fn with_source(document: Document, source_map: SourceMap) -> Analysis {
    let mut analysis = Analysis::from(document);
    analysis.extras.source = Some(source_map);
    analysis
}

/// The text without any markup, ending in a line break.
pub fn write(analysis: &Analysis) -> String {
    let text = analysis.text();
    let ending = if text.ends_with('\n') { "" } else { "\n" };
    format!("{text}{ending}")
}
