//! Reads a file's declarations, text, secondary edges and signals around its structure.

use std::collections::{BTreeSet, HashMap};

use super::scan::{Element, scan, text};
use super::structure::{Declared, Kind, Node, Structure, build};
use crate::error::{Result, invalid};
use crate::formats::signals::Tokens;
use crate::text::{Builder, Document};
use crate::tree::{Analysis, Extras, ParagraphMark, SecondaryEdge, Signal, SignalSource};

/// What starts a paragraph, as it stands in a file. The first spelling of each is the one written.
const PARAGRAPH_MARKS: [(&str, &str); 4] = [
    ("#####", "#####"),
    ("&lt;P&gt;", "&lt;P&gt;"),
    ("&lt;P>", "&lt;P&gt;"),
    ("<P>", "&lt;P&gt;"),
];

fn segment(element: &Element<'_>, builder: &mut Builder, extras: &mut Extras) -> Kind {
    let mut content = element.content.trim_start();
    while let Some((rest, mark)) = PARAGRAPH_MARKS
        .into_iter()
        .find_map(|(spelling, mark)| Some((content.strip_prefix(spelling)?, mark)))
    {
        builder.end_paragraph();
        (content, extras.paragraph_mark) = (rest.trim_start(), Some(ParagraphMark::Start(mark)));
    }
    let edu = builder.len();
    Kind::Segment(builder.push(&text(content)).then_some(edu))
}

fn node<'a>(
    element: &'a Element<'_>,
    builder: &mut Builder,
    extras: &mut Extras,
) -> Result<Node<'a>> {
    let (line, name) = (element.line, &element.name);
    let id = element
        .get("id")
        .ok_or_else(|| invalid!("line {line}: a {name} has no id"))?;
    let kind = match element.get("type").map(str::to_lowercase).as_deref() {
        _ if name == "segment" => segment(element, builder, extras),
        Some("span") => Kind::Span,
        Some("multinuc") => Kind::Multinuc,
        Some("schema" | "constit") => Kind::Schema,
        other => {
            return Err(invalid!(
                "line {line}: group {id} has the type {:?}, not span or multinuc",
                other.unwrap_or_default()
            ));
        }
    };
    Ok(Node {
        id,
        line,
        kind,
        parent: element.get("parent"),
        relname: element.get("relname"),
    })
}

pub fn read(file: &str, warnings: &mut Vec<String>) -> Result<Analysis> {
    let elements = scan(file, warnings)?;
    let (mut builder, mut extras, mut nodes) = (Builder::default(), Extras::default(), Vec::new());
    let mut declared: [HashMap<String, Declared>; 2] = Default::default();
    for element in &elements {
        match (&*element.name, element.get("name")) {
            ("segment" | "group", _) => nodes.push(node(element, &mut builder, &mut extras)?),
            ("rel", Some(name)) => {
                let kind = element.get("type").map(str::to_lowercase);
                let nucleus = kind
                    .as_ref()
                    .map_or(element.get("schema").is_some(), |kind| kind != "rst");
                for (names, key) in declared
                    .iter_mut()
                    .zip([name.to_owned(), name.to_lowercase()])
                {
                    let entry = names.entry(key).or_default();
                    *if nucleus {
                        &mut entry.nucleus
                    } else {
                        &mut entry.satellite
                    } = true;
                }
                if !extras
                    .relations
                    .iter()
                    .any(|known| known.0 == name && known.1 == nucleus)
                {
                    extras.relations.push((name.to_owned(), nucleus));
                }
            }
            ("sig", _) => extras.signal_types.extend(element.get("type").map(|kind| {
                (
                    kind.into(),
                    element.get("subtypes").unwrap_or_default().into(),
                )
            })),
            (
                "rst" | "header" | "relations" | "rel" | "sigtypes" | "body" | "secedges"
                | "secedge" | "signals" | "signal" | "encoding",
                _,
            ) => {}
            (other, _) => warnings.push(format!(
                "line {}: ignored the unknown element <{other}>",
                element.line
            )),
        }
    }
    if builder.len() == 0 {
        return Err(invalid!("it has no text: there is no segment with any"));
    }
    let declared = |name: &str| {
        declared[0]
            .get(name)
            .or_else(|| declared[1].get(&name.to_lowercase()))
            .copied()
    };
    let used = nodes
        .iter()
        .filter(|node| node.parent.is_some() && !node.is_span())
        .filter_map(|node| node.relname);
    let undeclared: Vec<_> = used
        .filter(|name| declared(name).is_none())
        .collect::<BTreeSet<_>>()
        .into_iter()
        .collect();
    if !undeclared.is_empty() {
        warnings.push(format!(
            "relations are used but not declared, so their type is taken from their place: {}",
            undeclared.join(", ")
        ));
    }
    let structure = build(&nodes, builder.len(), declared, warnings)?;
    let document = builder.finish();
    for (node, built) in nodes.iter().zip(&structure.built).rev() {
        let gapped = built
            .iter()
            .flat_map(|built| [built.0, built.1])
            .map(|node| &structure.view.nodes[node])
            .filter(|node| !node.is_continuous());
        extras.node_names.extend(gapped.map(|gapped| {
            (
                (gapped.first, gapped.last),
                format!("line {}: {}", node.line, node.name()),
            )
        }));
    }
    annotations(
        &elements,
        &nodes,
        &structure,
        &document,
        &mut extras,
        warnings,
    );
    Ok(Analysis {
        document,
        tree: Some(structure.view.tree()),
        extras,
    })
}

