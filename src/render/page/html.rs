//! Filling in the page's template. The document travels as JSON, and the script only ever inserts
//! it as text, never as markup.

use std::collections::BTreeMap;

use serde_json::{Value, json};

use super::definitions::definition;
use super::signals::{edge_rows, signal_rows};
use crate::render::typography::is_right_to_left;
use crate::render::xml::escape;
use crate::text::collapse_whitespace;
use crate::tree::{Analysis, Constituents, Edu, Role, Section, Tree};

/// The colours and fonts, which all pages share.
pub const THEME: &str = include_str!("theme.css");

/// The functions for making elements, which the server's page uses too.
#[cfg(feature = "serve")]
pub const DOM_SCRIPT: &str = include_str!("script/dom.js");

/// The page's script. Each file uses only those before it. None may contain `</script` or `<!--`,
/// which would change where the script element ends.
const SCRIPT: &str = concat!(
    include_str!("script/page.js"),
    include_str!("script/dom.js"),
    include_str!("script/text-pane.js"),
    include_str!("script/tree-pane.js"),
    include_str!("script/signals.js"),
    include_str!("script/selection.js"),
    include_str!("script/navigation.js"),
    include_str!("script/sections.js"),
    include_str!("script/search.js"),
    include_str!("script/summary.js"),
    include_str!("script/legend.js"),
    include_str!("script/theme.js"),
    include_str!("script/start.js"),
);

/// The page for `analysis`, showing the projective form of `tree`.
pub fn write(analysis: &Analysis, tree: &Tree) -> String {
    let constituents = tree.projective().constituents();
    let direction = if is_right_to_left(analysis.text()) {
        "rtl"
    } else {
        "ltr"
    };
    let data = json!({
        "edus": edu_rows(&analysis.edus()),
        "nodes": node_rows(&constituents),
        "sections": section_rows(&analysis.sections()),
        "relations": relation_rows(&constituents),
        "signals": signal_rows(analysis),
        "edges": edge_rows(analysis),
        "direction": direction,
    });
    let title = match analysis.id() {
        "" => "Discourse tree",
        id => id,
    };
    format!(
        include_str!("page.html"),
        title = escape(title),
        style = [THEME, include_str!("page.css")].concat(),
        // Without `<`, nothing in the data can end its script element.
        data = data.to_string().replace('<', "\\u003c"),
        script = SCRIPT,
    )
}

/// A page without a script. `style` follows the theme, and `body` is markup.
pub fn static_page(title: &str, style: &str, body: &str) -> String {
    let title = escape(title);
    format!(
        "<!DOCTYPE html>\n\
         <html lang=\"en\">\n\
         <head>\n\
         <meta charset=\"utf-8\">\n\
         <meta http-equiv=\"Content-Security-Policy\" \
         content=\"default-src 'none'; style-src 'unsafe-inline'\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <title>{title}</title>\n\
         <style>{THEME}{style}</style>\n\
         </head>\n\
         <body>\n\
         <h1>{title}</h1>\n\
         {body}</body>\n\
         </html>\n"
    )
}

/// An array for each EDU, in the order in which `page.js` unpacks it.
fn edu_rows(edus: &[Edu<'_>]) -> Vec<Value> {
    let mut rows = Vec::with_capacity(edus.len());
    for (index, edu) in edus.iter().enumerate() {
        let has_space_before = index > 0 && edus[index - 1].range.end < edu.range.start;
        let confidence_percent = edu
            .confidence
            .map(|probability| (probability * 100.0).round() as u8);
        rows.push(json!([
            collapse_whitespace(edu.text),
            edu.paragraph,
            has_space_before,
            confidence_percent
        ]));
    }
    rows
}

/// An array for each node in preorder, in the order in which `page.js` unpacks it.
fn node_rows(constituents: &Constituents) -> Vec<Value> {
    const NO_PARENT: isize = -1;

    let mut rows = Vec::with_capacity(constituents.nodes.len());
    for entry in constituents.listing() {
        let node = entry.node;
        let parent = entry.parent.map_or(NO_PARENT, |parent| parent as isize);
        let is_satellite = node.role == Role::Satellite;
        rows.push(json!([
            parent,
            node.first,
            node.last,
            node.head,
            is_satellite,
            node.relation
        ]));
    }
    rows
}

/// An array for each section, in the order in which `page.js` unpacks it.
fn section_rows(sections: &[Section<'_>]) -> Vec<Value> {
    sections
        .iter()
        .map(|section| json!([section.title, section.edus.start, section.edus.end - 1]))
        .collect()
}

/// Each relation in the tree with its definition, if it has one, sorted by name.
fn relation_rows(constituents: &Constituents) -> Vec<Value> {
    let mut definitions = BTreeMap::new();
    for node in &constituents.nodes {
        if let Some(name) = node.relation.as_deref() {
            definitions.entry(name).or_insert_with(|| definition(name));
        }
    }
    definitions
        .into_iter()
        .map(|(name, definition)| json!([name, definition]))
        .collect()
}
