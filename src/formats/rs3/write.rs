//! Writes rs3 and rs4 as rstWeb does. An element's id is the index of its entry, counted from 1.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::fmt::Write;

use super::groups::{Entry, Link, entries};
use super::node::NEW_PARAGRAPH;
use crate::error::{Result, invalid};
use crate::formats::escape::numeric_reference;
use crate::formats::format::Format;
use crate::formats::tokens::Tokens;
use crate::text::Boundary;
use crate::tree::{
    Analysis, Constituents, Extras, ParagraphMark, Role, SecondaryEdge, SignalSource, SignalType,
    Span, StoredSignal, Tree,
};

/// A relation that the header declares.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Relation<'a> {
    name: &'a str,
    is_multinuclear: bool,
}

/// `format` is rs3, or rs4 to add the secondary edges and the signals.
pub fn write(analysis: &Analysis, tree: &Tree, format: Format) -> Result<String> {
    let extras = &analysis.extras;
    let is_rs4 = format == Format::Rs4;
    let constituents = tree.constituents();
    refuse_reserved_relation(&constituents)?;

    let mut relations = tree_relations(&constituents, extras);
    if is_rs4 {
        add_edge_relations(&mut relations, &extras.edges);
    }
    let multinuclear_names: HashSet<_> = relations
        .iter()
        .filter(|relation| relation.is_multinuclear)
        .map(|relation| relation.name)
        .collect();
    let entries = entries(&constituents, &multinuclear_names);
    let (segments, groups) = entries.split_at(constituents.edus);

    let mut out = String::from("<rst>\n\t<header>\n");
    let relation_tags: Vec<_> = relations.iter().map(relation_tag).collect();
    write_list(&mut out, "relations", &relation_tags);
    if is_rs4 {
        write_list_unless_empty(&mut out, "sigtypes", &signal_type_tags(extras));
    }
    out += "\t</header>\n\t<body>\n";
    write_segments(&mut out, analysis, segments);
    write_groups(&mut out, groups, segments.len() + 1);
    if is_rs4 {
        write_annotations(&mut out, analysis, &constituents);
    }
    out += "\t</body>\n</rst>\n";
    Ok(out)
}

fn refuse_reserved_relation(constituents: &Constituents) -> Result<()> {
    for node in &constituents.nodes {
        if let Some(name) = &node.relation
            && name.eq_ignore_ascii_case("span")
        {
            return Err(invalid!(
                "the node over EDUs {} to {} has the relation `span`, which rs3 reserves",
                node.first + 1,
                node.last + 1
            ));
        }
    }
    Ok(())
}

/// The input's declarations or the model's, and then any more that the tree needs, sorted.
fn tree_relations<'a>(constituents: &'a Constituents, extras: &'a Extras) -> Vec<Relation<'a>> {
    let mut relations = Vec::new();
    for declared in extras
        .relations
        .iter()
        .chain(extras.model_relations.as_slice())
    {
        relations.push(Relation {
            name: &declared.name,
            is_multinuclear: declared.is_multinuclear,
        });
    }
    let mut used = BTreeSet::new();
    for node in &constituents.nodes {
        if let Some(name) = &node.relation {
            used.insert(Relation {
                name,
                is_multinuclear: node.role == Role::Nucleus,
            });
        }
    }
    for relation in used {
        if !relations.contains(&relation) {
            relations.push(relation);
        }
    }
    relations
}

/// A secondary edge may use a relation of either type.
fn add_edge_relations<'a>(relations: &mut Vec<Relation<'a>>, edges: &'a [SecondaryEdge]) {
    for edge in edges {
        let name = edge.relation.as_str();
        if !relations.iter().any(|relation| relation.name == name) {
            relations.push(Relation {
                name,
                is_multinuclear: false,
            });
        }
    }
}

