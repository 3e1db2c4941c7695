//! Reads a whole HTML file.

use super::element::Element;
use super::kind::{self, Kind};
use super::lengths::{self, Lengths};
use super::tree::{ROOT, Tree};
use super::{article, size, table, tree_builder, visibility, writer};
use crate::error::Result;
use crate::limits::Limits;
use crate::text::document::Document;
use crate::text::insets::InsetKind;
use crate::text::markup::prose::Prose;
use crate::text::markup::source_map::SourceMap;

/// Something that was left out is the page itself if it has this many times the text of the rest.
const PAGE_RATIO: usize = 4;

/// Of every hundred bytes of prose, no more are signs that programs are written with.
const MAX_CODE_SIGN_PERCENT: usize = 2;

/// How much of a page is read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PageScope {
    /// The article, without the menus, footers and the like around it.
    Article,
    Whole,
}

/// The prose of an HTML file, and the way back to the file.
pub fn from_html(source: &str, scope: PageScope, limits: &Limits) -> Result<(Document, SourceMap)> {
    size::check_size(source, limits)?;
    let tree = tree_builder::build(source, 0..source.len());
    let mut kinds = kind::classify(&tree);
    show_hidden_page(&tree, &mut kinds);
    keep_preformatted_page(&tree, &mut kinds);
    table::classify(&tree, &mut kinds);
    if scope == PageScope::Article {
        article::omit_surroundings(&tree, &mut kinds);
    }
    let mut prose = Prose::new(source, *limits);
    writer::write(&mut prose, &tree, &kinds);
    prose.check_limits()?;
    Ok(prose.finish())
}

/// A page that was saved behind a dialog, or before its scripts ran, has its article marked hidden.
fn show_hidden_page(tree: &Tree, kinds: &mut [Kind]) {
    let landmarks: Vec<_> = (0..tree.len())
        .map(|node| usize::from(tree.element(node).is_some_and(Element::is_content_landmark)))
        .collect();
    let landmarks = tree.totals(landmarks);
    let mut shown = kinds.to_vec();
    for (node, element) in tree.elements(0..tree.len()) {
        let holds_every_landmark = landmarks[node] > 0 && landmarks[node] == landmarks[ROOT];
        if holds_every_landmark && kinds[node] == Kind::Hidden && !visibility::is_not_prose(element)
        {
            shown[node] = Kind::Block;
        }
    }
    if shown == kinds {
        return;
    }
    let prose_before = Lengths::measure(tree, kinds).prose[ROOT];
    if Lengths::measure(tree, &shown).prose[ROOT] > prose_before * PAGE_RATIO {
        kinds.copy_from_slice(&shown);
    }
}

/// Mail archives and standards put plain text in `<pre>`, which elsewhere holds code.
fn keep_preformatted_page(tree: &Tree, kinds: &mut [Kind]) {
    let blocks = tree.nearest(|node| tree.is(node, &["pre"]));
    let mut length = 0;
    let mut code_signs = 0;
    for node in (0..tree.len()).filter(|&node| blocks[node] != ROOT) {
        if tree.is(node, &["code"]) {
            return;
        }
        if let Some(text) = tree.text(node) {
            length += lengths::length(&text.value);
            code_signs += text
                .value
                .matches(['{', '}', '=', ';', '_', '$', '('])
                .count();
        }
    }
    if length == 0 || code_signs * 100 > length * MAX_CODE_SIGN_PERCENT {
        return;
    }
    let other = Lengths::measure(tree, kinds);
    if length <= (other.text[ROOT] - other.links[ROOT]) * PAGE_RATIO {
        return;
    }
    for (node, element) in tree.elements(0..tree.len()) {
        if element.name == "pre" && kinds[node] == Kind::Inset(InsetKind::Code) {
            kinds[node] = Kind::Preformatted;
        }
    }
}
