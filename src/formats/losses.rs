//! What a format has no place for, so that a conversion can say what it drops.

use super::Format::{self, Conllu, Dep, Dis, Edus, Json, Jsonl, Rs3, Rs4, Rsd, Text, Tok, Tree};
use super::escape::is_line_break;
use crate::tree::{Analysis, ParagraphMark, Role, SignalSource};

/// Warnings for writing this document in this format.
pub fn of(analysis: &Analysis, format: Format) -> Vec<String> {
    let (document, extras) = (&analysis.document, &analysis.extras);
    let arcs = || {
        analysis
            .tree
            .iter()
            .flat_map(|tree| tree.attached().map(|(_, arc)| arc))
    };
    let any_text = |test: fn(char) -> bool| {
        (0..document.edu_ranges().len()).any(|edu| document.edu_text(edu).contains(test))
    };
    let several =
        |starts: &Option<Vec<usize>>| starts.as_ref().is_some_and(|starts| starts.len() > 1);
    let marked: &[Format] = match extras.paragraph_mark {
        Some(ParagraphMark::End) => &[Text, Conllu, Dep, Dis],
        Some(ParagraphMark::Start(_)) => &[Text, Conllu, Dep, Rs3, Rs4],
        None => &[Text, Conllu, Dep],
    };
    if matches!(format, Format::Svg | Format::Html) {
        return Vec::from_iter(of_picture(analysis, format));
    }
    let in_trees = format.holds_tree();
    // Each kind of content, whether the document has it, and the formats beside JSON that hold it.
    let kinds: [(&str, bool, &[Format]); 12] = [
        (
            "the tree",
            analysis.tree.is_some(),
            &[Rs3, Rs4, Dis, Rsd, Dep],
        ),
        (
            "EDU boundaries",
            document.edus.is_some() && format == Text,
            &[],
        ),
        (
            "nuclearity and attachment order",
            in_trees && arcs().next().is_some() && !extras.unranked,
            &[Rs3, Rs4, Dis, Rsd],
        ),
        (
            "a first nucleus's own label",
            in_trees && arcs().any(|arc| arc.head_relation.is_some()),
            &[Rs3, Rs4, Dis],
        ),
        (
            "labels on roots",
            in_trees && !extras.root_labels.is_empty(),
            &[Dep],
        ),
        (
            "secondary edges",
            in_trees && !extras.edges.is_empty(),
            &[Rs4, Rsd],
        ),
        (
            "signals",
            in_trees && !extras.signals.is_empty(),
            &[Rs4, Rsd],
        ),
        (
            "EDU features",
            in_trees && !extras.features.is_empty(),
            &[Rsd],
        ),
        (
            "confidences",
            in_trees && !extras.confidence.is_empty(),
            &[],
        ),
        (
            "sentence boundaries",
            several(&document.sentences),
            &[Conllu, Dep],
        ),
        (
            "paragraph boundaries",
            several(&document.paragraphs),
            marked,
        ),
        (
            "line breaks inside EDUs",
            any_text(is_line_break),
            &[Text, Rs3, Rs4, Dep],
        ),
    ];
    let dropped = kinds.iter().filter(|(_, has, kept)| {
        *has && !kept.contains(&format) && !matches!(format, Json | Jsonl | Tree)
    });
    let mut dropped: Vec<_> = dropped.map(|kind| kind.0).collect();
    if !extras.conllu.is_empty() && format != Conllu {
        dropped.push("the other CoNLL-U columns");
    }
    if matches!(format, Rs3 | Rs4) && any_text(|c| c < ' ' && !matches!(c, '\t' | '\n' | '\r')) {
        dropped.push("control characters");
    }
    let mut warnings = Vec::from_iter(
        (!dropped.is_empty()).then(|| format!("{format} does not keep {}", dropped.join(", "))),
    );
    if !matches!(
        format,
        Text | Edus | Conllu | Tok | Dep | Json | Jsonl | Tree
    ) {
        warnings.extend(structural(analysis, format));
    }
    warnings
}

fn structural(analysis: &Analysis, format: Format) -> Vec<String> {
    let (Some(tree), extras) = (&analysis.tree, &analysis.extras) else {
        return Vec::new();
    };
    let (view, mut warnings) = (tree.constituents(), Vec::new());
    if extras.unranked && tree.attached().next().is_some() {
        warnings.push(
            "the input has no nuclearity or order: every dependent becomes a satellite, attached from the inside out"
                .into(),
        );
    }
    if format == Dis && tree.roots().count() > 1 {
        warnings.push(
            "a forest is written as several Root trees, which other tools may not read".into(),
        );
    }
    let is_mixed = |children: &[usize]| {
        let nuclei = children
            .iter()
            .filter(|&&child| view.nodes[child].role == Role::Nucleus)
            .count();
        nuclei > 1 && nuclei < children.len()
    };
    if matches!(format, Rs3 | Rs4) && view.inner().iter().any(|node| is_mixed(&node.children)) {
        warnings.push("a node with several nuclei and satellites is split in two".into());
    }
    if matches!(format, Rs4 | Rsd) && !(extras.edges.is_empty() && extras.signals.is_empty()) {
        let nodes = view.by_span();
        let of_signals = extras.signals.iter().filter_map(|signal| {
            if let SignalSource::Node(span) = signal.source {
                Some(span)
            } else {
                None
            }
        });
        if !extras
            .edges
            .iter()
            .flat_map(|edge| [edge.source, edge.target])
            .chain(of_signals)
            .all(|span| nodes.contains_key(&span))
        {
            warnings.push(
                "signals or secondary edges are dropped with the nodes that they belonged to"
                    .into(),
            );
        }
    }
    warnings
}

/// A warning if CoNLL-U was read and is written without its annotation.
pub fn of_conllu(analysis: &Analysis, format: Format) -> Option<String> {
    let lost = format == Conllu
        && !analysis.extras.conllu.is_empty()
        && !super::conllu::can_reuse_lines(analysis);
    lost.then(|| {
        "an EDU starts inside a token, so the input's other CoNLL-U columns are dropped".into()
    })
}

/// A warning if a picture's constituents cannot show the tree as it is.
pub fn of_picture(analysis: &Analysis, format: Format) -> Option<String> {
    let tree = analysis
        .tree
        .as_ref()
        .filter(|_| matches!(format, Format::Svg | Format::Html))?;
    tree.constituents()
        .discontinuity()
        .map(|_| "crossing arcs are lifted, except by --to svg --view dependencies".into())
}