fn relation_tag(relation: &Relation<'_>) -> String {
    let name = escape_attribute(relation.name);
    let kind = if relation.is_multinuclear {
        "multinuc"
    } else {
        "rst"
    };
    format!(r#"<rel name="{name}" type="{kind}"/>"#)
}

/// The input's own declarations, and after them whatever else the signals use.
fn signal_type_tags(extras: &Extras) -> Vec<String> {
    let mut undeclared: BTreeMap<&str, BTreeSet<&str>> = BTreeMap::new();
    for signal in &extras.signals {
        undeclared
            .entry(&signal.kind)
            .or_default()
            .insert(&signal.subtype);
    }
    let mut tags = Vec::new();
    for SignalType { kind, subtypes } in &extras.signal_types {
        let mut subtypes: Vec<&str> = subtypes.split(';').collect();
        let mut further = undeclared.remove(kind.as_str()).unwrap_or_default();
        further.retain(|subtype| !subtypes.contains(subtype));
        subtypes.extend(further);
        tags.push(signal_type_tag(kind, &subtypes.join(";")));
    }
    for (kind, subtypes) in undeclared {
        tags.push(signal_type_tag(kind, &Vec::from_iter(subtypes).join(";")));
    }
    tags
}

fn signal_type_tag(kind: &str, subtypes: &str) -> String {
    let kind = escape_attribute(kind);
    let subtypes = escape_attribute(subtypes);
    format!(r#"<sig type="{kind}" subtypes="{subtypes}"/>"#)
}

/// Writes an element called `name` around the tags.
fn write_list(out: &mut String, name: &str, tags: &[String]) {
    let _ = writeln!(out, "\t\t<{name}>");
    for tag in tags {
        let _ = writeln!(out, "\t\t\t{tag}");
    }
    let _ = writeln!(out, "\t\t</{name}>");
}

fn write_list_unless_empty(out: &mut String, name: &str, tags: &[String]) {
    if !tags.is_empty() {
        write_list(out, name, tags);
    }
}

fn write_segments(out: &mut String, analysis: &Analysis, segments: &[Entry<'_>]) {
    let document = &analysis.document;
    // Other tools take a mark in the text for a word, so only an input that had one gets it back.
    let mark = match analysis.extras.paragraph_mark {
        Some(ParagraphMark::Start(mark)) => Some(mark),
        _ => None,
    };
    let positions = document.positions();
    for (edu, segment) in segments.iter().enumerate() {
        let id = edu + 1;
        let link = link_attributes(segment.link);
        let _ = write!(out, "\t\t<segment id=\"{id}\"{link}");
        let _ = match (positions.boundary_before(edu), mark) {
            (Boundary::Paragraph | Boundary::Document, Some(mark)) => write!(out, ">{mark} "),
            (Boundary::Paragraph, None) => write!(out, r#" {NEW_PARAGRAPH}="yes">"#),
            _ => write!(out, ">"),
        };
        let _ = writeln!(out, "{}</segment>", segment_text(document.edu_text(edu)));
    }
}

/// A numeric reference keeps text that starts like a paragraph mark from being read as one.
fn segment_text(text: &str) -> String {
    let escaped = escape_xml(text, Context::Content);
    if escaped.starts_with("#####") {
        escaped.replacen('#', "&#35;", 1)
    } else if escaped.starts_with("&lt;P&gt;") {
        escaped.replacen("&lt;", "&#60;", 1)
    } else {
        escaped
    }
}

fn write_groups(out: &mut String, groups: &[Entry<'_>], first_id: usize) {
    for (index, group) in groups.iter().enumerate() {
        let id = first_id + index;
        let kind = group.group_type.name();
        let link = link_attributes(group.link);
        let _ = writeln!(out, "\t\t<group id=\"{id}\" type=\"{kind}\"{link}/>");
    }
}

/// With a space before each attribute. A root has none.
fn link_attributes(link: Option<Link<'_>>) -> String {
    let Some(link) = link else {
        return String::new();
    };
    let parent = link.parent + 1;
    let relname = escape_attribute(link.relname);
    format!(r#" parent="{parent}" relname="{relname}""#)
}

/// Writes the secondary edges and the signals, except those of nodes that the tree no longer has.
fn write_annotations(out: &mut String, analysis: &Analysis, constituents: &Constituents) {
    let extras = &analysis.extras;
    let node_by_span = constituents.by_span();

    let mut edge_tags = Vec::new();
    let mut edge_ids = vec![None; extras.edges.len()];
    for (index, edge) in extras.edges.iter().enumerate() {
        if let Some(source) = node_id(edge.source, &node_by_span)
            && let Some(target) = node_id(edge.target, &node_by_span)
        {
            let id = format!("{source}-{target}");
            let relname = escape_attribute(&edge.relation);
            edge_tags.push(format!(
                r#"<secedge id="{id}" source="{source}" target="{target}" relname="{relname}"/>"#
            ));
            edge_ids[index] = Some(id);
        }
    }
    write_list_unless_empty(out, "secedges", &edge_tags);

    let tokens = Tokens::new(&analysis.document);
    let mut signal_tags = Vec::new();
    for signal in &extras.signals {
        let source_id = match signal.source {
            SignalSource::Node(span) => node_id(span, &node_by_span),
            SignalSource::Edge(edge) => edge_ids[edge].clone(),
        };
        if let Some(source_id) = source_id {
            signal_tags.push(signal_tag(signal, &source_id, &tokens));
        }
    }
    write_list_unless_empty(out, "signals", &signal_tags);
}

fn node_id(span: Span, node_by_span: &HashMap<Span, usize>) -> Option<String> {
    let index = node_by_span.get(&span)?;
    Some((index + 1).to_string())
}

fn signal_tag(signal: &StoredSignal, source: &str, tokens: &Tokens) -> String {
    let kind = escape_attribute(&signal.kind);
    let subtype = escape_attribute(&signal.subtype);
    let numbers = tokens.numbers(&signal.tokens);
    let list = Vec::from_iter(numbers.iter().map(usize::to_string)).join(",");
    let status = match &signal.status {
        Some(status) => format!(r#" status="{}""#, escape_attribute(status)),
        None => String::new(),
    };
    format!(
        r#"<signal source="{source}" type="{kind}" subtype="{subtype}" tokens="{list}"{status}/>"#
    )
}

/// Where text stands in the XML.
#[derive(Clone, Copy, PartialEq)]
enum Context {
    Content,
    Attribute,
}

fn escape_attribute(text: &str) -> String {
    escape_xml(text, Context::Attribute)
}

/// XML 1.0 has no way to hold most control characters, so they are replaced.
fn escape_xml(text: &str, context: Context) -> String {
    let mut escaped = String::with_capacity(text.len());
    for c in text.chars() {
        match c {
            '&' => escaped += "&amp;",
            '<' => escaped += "&lt;",
            '>' => escaped += "&gt;",
            '"' if context == Context::Attribute => escaped += "&quot;",
            '\t' | '\n' if context == Context::Content => escaped.push(c),
            '\t' | '\n' | '\r' => escaped += &numeric_reference(c),
            '\0'..='\u{1f}' if c.is_whitespace() => escaped.push(' '),
            '\0'..='\u{1f}' | '\u{fffe}' | '\u{ffff}' => escaped.push(char::REPLACEMENT_CHARACTER),
            _ => escaped.push(c),
        }
    }
    escaped
}
