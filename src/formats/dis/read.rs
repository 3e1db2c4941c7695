//! Reads a dis file: first its nodes as they are written, and then the tree that they make.

use std::ops::RangeInclusive;

use super::scan::Scanner;
use crate::error::Result;
use crate::formats::escape::unescape;
use crate::formats::marks::MarkedEdu;
use crate::limits::Limits;
use crate::text::DocumentBuilder;
use crate::tree::{Analysis, Child, Constituents, Extras, ParagraphMark, Role};

/// A `Root`, `Nucleus` or `Satellite` bracket.
struct Node {
    /// Of its opening bracket in the file.
    offset: usize,
    role: Role,
    /// Its `rel2par`.
    label: Option<String>,
    /// The EDU numbers, from 1, that its `leaf` or `span` gives.
    stated_edus: Option<RangeInclusive<usize>>,
    /// The index of its EDU, if it has a text.
    edu: Option<usize>,
    /// Indices into the file's nodes.
    children: Vec<usize>,
}

impl Node {
    fn new(offset: usize, role: Role) -> Self {
        Self {
            offset,
            role,
            label: None,
            stated_edus: None,
            edu: None,
            children: Vec::new(),
        }
    }
}

pub fn read(text: &str, limits: &Limits, warnings: &mut Vec<String>) -> Result<Analysis> {
    let mut parser = NodeParser {
        scanner: Scanner::new(text),
        builder: DocumentBuilder::default(),
        open: Vec::new(),
        closed: Vec::new(),
    };
    parser.parse(limits)?;

    let mut tree_builder = TreeBuilder {
        scanner: &parser.scanner,
        nodes: &parser.closed,
        constituents: Constituents::leaves(parser.builder.edu_count()),
        constituent_ids: Vec::with_capacity(parser.closed.len()),
    };
    for node in &parser.closed {
        tree_builder.add(node)?;
    }
    if let Some(node) = tree_builder.first_misnumbered() {
        let cause = "EDU numbers disagree with the leaves, which are used";
        warnings.push(parser.scanner.error(node.offset, cause).to_string());
    }

    let tree = tree_builder.constituents.tree();
    let document = parser.builder.finish();
    let extras = Extras {
        paragraph_mark: document.paragraphs.is_some().then_some(ParagraphMark::End),
        ..Extras::default()
    };
    Ok(Analysis {
        document,
        tree: Some(tree),
        extras,
    })
}

/// Lists a file's nodes and collects the text of its EDUs.
struct NodeParser<'a> {
    scanner: Scanner<'a>,
    builder: DocumentBuilder,
    /// The nodes around the scanner's position, outermost first.
    open: Vec<Node>,
    /// The finished nodes, children before parents.
    closed: Vec<Node>,
}

impl NodeParser<'_> {
    fn parse(&mut self, limits: &Limits) -> Result<()> {
        while let Some(offset) = self.scanner.next_offset() {
            limits.check_depth(self.open.len().saturating_sub(1))?;
            if self.scanner.eat(")") {
                self.close_node(offset)?;
            } else if self.scanner.eat("(") {
                self.open_bracket(offset)?;
            } else {
                return Err(self.scanner.error(offset, "expected a bracket"));
            }
        }
        match self.open.last() {
            Some(node) => Err(self.scanner.error(node.offset, "this node is never closed")),
            None => Ok(()),
        }
    }

    fn close_node(&mut self, offset: usize) -> Result<()> {
        let Some(node) = self.open.pop() else {
            return Err(self.scanner.error(offset, "one closing bracket too many"));
        };
        if let Some(parent) = self.open.last_mut() {
            parent.children.push(self.closed.len());
        }
        self.closed.push(node);
        Ok(())
    }

    /// Opens a node, or reads a whole field of the innermost open one.
    fn open_bracket(&mut self, offset: usize) -> Result<()> {
        let scanner = &mut self.scanner;
        let keyword = scanner.keyword().to_lowercase();
        match (keyword.as_str(), self.open.last_mut()) {
            // CODRA calls the only EDU of a tree a `DUMMY`.
            ("root", None) | ("nucleus" | "dummy", _) => {
                self.open.push(Node::new(offset, Role::Nucleus));
            }
            ("satellite", _) => self.open.push(Node::new(offset, Role::Satellite)),
            ("leaf" | "span", Some(node)) => node.stated_edus = parse_edu_numbers(scanner.value()?),
            ("rel2par", Some(node)) => node.label = parse_label(scanner.value()?),
            // The promotion set follows from the tree.
            ("prom", Some(_)) => {
                scanner.value()?;
            }
            ("text", Some(node)) if node.edu.is_none() => {
                node.edu = Some(self.builder.edu_count());
                let edu = MarkedEdu::parse(scanner.edu_text()?);
                if !edu.unescaped().add_to(&mut self.builder) {
                    return Err(scanner.error(offset, "an EDU has no text"));
                }
            }
            _ => return Err(scanner.error(offset, format_args!("unexpected ({keyword}"))),
        }
        Ok(())
    }
}

