//! Reads an rsd file: its EDUs and arcs, and then the secondary edges and signals on its nodes.

use std::collections::HashMap;

use super::signals::{parse_signal, split_signals};
use super::spine::spine;
use crate::error::{Result, invalid};
use crate::formats::escape::{unescape, unix_lines};
use crate::formats::tokens::Tokens;
use crate::text::DocumentBuilder;
use crate::tree::{
    Analysis, Attachment, Constituents, Extras, SecondaryEdge, SignalSource, Span, Tree,
};

/// Each EDU's index, by its id in the file.
type EduIndex<'a> = HashMap<&'a str, usize>;

/// An EDU's line. A column that is empty or missing is `_`, except the text.
struct Row<'a> {
    /// From 1.
    line: usize,
    id: &'a str,
    text: &'a str,
    /// Among the dependents of its head.
    rank: &'a str,
    features: &'a str,
    head: &'a str,
    /// The relation, with `_m` for a nucleus or `_r` for a satellite.
    label: &'a str,
    secondary_edges: &'a str,
    signals: &'a str,
}

impl<'a> Row<'a> {
    fn parse(text: &'a str, line: usize) -> Result<Self> {
        let cells: Vec<&str> = text.trim_end().split('\t').map(str::trim).collect();
        // The secondary edges and the signals may be left off.
        if !(8..=10).contains(&cells.len()) {
            return Err(invalid!(
                "line {line}: expected 10 columns separated by tabs, found {}",
                cells.len()
            ));
        }
        Ok(Self {
            line,
            id: cell(&cells, 0),
            text: cells[1],
            rank: cell(&cells, 2),
            features: cell(&cells, 5),
            head: cell(&cells, 6),
            label: cell(&cells, 7),
            secondary_edges: cell(&cells, 8),
            signals: cell(&cells, 9),
        })
    }

    /// The arc to the EDU's head, or `None` for a root.
    fn attachment(&self, edu_by_id: &EduIndex<'_>) -> Result<Option<Attachment>> {
        let Self {
            line,
            id,
            rank,
            head,
            label,
            ..
        } = *self;
        if head == "0" {
            return Ok(None);
        }
        let Some(&head) = edu_by_id.get(head) else {
            return Err(invalid!(
                "line {line}: EDU {id} depends on EDU {head}, which does not exist"
            ));
        };
        let order = match rank.parse() {
            Ok(order) => order,
            Err(_) if rank == "_" => 0,
            Err(_) => return Err(invalid!("line {line}: the rank {rank:?} is not a number")),
        };
        let without_suffix = label
            .strip_suffix("_m")
            .or_else(|| label.strip_suffix("_r"))
            .unwrap_or(label);
        let relation = unescape(without_suffix);
        let relation = relation.trim();
        if relation.is_empty() || label == "_" {
            return Err(invalid!("line {line}: EDU {id} has no relation"));
        }
        let is_nucleus = label.ends_with("_m");
        Ok(Some(Attachment::new(head, relation, is_nucleus, order)))
    }
}

fn cell<'a>(cells: &[&'a str], column: usize) -> &'a str {
    match cells.get(column) {
        Some(cell) if !cell.is_empty() => cell,
        _ => "_",
    }
}

pub fn read(text: &str, warnings: &mut Vec<String>) -> Result<Analysis> {
    let text = unix_lines(text);
    let rows = parse_rows(&text)?;
    let edu_by_id = index_rows(&rows)?;

    let mut builder = DocumentBuilder::default();
    let mut arcs = Vec::new();
    for row in &rows {
        if !builder.push(&unescape(row.text)) {
            return Err(invalid!("line {}: EDU {} has no text", row.line, row.id));
        }
        arcs.push(row.attachment(&edu_by_id)?);
    }
    let document = builder.finish();
    let mut tree = Tree::new(arcs)?;
    if tree.attached().any(|(edu, _)| rows[edu].rank == "_") {
        warnings
            .push("column 3 gives no ranks; dependents are attached from the inside out".into());
        tree = tree.ranked(&document.positions());
    }

    let annotation_reader = AnnotationReader {
        edu_by_id,
        constituents: tree.constituents(),
        tokens: Tokens::new(&document),
    };
    let mut extras = Extras::default();
    for (edu, row) in rows.iter().enumerate() {
        annotation_reader.read_row(edu, row, &mut extras, warnings);
    }
    if rows.iter().any(|row| row.features != "_") {
        extras.features = rows.iter().map(|row| row.features.to_owned()).collect();
    }
    Ok(Analysis {
        document,
        tree: Some(tree),
        extras,
    })
}

