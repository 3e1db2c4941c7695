//! One self-contained page for exploring a tree. The document travels as JSON, and the script only ever sets it as
//! text.

use std::collections::BTreeMap;

use serde_json::json;

use super::{escape, is_right_to_left};
use crate::text::squeeze;
use crate::tree::{Analysis, Role, Tree};

/// The colours and type that the evaluation report shares.
pub const THEME: &str = include_str!("theme.css");

fn definition(label: &str) -> Option<&'static str> {
    let (known, label) = (
        include_str!("../../../data/relations/definitions.tsv"),
        label.to_lowercase(),
    );
    let find = |name: &str| {
        known
            .lines()
            .find_map(|line| line.strip_prefix(name)?.strip_prefix('\t'))
    };
    find(&label).or_else(|| label.rsplit(['-', ' ']).find_map(find))
}

pub fn write(analysis: &Analysis, tree: &Tree) -> String {
    let (view, edus, text) = (
        tree.projective().constituents(),
        analysis.edus(),
        analysis.text(),
    );
    let edu = |(index, edu): (usize, &crate::tree::Edu<'_>)| {
        let spaced = index > 0 && edus[index - 1].range.end < edu.range.start;
        json!([
            squeeze(edu.text),
            edu.paragraph,
            spaced,
            edu.confidence.map(|share| (share * 100.0).round() as u8)
        ])
    };
    let (order, mut places, mut relations) =
        (view.preorder(), vec![0; view.nodes.len()], BTreeMap::new());
    order
        .iter()
        .enumerate()
        .for_each(|(place, &(node, _))| places[node] = place as isize);
    let node = |&(node, _): &(usize, usize)| {
        let node = &view.nodes[node];
        relations.extend(
            node.relation
                .as_deref()
                .map(|name| (name, definition(name))),
        );
        let parent = node.parent.map_or(-1, |parent| places[parent]);
        json!([
            parent,
            node.first,
            node.last,
            node.head,
            node.role == Role::Satellite,
            node.relation
        ])
    };
    let data = json!({
        "edus": edus.iter().enumerate().map(edu).collect::<Vec<_>>(),
        "nodes": order.iter().map(node).collect::<Vec<_>>(),
        "relations": Vec::from_iter(relations),
        "direction": if is_right_to_left(text) { "rtl" } else { "ltr" },
    });
    format!(
        include_str!("page.html"),
        title = escape(if analysis.id().is_empty() {
            "Discourse tree"
        } else {
            analysis.id()
        }),
        style = [THEME, include_str!("page.css")].concat(),
        // Without `<`, nothing in the data can end its element.
        data = data.to_string().replace('<', "\\u003c"),
        script = include_str!("page.js"),
    )
}

#[cfg(test)]
mod tests {
    #[test]
    fn every_relation_of_the_shipped_models_is_defined() {
        let maps = [
            include_str!("../../../data/relations/gum.tsv"),
            include_str!("../../../data/relations/scidtb.tsv"),
        ];
        let labels = maps
            .into_iter()
            .flat_map(str::lines)
            .filter_map(|line| Some(line.split_once('\t')?.0));
        let missing: Vec<_> = labels
            .filter(|label| {
                super::definition(label).is_none() && !label.eq_ignore_ascii_case("root")
            })
            .collect();
        assert_eq!(missing, [""; 0]);
    }
}
