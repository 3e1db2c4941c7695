//! GUM's dependencies: an EDU a line, in ten columns.

use std::collections::HashMap;
use std::fmt::Write;
use std::ops::Range;

use super::escape::{escape, unescape, unix_lines};
use super::signals::Tokens;
use crate::error::{Result, invalid};
use crate::text::{Builder, Document};
use crate::tree::{
    Analysis, Attachment, Constituents, Extras, SecondaryEdge, Signal, SignalSource, Span, Tree,
};

/// For these signal types, the words stand where the subtype would.
const WORDED: [&str; 2] = ["dm", "orphan"];

struct Row<'a> {
    line: usize,
    columns: [&'a str; 10],
}

/// The nodes that an EDU heads, from itself upwards. A node's place here is its height.
fn spine(view: &Constituents, edu: usize) -> impl Iterator<Item = Span> + '_ {
    let nodes = std::iter::successors(Some(&view.nodes[edu]), |node| {
        Some(&view.nodes[node.parent?])
    });
    nodes
        .take_while(move |node| node.head == edu)
        .map(|node| (node.first, node.last))
}

fn rows<'a>(text: &'a str) -> Result<Vec<Row<'a>>> {
    let row = |(index, line): (usize, &'a str)| {
        let cells: Vec<&str> = line.trim_end().split('\t').map(str::trim).collect();
        if !(8..=10).contains(&cells.len()) {
            return Err(invalid!(
                "line {}: expected 10 columns separated by tabs, found {}",
                index + 1,
                cells.len()
            ));
        }
        let cell = |at: usize| {
            cells
                .get(at)
                .copied()
                .filter(|cell| at == 1 || !cell.is_empty())
                .unwrap_or("_")
        };
        Ok(Row {
            line: index + 1,
            columns: std::array::from_fn(cell),
        })
    };
    text.lines()
        .enumerate()
        .filter(|(_, line)| !line.trim().is_empty() && !line.starts_with('#'))
        .map(row)
        .collect()
}

/// `type-subtype-tokens-status`, where the subtype and the token ranges may hold hyphens too.
fn read_signal(text: &str, source: SignalSource, tokens: &Tokens) -> Option<Signal> {
    let (kind, rest) = text.split_once('-')?;
    let (rest, status) = rest.rsplit_once('-')?;
    let is_list = |list: &str| {
        list == "_"
            || list.split(',').all(|range| {
                range
                    .splitn(2, '-')
                    .all(|number| number.parse::<u32>().is_ok())
            })
    };
    let (subtype, list) = rest
        .match_indices('-')
        .map(|(at, _)| (&rest[..at], &rest[at + 1..]))
        .find(|(_, list)| is_list(list))?;
    let mut ranges = Vec::new();
    for range in list.split(',').filter(|&range| range != "_") {
        let (first, last) = range.split_once('-').unwrap_or((range, range));
        ranges.extend(
            (first.parse().ok()?..=last.parse().ok()?)
                .map(|number| tokens.range(number))
                .collect::<Option<Vec<_>>>()?,
        );
    }
    let subtype = if WORDED.contains(&kind) {
        kind
    } else {
        subtype
    };
    let status = (status != "_").then(|| unescape(status).into_owned());
    Some(Signal {
        source,
        kind: unescape(kind).into_owned(),
        subtype: unescape(subtype).into_owned(),
        tokens: ranges,
        status,
    })
}