fn parse_rows(text: &str) -> Result<Vec<Row<'_>>> {
    text.lines()
        .enumerate()
        .filter(|(_, line)| !line.trim().is_empty() && !line.starts_with('#'))
        .map(|(index, line)| Row::parse(line, index + 1))
        .collect()
}

/// Ids must be positive numbers, and all different.
fn index_rows<'a>(rows: &[Row<'a>]) -> Result<EduIndex<'a>> {
    let mut edu_by_id = HashMap::new();
    for (edu, &Row { line, id, .. }) in rows.iter().enumerate() {
        let is_positive = id.parse::<usize>().is_ok_and(|number| number > 0);
        if !is_positive || edu_by_id.insert(id, edu).is_some() {
            return Err(invalid!("line {line}: {id:?} is not a new EDU number"));
        }
    }
    Ok(edu_by_id)
}

/// Reads the last two columns, which refer to the tree's nodes and the text's tokens.
struct AnnotationReader<'a> {
    edu_by_id: EduIndex<'a>,
    constituents: Constituents,
    tokens: Tokens,
}

/// The unparsed signals of one node or secondary edge.
struct SignalList<'a> {
    source: SignalSource,
    text: &'a str,
}

struct ParsedEdge<'a> {
    edge: SecondaryEdge,
    /// Its signals, unparsed.
    signals: &'a str,
}

impl AnnotationReader<'_> {
    /// Adds an EDU's secondary edges and signals to `extras`, and warns of those it cannot read.
    fn read_row(&self, edu: usize, row: &Row<'_>, extras: &mut Extras, warnings: &mut Vec<String>) {
        let line = row.line;
        // The EDU's relation is borne by the highest node that it heads.
        let highest_node = spine(&self.constituents, edu)
            .last()
            .unwrap_or(Span::leaf(edu));
        let mut lists = vec![SignalList {
            source: SignalSource::Node(highest_node),
            text: row.signals,
        }];
        for text in row.secondary_edges.split('|').filter(|&text| text != "_") {
            let Some(ParsedEdge { edge, signals }) = self.parse_edge(edu, text) else {
                warnings.push(format!(
                    "line {line}: dropped the unreadable secondary edge {text}"
                ));
                continue;
            };
            lists.push(SignalList {
                source: SignalSource::Edge(extras.edges.len()),
                text: signals,
            });
            extras.edges.push(edge);
        }
        for list in lists {
            for text in split_signals(list.text) {
                match parse_signal(text, list.source, &self.tokens) {
                    Some(signal) => extras.signals.push(signal),
                    None => {
                        warnings.push(format!("line {line}: dropped the unreadable signal {text}"));
                    }
                }
            }
        }
    }

    /// Parses `target:relation:source height:target height:signals`, an edge that leaves `edu`.
    fn parse_edge<'t>(&self, edu: usize, text: &'t str) -> Option<ParsedEdge<'t>> {
        let fields: Vec<_> = text.splitn(5, ':').collect();
        let [target_id, relation, source_height, target_height, signals] = fields[..] else {
            return None;
        };
        let target_edu = *self.edu_by_id.get(target_id)?;
        let edge = SecondaryEdge {
            source: self.node_at_height(edu, source_height)?,
            target: self.node_at_height(target_edu, target_height)?,
            relation: unescape(relation).into_owned(),
        };
        Some(ParsedEdge { edge, signals })
    }

    /// A height beyond the top of the EDU's spine means the top.
    fn node_at_height(&self, edu: usize, height: &str) -> Option<Span> {
        let height: usize = height.parse().ok()?;
        spine(&self.constituents, edu)
            .take(height.saturating_add(1))
            .last()
    }
}
