//! Tells from its name whether a relation is multinuclear, since a rels file does not say.

use std::collections::HashSet;
use std::sync::LazyLock;

static MULTINUCLEAR: LazyLock<HashSet<&str>> = LazyLock::new(|| {
    include_str!("../../../data/relations/multinuclear.txt")
        .lines()
        .filter(|line| !line.starts_with('#'))
        .flat_map(str::split_whitespace)
        .collect()
});

/// How treebanks mark the multinuclear form of a relation that also has satellites.
const MULTINUCLEAR_SUFFIXES: [&str; 4] = ["-mn", "-nn", "-m", "mult"];

pub fn is_multinuclear(relation: &str) -> bool {
    let relation = relation.to_lowercase();
    MULTINUCLEAR.contains(relation.as_str())
        || MULTINUCLEAR_SUFFIXES
            .iter()
            .any(|suffix| relation.ends_with(suffix))
}
