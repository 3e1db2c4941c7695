//! Writes rs3 and rs4 as rstWeb does: segments are numbered first, and every nucleus with satellites is in a span.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::fmt::Write;

use crate::error::{Result, invalid};
use crate::formats::Format;
use crate::formats::signals::Tokens;
use crate::tree::{Analysis, Constituents, Extras, ParagraphMark, Role, SignalSource};

/// XML 1.0 has no way to hold most control characters, so they are replaced.
fn xml(text: &str, in_attribute: bool) -> String {
    let mut escaped = String::with_capacity(text.len());
    for c in text.chars() {
        match c {
            '&' => escaped += "&amp;",
            '<' => escaped += "&lt;",
            '>' => escaped += "&gt;",
            '"' if in_attribute => escaped += "&quot;",
            '\t' | '\n' if !in_attribute => escaped.push(c),
            '\t' | '\n' | '\r' => escaped += &format!("&#{};", u32::from(c)),
            '\0'..='\u{1f}' | '\u{fffe}' | '\u{ffff}' => {
                escaped.push(if c.is_whitespace() { ' ' } else { '\u{fffd}' })
            }
            _ => escaped.push(c),
        }
    }
    escaped
}

/// A segment or a group: its type, and its parent and relname.
type Entry<'a> = (&'static str, Option<(usize, &'a str)>);

/// Entry `i` is node `i`; groups that are no nodes follow.
fn entries<'a>(view: &'a Constituents, multinuclear: &HashSet<String>) -> Vec<Entry<'a>> {
    let mut entries: Vec<Entry<'_>> = vec![("span", None); view.nodes.len()];
    for (id, node) in view.nodes.iter().enumerate().skip(view.edus) {
        let (nuclei, satellites): (Vec<usize>, Vec<usize>) = node
            .children
            .iter()
            .partition(|&&child| view.nodes[child].role == Role::Nucleus);
        let mut core = if nuclei.len() == 1 { nuclei[0] } else { id };
        if nuclei.len() > 1 {
            if !satellites.is_empty() {
                core = entries.len();
                entries.push(("span", None));
            }
            entries[core].0 = "multinuc";
            nuclei.iter().for_each(|&nucleus| {
                entries[nucleus].1 = Some((core, view.nodes[nucleus].label()))
            });
        }
        // On a multinuc group, a satellite whose name is also multinuclear would be read as a nucleus.
        if entries[core].0 == "multinuc"
            && satellites
                .iter()
                .any(|&satellite| multinuclear.contains(view.nodes[satellite].label()))
        {
            entries[core].1 = Some((entries.len(), "span"));
            core = entries.len();
            entries.push(("span", None));
        }
        if core != id {
            entries[core].1 = Some((id, "span"));
        }
        satellites.iter().for_each(|&satellite| {
            entries[satellite].1 = Some((core, view.nodes[satellite].label()))
        });
    }
    entries
}

/// The file's own declarations, and then any more that the tree needs.
fn declarations(view: &Constituents, extras: &Extras, enhanced: bool) -> Vec<(String, bool)> {
    let mut all = extras.relations.clone();
    let used: BTreeSet<_> = view
        .nodes
        .iter()
        .filter_map(|node| Some((node.relation.as_ref()?, node.role == Role::Nucleus)))
        .collect();
    for (name, nucleus) in used {
        if !all
            .iter()
            .any(|known| known.0 == *name && known.1 == nucleus)
        {
            all.push((name.clone(), nucleus));
        }
    }
    for edge in extras.edges.iter().filter(|_| enhanced) {
        if !all.iter().any(|known| known.0 == edge.relation) {
            all.push((edge.relation.clone(), false));
        }
    }
    all
}

fn signal_types(extras: &Extras) -> Vec<(String, String)> {
    if !extras.signal_types.is_empty() {
        return extras.signal_types.clone();
    }
    let mut used: BTreeMap<&str, BTreeSet<&str>> = BTreeMap::new();
    extras.signals.iter().for_each(|signal| {
        used.entry(&signal.kind)
            .or_default()
            .extend([&*signal.subtype])
    });
    used.into_iter()
        .map(|(kind, subtypes)| (kind.into(), Vec::from_iter(subtypes).join(";")))
        .collect()
}

fn block(out: &mut String, name: &str, lines: impl IntoIterator<Item = String>) {
    let lines: String = lines
        .into_iter()
        .map(|line| format!("\t\t\t<{line}/>\n"))
        .collect();
    if !lines.is_empty() || name == "relations" {
        let _ = write!(out, "\t\t<{name}>\n{lines}\t\t</{name}>\n");
    }
}