fn annotations(
    elements: &[Element<'_>],
    nodes: &[Node<'_>],
    structure: &Structure<'_>,
    document: &Document,
    extras: &mut Extras,
    warnings: &mut Vec<String>,
) {
    // A signal belongs to the node's relation, which its satellites are inside of; an edge to the node itself.
    let span = |id: &str, with_satellites: bool| {
        let at = *structure.index.get(id)?;
        let (core, full) = structure.built[at]?;
        let node = &structure.view.nodes[if with_satellites && !nodes[at].is_span() {
            full
        } else {
            core
        }];
        Some((node.first, node.last))
    };
    let mut edges = HashMap::new();
    for element in elements.iter().filter(|element| element.name == "secedge") {
        let read = || {
            let (source, target) = (element.get("source")?, element.get("target")?);
            let id = element
                .get("id")
                .map_or_else(|| format!("{source}-{target}"), str::to_owned);
            Some((
                id,
                SecondaryEdge {
                    source: span(source, false)?,
                    target: span(target, false)?,
                    relation: element.get("relname")?.into(),
                },
            ))
        };
        match read() {
            Some((id, edge)) => {
                edges.insert(id, extras.edges.len());
                extras.edges.push(edge);
            }
            None => warnings.push(format!(
                "line {}: dropped a secondary edge that lacks a node or a relation",
                element.line
            )),
        }
    }
    let tokens = Tokens::new(document);
    for element in elements.iter().filter(|element| element.name == "signal") {
        let read = || {
            let source = element.get("source")?;
            let source = edges
                .get(source)
                .map(|&edge| SignalSource::Edge(edge))
                .or_else(|| span(source, true).map(SignalSource::Node))?;
            let numbers = element
                .get("tokens")
                .into_iter()
                .flat_map(|list| list.split(','));
            let tokens = numbers
                .map(|number| tokens.range(number.trim().parse().ok()?))
                .collect::<Option<_>>()?;
            let [kind, subtype] =
                ["type", "subtype"].map(|key| element.get(key).unwrap_or_default().to_owned());
            Some(Signal {
                source,
                kind,
                subtype,
                tokens,
                status: element.get("status").map(str::to_owned),
            })
        };
        match read() {
            Some(signal) => extras.signals.push(signal),
            None => warnings.push(format!(
                "line {}: dropped a signal whose source or tokens do not exist",
                element.line
            )),
        }
    }
}