fn read_extras(
    rows: &[Row<'_>],
    index: &HashMap<&str, usize>,
    document: &Document,
    tree: &Tree,
    warnings: &mut Vec<String>,
) -> Extras {
    let mut extras = Extras::default();
    if rows.iter().any(|row| row.columns[5] != "_") {
        extras.features = rows.iter().map(|row| row.columns[5].to_owned()).collect();
    }
    let (view, tokens) = (tree.constituents(), Tokens::new(document));
    for (edu, Row { line, columns }) in rows.iter().enumerate() {
        let mut lists = vec![(
            columns[9],
            SignalSource::Node(spine(&view, edu).last().unwrap_or((edu, edu))),
        )];
        for edge in columns[8].split('|').filter(|&edge| edge != "_") {
            let node = |edu: usize, height: &str| {
                spine(&view, edu)
                    .take(height.parse::<usize>().ok()?.saturating_add(1))
                    .last()
            };
            let read = || {
                let [target, relation, own, other, signals] =
                    <[&str; 5]>::try_from(edge.splitn(5, ':').collect::<Vec<_>>()).ok()?;
                Some((
                    SecondaryEdge {
                        source: node(edu, own)?,
                        target: node(*index.get(target)?, other)?,
                        relation: unescape(relation).into_owned(),
                    },
                    signals,
                ))
            };
            match read() {
                Some((edge, signals)) => {
                    lists.push((signals, SignalSource::Edge(extras.edges.len())));
                    extras.edges.push(edge);
                }
                None => warnings.push(format!(
                    "line {line}: dropped the unreadable secondary edge {edge}"
                )),
            }
        }
        for (signal, source) in lists
            .into_iter()
            .flat_map(|(list, source)| split_signals(list).map(move |signal| (signal, source)))
        {
            match read_signal(signal, source, &tokens) {
                Some(signal) => extras.signals.push(signal),
                None => warnings.push(format!(
                    "line {line}: dropped the unreadable signal {signal}"
                )),
            }
        }
    }
    extras
}

/// Splits at semicolons, but not at those that close a reference.
fn split_signals(list: &str) -> impl Iterator<Item = &str> {
    let mut in_reference = false;
    let ends_signal = move |c: char| {
        let ends = c == ';' && !in_reference;
        in_reference = c == '&' || in_reference && (c == '#' || c.is_ascii_alphanumeric());
        ends
    };
    list.split(ends_signal)
        .filter(|&signal| signal != "_" && !signal.is_empty())
}

pub fn read(text: &str, warnings: &mut Vec<String>) -> Result<Analysis> {
    let text = unix_lines(text);
    let (rows, mut index) = (rows(&text)?, HashMap::new());
    for (
        edu,
        Row {
            line,
            columns: [id, ..],
        },
    ) in rows.iter().enumerate()
    {
        if !id.parse::<usize>().is_ok_and(|id| id > 0) || index.insert(*id, edu).is_some() {
            return Err(invalid!("line {line}: {id:?} is not a new EDU number"));
        }
    }
    let (mut builder, mut arcs) = (Builder::default(), Vec::new());
    for Row {
        line,
        columns: [id, text, order, _, _, _, head, label, ..],
    } in &rows
    {
        if !builder.push(&unescape(text)) {
            return Err(invalid!("line {line}: EDU {id} has no text"));
        }
        if *head == "0" {
            arcs.push(None);
            continue;
        }
        let head = *index.get(head).ok_or_else(|| {
            invalid!("line {line}: EDU {id} depends on EDU {head}, which does not exist")
        })?;
        let order = if *order == "_" {
            0
        } else {
            order
                .parse()
                .map_err(|_| invalid!("line {line}: the rank {order:?} is not a number"))?
        };
        let name = unescape(
            label
                .strip_suffix("_m")
                .or_else(|| label.strip_suffix("_r"))
                .unwrap_or(label),
        );
        let name = name.trim();
        if name.is_empty() || *label == "_" {
            return Err(invalid!("line {line}: EDU {id} has no relation"));
        }
        arcs.push(Some(Attachment::new(
            head,
            name,
            label.ends_with("_m"),
            order,
        )));
    }
    let (document, mut tree) = (builder.finish(), Tree::new(arcs)?);
    let unranked = tree.attached().any(|(edu, _)| rows[edu].columns[2] == "_");
    if unranked {
        warnings
            .push("column 3 gives no ranks; dependents are attached from the inside out".into());
        tree = tree.ranked(&document.positions());
    }
    let extras = read_extras(&rows, &index, &document, &tree, warnings);
    Ok(Analysis {
        document,
        tree: Some(tree),
        extras,
    })
}

fn write_signal(signal: &Signal, text: &str, tokens: &Tokens) -> String {
    let numbers = tokens.numbers(&signal.tokens);
    let range = |run: &[usize]| {
        if run.len() == 1 {
            run[0].to_string()
        } else {
            format!("{}-{}", run[0], run[run.len() - 1])
        }
    };
    let list = numbers
        .chunk_by(|a, b| a + 1 == *b)
        .map(range)
        .collect::<Vec<_>>()
        .join(",");
    let words = || {
        signal
            .tokens
            .iter()
            .map(|token: &Range<usize>| text[token.clone()].to_lowercase())
            .collect::<Vec<_>>()
            .join(" ")
    };
    let field = |text: &str| escape(text, |_, c| matches!(c, '\t' | ';' | '|' | '-'));
    let subtype = match WORDED.contains(&&*signal.kind) {
        // The words are only there to be read by people.
        true => words()
            .replace([';', '|', '&'], "")
            .replace(|c: char| c.is_whitespace(), " ")
            .replace(|c: char| c.is_ascii_digit(), "#"),
        false => field(&signal.subtype),
    };
    format!(
        "{}-{subtype}-{}-{}",
        field(&signal.kind),
        if list.is_empty() { "_" } else { &list },
        field(signal.status.as_deref().unwrap_or("_"))
    )
}

/// Columns 9 and 10 of each EDU.
fn write_extras(analysis: &Analysis, tree: &Tree) -> Vec<[Vec<String>; 2]> {
    let (extras, mut columns) = (&analysis.extras, vec![[Vec::new(), Vec::new()]; tree.len()]);
    if extras.signals.is_empty() && extras.edges.is_empty() {
        return columns;
    }
    let (view, tokens) = (tree.constituents(), Tokens::new(&analysis.document));
    let nodes = view.by_span();
    let place = |span: &Span| {
        nodes
            .get(span)
            .map(|&node| view.nodes[node].head)
            .map(|edu| (edu, spine(&view, edu).take_while(|own| own != span).count()))
    };
    let mut of_edges = vec![Vec::new(); extras.edges.len()];
    for signal in &extras.signals {
        let list = match signal.source {
            SignalSource::Edge(edge) => Some(&mut of_edges[edge]),
            SignalSource::Node(span) => place(&span).map(|(edu, _)| &mut columns[edu][1]),
        };
        list.into_iter()
            .for_each(|list| list.push(write_signal(signal, analysis.text(), &tokens)));
    }
    for (edge, signals) in extras.edges.iter().zip(of_edges) {
        if let (Some((source, own)), Some((target, other))) =
            (place(&edge.source), place(&edge.target))
        {
            let relation = escape(&edge.relation, |_, c| matches!(c, '\t' | ':' | '|'));
            columns[source][0].push(format!(
                "{}:{relation}:{own}:{other}:{}",
                target + 1,
                joined(&signals, ";")
            ));
        }
    }
    columns
}

fn joined(parts: &[String], separator: &str) -> String {
    if parts.is_empty() {
        "_".into()
    } else {
        parts.join(separator)
    }
}

pub fn write(analysis: &Analysis, tree: &Tree) -> String {
    let (mut out, cell) = (String::new(), |text: &str| escape(text, |_, c| c == '\t'));
    for (edu, (arc, [edges, signals])) in tree
        .arcs()
        .iter()
        .zip(write_extras(analysis, tree))
        .enumerate()
    {
        let (order, head, label) = arc.as_ref().map_or((0, 0, "ROOT".into()), |arc| {
            (
                arc.order,
                arc.head + 1,
                cell(&arc.relation) + if arc.nucleus { "_m" } else { "_r" },
            )
        });
        let features = analysis
            .extras
            .features
            .get(edu)
            .map_or("_".into(), |features| {
                features.replace(char::is_control, " ")
            });
        let (text, edges, signals) = (
            cell(analysis.document.edu_text(edu)),
            joined(&edges, "|"),
            joined(&signals, ";"),
        );
        let _ = writeln!(
            out,
            "{}\t{text}\t{order}\t_\t_\t{features}\t{head}\t{label}\t{edges}\t{signals}",
            edu + 1
        );
    }
    out
}
