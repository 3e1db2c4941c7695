//! Finds the heading that is an article's title, which often stands apart from its text.

use super::element::Element;
use super::kind::Kind;
use super::lengths::Lengths;
use super::tree::Tree;

/// The title among the headings before this node: the last that makes up much of the page's
/// `<title>`, or else the last `h1`.
pub fn find(tree: &Tree, kinds: &[Kind], lengths: &Lengths, before: usize) -> Option<usize> {
    let page_title = (0..tree.len())
        .find(|&node| tree.is(node, &["title"]))
        .and_then(|node| letters(tree, node))
        .unwrap_or_default();
    let mut last_h1 = None;
    for node in (0..before).rev() {
        // What comes before `main` is the site's.
        if last_h1.is_some() && tree.element(node).is_some_and(Element::is_main) {
            break;
        }
        let Kind::Heading { level } = kinds[node] else {
            continue;
        };
        if lengths.text[node] == 0 || is_site_name(tree, node) {
            continue;
        }
        let heading = letters(tree, node).unwrap_or_default();
        if heading.len() * 2 > page_title.len() && page_title.contains(&heading) {
            return Some(node);
        }
        if level == 1 && last_h1.is_none() {
            last_h1 = Some(node);
        }
    }
    last_h1
}

/// A node's letters and digits in lower case, since a title and its heading differ in the rest.
fn letters(tree: &Tree, node: usize) -> Option<String> {
    let text = tree.short_text(node)?.to_lowercase();
    Some(text.chars().filter(|c| c.is_alphanumeric()).collect())
}

/// Whether the heading is a link to the site's front page.
fn is_site_name(tree: &Tree, heading: usize) -> bool {
    // The link is around the heading, or first in it but for white space.
    let first_nodes = tree.subtree(heading).take(4);
    let mut nearby = first_nodes.chain([tree.parent(heading)]);
    nearby.any(|node| {
        let target = tree.element(node).and_then(|element| element.link());
        target.is_some_and(is_front_page)
    })
}

fn is_front_page(target: &str) -> bool {
    match target.split_once("//") {
        Some((_, address)) => !address.trim_end_matches('/').contains('/'),
        None => target == "/",
    }
}