fn annotations(out: &mut String, analysis: &Analysis, view: &Constituents) {
    let (extras, nodes, tokens) = (
        &analysis.extras,
        view.by_span(),
        Tokens::new(&analysis.document),
    );
    let ends: Vec<_> = extras
        .edges
        .iter()
        .map(|edge| Some((nodes.get(&edge.source)? + 1, nodes.get(&edge.target)? + 1)))
        .collect();
    let edges = extras.edges.iter().zip(&ends).filter_map(|(edge, ends)| {
        let (source, target) = (*ends)?;
        Some(format!(
            r#"secedge id="{source}-{target}" source="{source}" target="{target}" relname="{}""#,
            xml(&edge.relation, true)
        ))
    });
    block(out, "secedges", edges);
    let signals = extras.signals.iter().filter_map(|signal| {
        let source = match signal.source {
            SignalSource::Node(span) => (nodes.get(&span)? + 1).to_string(),
            SignalSource::Edge(edge) => {
                ends[edge].map(|(source, target)| format!("{source}-{target}"))?
            }
        };
        let numbers: Vec<_> = tokens
            .numbers(&signal.tokens)
            .iter()
            .map(usize::to_string)
            .collect();
        let status = signal
            .status
            .as_ref()
            .map(|status| format!(r#" status="{}""#, xml(status, true)))
            .unwrap_or_default();
        let (kind, subtype) = (xml(&signal.kind, true), xml(&signal.subtype, true));
        Some(format!(
            r#"signal source="{source}" type="{kind}" subtype="{subtype}" tokens="{}"{status}"#,
            numbers.join(",")
        ))
    });
    block(out, "signals", signals);
}

pub fn write(analysis: &Analysis, enhanced: bool) -> Result<String> {
    let (view, extras) = (
        analysis.tree_for(Format::Rs3)?.constituents(),
        &analysis.extras,
    );
    if let Some(node) = view.nodes.iter().find(|node| {
        node.relation
            .as_ref()
            .is_some_and(|name| name.eq_ignore_ascii_case("span"))
    }) {
        return Err(invalid!(
            "the node over EDUs {} to {} has the relation `span`, which rs3 reserves",
            node.first + 1,
            node.last + 1
        ));
    }
    let relations = declarations(&view, extras, enhanced);
    let mut out = String::from("<rst>\n\t<header>\n");
    let declare = |(name, nucleus): &(String, bool)| {
        format!(
            r#"rel name="{}" type="{}""#,
            xml(name, true),
            if *nucleus { "multinuc" } else { "rst" }
        )
    };
    block(&mut out, "relations", relations.iter().map(declare));
    if enhanced {
        let declare = |(kind, subtypes): (String, String)| {
            format!(
                r#"sig type="{}" subtypes="{}""#,
                xml(&kind, true),
                xml(&subtypes, true)
            )
        };
        block(
            &mut out,
            "sigtypes",
            signal_types(extras).into_iter().map(declare),
        );
    }
    out += "\t</header>\n\t<body>\n";
    let marks = match extras.paragraph_mark {
        Some(ParagraphMark::Start(mark)) => Some((mark, analysis.document.positions())),
        _ => None,
    };
    let multinuclear = relations
        .into_iter()
        .filter(|relation| relation.1)
        .map(|relation| relation.0)
        .collect();
    for (index, (kind, link)) in entries(&view, &multinuclear).into_iter().enumerate() {
        let link = link
            .map(|(parent, name)| {
                format!(r#" parent="{}" relname="{}""#, parent + 1, xml(name, true))
            })
            .unwrap_or_default();
        if index >= view.edus {
            let _ = writeln!(
                out,
                "\t\t<group id=\"{}\" type=\"{kind}\"{link}/>",
                index + 1
            );
            continue;
        }
        // A numeric reference keeps text that starts like a paragraph mark from being read as one.
        let text = match xml(analysis.document.edu_text(index), false) {
            text if text.starts_with("#####") => text.replacen('#', "&#35;", 1),
            text if text.starts_with("&lt;P&gt;") => text.replacen("&lt;", "&#60;", 1),
            text => text,
        };
        let mark = marks
            .as_ref()
            .filter(|marks| marks.1.boundary_before(index) >= crate::text::Boundary::Paragraph)
            .map(|marks| format!("{} ", marks.0))
            .unwrap_or_default();
        let _ = writeln!(
            out,
            "\t\t<segment id=\"{}\"{link}>{mark}{text}</segment>",
            index + 1
        );
    }
    if enhanced {
        annotations(&mut out, analysis, &view);
    }
    Ok(out + "\t</body>\n</rst>\n")
}
