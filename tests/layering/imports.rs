//! Finds which source files each one names, in `use` items and in any other path.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

use proc_macro2::{Delimiter, TokenStream, TokenTree};

/// The path of a file's module from the crate's root, which is empty for the root itself.
pub type Module = Vec<String>;

/// The code of each file.
pub type Sources = BTreeMap<Module, String>;

/// For each file, the other files that it imports from.
pub type ImportGraph = BTreeMap<Module, BTreeSet<Module>>;

/// The library's files, without those that hold only tests.
pub fn read_sources(root: &Path) -> Sources {
    let mut sources = Sources::new();
    let mut pending = vec![root.to_owned()];
    while let Some(path) = pending.pop() {
        let stem = path.file_stem().unwrap().to_str().unwrap();
        if stem == "tests" || stem.ends_with("_tests") || path == root.join("main.rs") {
            continue;
        }
        if path.is_dir() {
            pending.extend(
                fs::read_dir(&path)
                    .unwrap()
                    .map(|entry| entry.unwrap().path()),
            );
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            let module = module_of(path.strip_prefix(root).unwrap());
            sources.insert(module, fs::read_to_string(&path).unwrap());
        }
    }
    sources
}

/// `file` is relative to `src/`.
pub fn module_of(file: &Path) -> Module {
    file.with_extension("")
        .iter()
        .map(|part| part.to_str().unwrap().to_owned())
        .filter(|part| part != "mod" && part != "lib")
        .collect()
}

pub fn graph(sources: &Sources) -> ImportGraph {
    let mut graph = ImportGraph::new();
    for (module, code) in sources {
        let imported = paths(code.parse().unwrap())
            .iter()
            .map(|path| file_of(path, module, sources))
            .filter(|imported| imported != module)
            .collect();
        graph.insert(module.clone(), imported);
    }
    graph
}

/// The file that a path in `module` leads into. A path into another crate stays in `module`.
fn file_of(path: &[String], module: &Module, sources: &Sources) -> Module {
    let mut current = module.clone();
    for segment in path {
        match segment.as_str() {
            "crate" => current.clear(),
            "super" => drop(current.pop()),
            "self" => {}
            _ => {
                current.push(segment.clone());
                if !sources.contains_key(&current) {
                    current.pop();
                    break;
                }
            }
        }
    }
    current
}

/// The paths of `use` items, and all others that start with `crate::` or `super::`.
fn paths(code: TokenStream) -> Vec<Vec<String>> {
    let tokens: Vec<TokenTree> = code.into_iter().collect();
    let mut found = Vec::new();
    let mut rest = &tokens[..];
    while let [first, after_first @ ..] = rest {
        rest = match first {
            TokenTree::Group(attribute) if attribute.stream().to_string() == "cfg (test)" => {
                skip_item(after_first)
            }
            TokenTree::Group(group) => {
                found.extend(paths(group.stream()));
                after_first
            }
            TokenTree::Ident(word) if word == "use" => {
                read_path(after_first, Vec::new(), &mut found)
            }
            TokenTree::Ident(word)
                if (word == "crate" || word == "super") && after_colons(after_first).is_some() =>
            {
                read_path(rest, Vec::new(), &mut found)
            }
            _ => after_first,
        };
    }
    found
}

/// What follows the item that these tokens start with.
fn skip_item(tokens: &[TokenTree]) -> &[TokenTree] {
    let end = tokens.iter().position(|token| match token {
        TokenTree::Group(group) => group.delimiter() == Delimiter::Brace,
        other => is_punctuation(other, ';'),
    });
    end.map_or(&[], |end| &tokens[end + 1..])
}

/// Reads a path that goes on from `prefix`, or several if it ends in braces. Returns what follows.
fn read_path<'a>(
    tokens: &'a [TokenTree],
    mut prefix: Vec<String>,
    found: &mut Vec<Vec<String>>,
) -> &'a [TokenTree] {
    match tokens {
        [TokenTree::Ident(segment), rest @ ..] => {
            prefix.push(segment.to_string());
            if let Some(rest) = after_colons(rest) {
                return read_path(rest, prefix, found);
            }
            found.push(prefix);
            rest
        }
        [TokenTree::Group(braces), rest @ ..] => {
            let inside: Vec<TokenTree> = braces.stream().into_iter().collect();
            for branch in inside.split(|token| is_punctuation(token, ',')) {
                if !branch.is_empty() {
                    read_path(branch, prefix.clone(), found);
                }
            }
            rest
        }
        _ => {
            found.push(prefix);
            tokens
        }
    }
}

/// What follows, if the tokens start with `::`.
fn after_colons(tokens: &[TokenTree]) -> Option<&[TokenTree]> {
    match tokens {
        [first, second, rest @ ..] if is_punctuation(first, ':') && is_punctuation(second, ':') => {
            Some(rest)
        }
        _ => None,
    }
}

fn is_punctuation(token: &TokenTree, character: char) -> bool {
    matches!(token, TokenTree::Punct(punctuation) if punctuation.as_char() == character)
}
