//! Holds the layout of `docs/architecture.md`: which folder may import which, and no circles.
//!
//! Test code is left out, since it may take its fixtures from anywhere.

mod imports;

use std::collections::BTreeSet;
use std::path::Path;

use imports::{ImportGraph, Module};

/// The files and folders of `src/`. Each may import only from those before it.
const LAYERS: [&str; 21] = [
    "error",
    "files",
    "limits",
    "interrupt",
    "text",
    "tree",
    "decode",
    "render",
    "formats",
    "eval",
    "nn",
    "hub",
    "chunk",
    "model",
    "parse",
    "neural",
    "linear",
    "train",
    "api",
    "cli",
    "bench",
];

/// What those in [`GENERAL`] must not import, although the order would allow it.
const ABOUT_DISCOURSE: [&str; 6] = ["text", "tree", "decode", "render", "formats", "eval"];
const GENERAL: [&str; 2] = ["nn", "hub"];

fn may_import(importer: &str, imported: &str) -> bool {
    let is_kept_apart = (GENERAL.contains(&importer) && ABOUT_DISCOURSE.contains(&imported))
        || (importer == "linear" && imported == "neural");
    rank(imported) <= rank(importer) && !is_kept_apart
}

fn rank(layer: &str) -> usize {
    let rank = LAYERS.iter().position(|known| *known == layer);
    rank.unwrap_or_else(|| panic!("give `{layer}` a place in LAYERS and in docs/architecture.md"))
}

/// The imports against the order. The crate's root comes last, so its re-exports are among them.
fn violations(graph: &ImportGraph) -> Vec<String> {
    let mut violations = Vec::new();
    for (importer, all_imported) in graph {
        let Some(layer) = importer.first() else {
            continue;
        };
        for imported in all_imported {
            if !imported
                .first()
                .is_some_and(|other| may_import(layer, other))
            {
                violations.push(format!("{} imports {}", name(importer), name(imported)));
            }
        }
    }
    violations
}

/// The modules on some circle of imports, if there is one.
fn find_circle(graph: &ImportGraph) -> Option<Vec<String>> {
    // Take away those that import none of the rest, until only circles and ways into them are left.
    let mut left: BTreeSet<&Module> = graph.keys().collect();
    while let Some(leaf) = left
        .iter()
        .copied()
        .find(|module| next_among(graph, module, &left).is_none())
    {
        left.remove(leaf);
    }
    let mut walk = vec![*left.first()?];
    loop {
        let next = next_among(graph, walk[walk.len() - 1], &left)?;
        if let Some(start) = walk.iter().position(|&visited| visited == next) {
            return Some(walk[start..].iter().map(|module| name(module)).collect());
        }
        walk.push(next);
    }
}

fn next_among<'a>(
    graph: &'a ImportGraph,
    module: &Module,
    among: &BTreeSet<&Module>,
) -> Option<&'a Module> {
    graph[module]
        .iter()
        .find(|imported| among.contains(imported))
}

fn name(module: &[String]) -> String {
    [&["crate".to_owned()], module].concat().join("::")
}

#[test]
fn each_folder_imports_only_from_those_before_it() {
    let graph = imports::graph(&imports::read_sources(Path::new("src")));
    assert!(graph.len() > LAYERS.len());
    assert_eq!(violations(&graph), [""; 0]);
}

#[test]
fn no_files_import_each_other_in_a_circle() {
    let graph = imports::graph(&imports::read_sources(Path::new("src")));
    assert_eq!(find_circle(&graph), None);
}

fn graph_of(files: &[(&str, &str)]) -> ImportGraph {
    let sources = files
        .iter()
        .map(|&(path, code)| (imports::module_of(Path::new(path)), code.to_owned()));
    imports::graph(&sources.collect())
}

#[test]
fn imports_against_the_order_are_found_in_any_spelling() {
    let graph = graph_of(&[
        ("lib.rs", "pub use tree::Tree;"),
        (
            "text/mod.rs",
            "use crate::{error::Error, tree::{self, Tree}};",
        ),
        (
            "text/inline.rs",
            "fn f() { vec![super::super::tree::new()]; }",
        ),
        ("text/root.rs", "use crate::Tree;"),
        (
            "text/tested.rs",
            "#[cfg(test)] mod tests { use crate::tree::Tree; }",
        ),
        ("nn.rs", "use crate::tree::Tree;"),
        ("tree.rs", "use crate::error::Error;"),
        ("error.rs", "use std::fmt;"),
    ]);
    let expected = [
        "crate::nn imports crate::tree",
        "crate::text imports crate::tree",
        "crate::text::inline imports crate::tree",
        "crate::text::root imports crate",
    ];
    assert_eq!(violations(&graph), expected);
}

#[test]
fn a_circle_through_a_re_export_is_found() {
    let graph = graph_of(&[
        ("lib.rs", "pub use tree::Tree;"),
        ("tree/mod.rs", "mod arcs; mod ranks; pub use arcs::Tree;"),
        ("tree/arcs.rs", "use super::ranks::rank;"),
        ("tree/ranks.rs", "use super::Tree;"),
    ]);
    let circle = find_circle(&graph).unwrap();
    assert_eq!(
        circle,
        ["crate::tree", "crate::tree::arcs", "crate::tree::ranks"]
    );
}
