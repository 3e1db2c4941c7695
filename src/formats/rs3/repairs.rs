//! Mends the slips that annotation tools leave in single elements, before the tree is built.

use std::collections::{HashMap, HashSet};

use super::node::{Kind, Node};
use super::scan::Element;

/// Drops each segment or group that says just what an earlier one with its id says.
pub fn without_repeats<'a>(
    elements: Vec<Element<'a>>,
    warnings: &mut Vec<String>,
) -> Vec<Element<'a>> {
    let mut kept: Vec<Element<'a>> = Vec::with_capacity(elements.len());
    let mut index_by_id = HashMap::new();
    for element in elements {
        if let ("segment" | "group", Some(id)) = (element.name.as_str(), element.get("id")) {
            let first_index = *index_by_id.entry(id.to_owned()).or_insert(kept.len());
            if let Some(first) = kept.get(first_index)
                && say_the_same(first, &element)
            {
                warnings.push(format!(
                    "line {}: {} {id} repeats line {}, and is read once",
                    element.line, element.name, first.line
                ));
                continue;
            }
        }
        kept.push(element);
    }
    kept
}

fn say_the_same(first: &Element<'_>, second: &Element<'_>) -> bool {
    let have_same_attributes = ["type", "parent", "relname"]
        .into_iter()
        .all(|attribute| first.get(attribute) == second.get(attribute));
    first.name == second.name
        && have_same_attributes
        && first.content.trim() == second.content.trim()
}

/// Makes a span of each of the `untyped` groups that has a `span` child, and a multinuc of the rest.
pub fn infer_group_types(nodes: &mut [Node<'_>], untyped: &[usize], warnings: &mut Vec<String>) {
    let parents_of_spans: HashSet<&str> = nodes
        .iter()
        .filter(|node| node.is_span_child())
        .filter_map(|node| node.parent)
        .collect();
    for &index in untyped {
        let group = &mut nodes[index];
        let (kind, type_name) = if parents_of_spans.contains(group.id) {
            (Kind::Span, "span")
        } else {
            (Kind::Multinuc, "multinuc")
        };
        group.kind = kind;
        warnings.push(format!(
            "line {}: {} has no type, and is read as a {type_name}",
            group.line,
            group.name()
        ));
    }
}