/// From the first to the last of the numbers that `value` starts with.
fn parse_edu_numbers(value: &str) -> Option<RangeInclusive<usize>> {
    let mut numbers = value
        .split_whitespace()
        .map_while(|number| number.parse().ok());
    let first = numbers.next()?;
    let last = numbers.last().unwrap_or(first);
    Some(first..=last)
}

fn parse_label(value: &str) -> Option<String> {
    let label = unescape(value);
    let label = label.trim();
    (!label.is_empty()).then(|| label.to_owned())
}

/// Turns the file's nodes into constituents, children first.
struct TreeBuilder<'a> {
    /// For the line numbers in errors.
    scanner: &'a Scanner<'a>,
    nodes: &'a [Node],
    constituents: Constituents,
    /// The constituent of each node so far. A node with one child shares that child's.
    constituent_ids: Vec<usize>,
}

impl TreeBuilder<'_> {
    fn add(&mut self, node: &Node) -> Result<()> {
        let id = match (node.edu, &node.children[..]) {
            (Some(edu), []) => edu,
            (Some(_), _) => return self.refuse(node, "a node has both text and children"),
            (None, []) => return self.refuse(node, "a node has neither text nor children"),
            (None, &[only_child]) => self.constituent_ids[only_child],
            (None, _) => self.join_children(node)?,
        };
        self.constituent_ids.push(id);
        Ok(())
    }

    fn join_children(&mut self, node: &Node) -> Result<usize> {
        let nuclei = node
            .children
            .iter()
            .filter(|&&child| self.nodes[child].role == Role::Nucleus)
            .count();
        if nuclei == 0 {
            return self.refuse(node, "a node has no nucleus");
        }
        let mut children = Vec::with_capacity(node.children.len());
        for &index in &node.children {
            let child = &self.nodes[index];
            let relation = match &child.label {
                // A lone nucleus has no relation, whatever its label.
                _ if child.role == Role::Nucleus && nuclei == 1 => None,
                Some(label) => Some(label.clone()),
                None => return self.refuse(child, "a node has no rel2par"),
            };
            children.push(Child {
                node: self.constituent_ids[index],
                role: child.role,
                relation,
            });
        }
        Ok(self.constituents.add_parent(children))
    }

    fn refuse<T>(&self, node: &Node, cause: &str) -> Result<T> {
        Err(self.scanner.error(node.offset, cause))
    }

    /// The first node whose stated EDU numbers are not those of its leaves.
    fn first_misnumbered(&self) -> Option<&Node> {
        for (node, &id) in self.nodes.iter().zip(&self.constituent_ids) {
            let constituent = &self.constituents.nodes[id];
            if let Some(stated) = &node.stated_edus
                && *stated != (constituent.first + 1..=constituent.last + 1)
            {
                return Some(node);
            }
        }
        None
    }
}
