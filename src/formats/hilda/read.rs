//! Reads a file's nodes in text order, and then makes the tree of them.

use super::scan::{Scanner, Token};
use crate::error::Result;
use crate::formats::marks::{MarkedEdu, PARAGRAPH_MARK, SENTENCE_MARK};
use crate::limits::Limits;
use crate::text::DocumentBuilder;
use crate::tree::{Analysis, Child, Constituents, Extras, ParagraphMark, Role};

/// A bracket with its label.
struct Node {
    /// Of its start in the file.
    offset: usize,
    label: String,
    children: Vec<Part>,
}

#[derive(Clone, Copy)]
enum Part {
    Edu(usize),
    /// An index into the finished nodes.
    Node(usize),
}

pub fn read(text: &str, limits: &Limits) -> Result<Analysis> {
    let mut scanner = Scanner::new(text);
    let mut builder = DocumentBuilder::default();
    let nodes = read_nodes(&mut scanner, &mut builder, limits)?;
    let constituents = build_tree(&nodes, builder.edu_count(), &scanner)?;

    let document = builder.finish();
    let extras = Extras {
        paragraph_mark: document.paragraphs.is_some().then_some(ParagraphMark::End),
        ..Extras::default()
    };
    Ok(Analysis {
        document,
        tree: Some(constituents.tree()),
        extras,
    })
}

/// The nodes, children before parents. Their EDUs are added to `builder`.
fn read_nodes(
    scanner: &mut Scanner<'_>,
    builder: &mut DocumentBuilder,
    limits: &Limits,
) -> Result<Vec<Node>> {
    let mut open: Vec<Node> = Vec::new();
    let mut finished = Vec::new();
    while let Some(token) = scanner.next_token()? {
        let offset = scanner.offset;
        let part = match token {
            Token::Open(label) => {
                limits.check_depth(open.len())?;
                open.push(Node {
                    offset,
                    label,
                    children: Vec::new(),
                });
                continue;
            }
            Token::Close => {
                let Some(node) = open.pop() else {
                    return Err(scanner.error(offset, "one closing bracket too many"));
                };
                finished.push(node);
                Part::Node(finished.len() - 1)
            }
            Token::Edu(text) => {
                if !MarkedEdu::parse(&with_capital_marks(&text)).add_to(builder) {
                    return Err(scanner.error(offset, "an EDU has no text"));
                }
                Part::Edu(builder.edu_count() - 1)
            }
        };
        if let Some(parent) = open.last_mut() {
            parent.children.push(part);
        }
    }
    match open.last() {
        Some(node) => Err(scanner.error(node.offset, "this node is never closed")),
        None => Ok(finished),
    }
}

/// These parsers also end a sentence with `<s>`, and a paragraph with `<p>`.
fn with_capital_marks(edu: &str) -> String {
    let mut text = edu.trim_end();
    let mut marks = String::new();
    for (small, capital) in [("<p>", PARAGRAPH_MARK), ("<s>", SENTENCE_MARK)] {
        if let Some(rest) = text.strip_suffix(small).or(text.strip_suffix(capital)) {
            text = rest.trim_end();
            marks += capital;
        }
    }
    format!("{text}{marks}")
}

fn build_tree(nodes: &[Node], edu_count: usize, scanner: &Scanner<'_>) -> Result<Constituents> {
    let mut constituents = Constituents::leaves(edu_count);
    // The constituent of each node so far. A node with one child shares that child's.
    let mut constituent_ids: Vec<usize> = Vec::with_capacity(nodes.len());
    for node in nodes {
        let child_ids: Vec<usize> = node
            .children
            .iter()
            .map(|&child| match child {
                Part::Edu(edu) => edu,
                Part::Node(index) => constituent_ids[index],
            })
            .collect();
        let id = match child_ids[..] {
            [] => return Err(scanner.error(node.offset, "a node has no children")),
            [only_child] => only_child,
            _ => constituents.add_parent(labelled_children(node, &child_ids, scanner)?),
        };
        constituent_ids.push(id);
    }
    Ok(constituents)
}

/// Gives each child the role and the relation that its parent's label names.
fn labelled_children(
    parent: &Node,
    child_ids: &[usize],
    scanner: &Scanner<'_>,
) -> Result<Vec<Child>> {
    let (relation, roles) = split_label(&parent.label);
    if relation.is_empty() || roles.len() != child_ids.len() {
        let cause = "a label must be a relation with [N] or [S] for each child";
        return Err(scanner.error(parent.offset, cause));
    }
    let nuclei = roles.iter().filter(|&&role| role == Role::Nucleus).count();
    if nuclei == 0 {
        return Err(scanner.error(parent.offset, "a node has no nucleus"));
    }
    let children = child_ids.iter().zip(roles).map(|(&id, role)| match role {
        Role::Satellite => Child::satellite(id, relation),
        _ if nuclei == 1 => Child::span(id),
        _ => Child::nucleus(id, relation),
    });
    Ok(children.collect())
}

/// The relation and the roles of a label such as `Contrast[S][N]`.
fn split_label(label: &str) -> (&str, Vec<Role>) {
    let mut relation = label;
    let mut roles = Vec::new();
    loop {
        if let Some(rest) = relation.strip_suffix("[N]") {
            roles.push(Role::Nucleus);
            relation = rest;
        } else if let Some(rest) = relation.strip_suffix("[S]") {
            roles.push(Role::Satellite);
            relation = rest;
        } else {
            roles.reverse();
            return (relation.trim(), roles);
        }
    }
}
