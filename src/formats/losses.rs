//! What a format has no place for, so that a conversion can say what it drops.

use std::collections::BTreeSet;

use super::escape::is_line_break;
use super::format::Format::{
    self, Conllu, Dep, Dis, Edus, Html, Json, Jsonl, Rels, Rs3, Rs4, Rsd, Svg, Text, Tok, Tree,
};
use super::{conllu, rels};
use crate::text::Document;
use crate::tree::{
    Analysis, Attachment, Constituent, Constituents, Extras, ParagraphMark, Role, SignalSource,
    is_same_unit,
};

/// Something that a document may have and a format may lack.
#[derive(Clone, Copy)]
enum Content {
    Tree,
    EduBoundaries,
    NuclearityAndOrder,
    FirstNucleusLabels,
    RootLabels,
    SecondaryEdges,
    Signals,
    EduFeatures,
    Confidences,
    SentenceBoundaries,
    ParagraphBoundaries,
    LineBreaks,
    ConlluColumns,
    ControlCharacters,
    Noncharacters,
}

impl Content {
    /// In the order in which a warning lists them.
    const ALL: [Self; 15] = [
        Self::Tree,
        Self::EduBoundaries,
        Self::NuclearityAndOrder,
        Self::FirstNucleusLabels,
        Self::RootLabels,
        Self::SecondaryEdges,
        Self::Signals,
        Self::EduFeatures,
        Self::Confidences,
        Self::SentenceBoundaries,
        Self::ParagraphBoundaries,
        Self::LineBreaks,
        Self::ConlluColumns,
        Self::ControlCharacters,
        Self::Noncharacters,
    ];

    fn name(self) -> &'static str {
        match self {
            Self::Tree => "the tree",
            Self::EduBoundaries => "EDU boundaries",
            Self::NuclearityAndOrder => "nuclearity and attachment order",
            Self::FirstNucleusLabels => "a first nucleus's own label",
            Self::RootLabels => "labels on roots",
            Self::SecondaryEdges => "secondary edges",
            Self::Signals => "signals",
            Self::EduFeatures => "EDU features",
            Self::Confidences => "confidences",
            Self::SentenceBoundaries => "sentence boundaries",
            Self::ParagraphBoundaries => "paragraph boundaries",
            Self::LineBreaks => "line breaks inside EDUs",
            Self::ConlluColumns => "the other CoNLL-U columns",
            Self::ControlCharacters => "control characters",
            Self::Noncharacters => "the noncharacters U+FFFE and U+FFFF",
        }
    }

    fn is_present_in(self, analysis: &Analysis) -> bool {
        let document = &analysis.document;
        let extras = &analysis.extras;
        match self {
            Self::Tree => analysis.tree.is_some(),
            Self::EduBoundaries => document.edus.is_some(),
            Self::NuclearityAndOrder => !extras.unranked && arcs(analysis).next().is_some(),
            Self::FirstNucleusLabels => arcs(analysis).any(|arc| arc.head_relation.is_some()),
            Self::RootLabels => !extras.root_labels.is_empty(),
            Self::SecondaryEdges => !extras.edges.is_empty(),
            // Predicted ones are a by-product of parsing, and not annotation that could be lost.
            Self::Signals => extras
                .signals
                .iter()
                .any(|signal| signal.confidence.is_none()),
            Self::EduFeatures => !extras.features.is_empty(),
            Self::Confidences => !extras.confidence.is_empty(),
            Self::SentenceBoundaries => has_several(document.sentences.as_deref()),
            Self::ParagraphBoundaries => has_several(document.paragraphs.as_deref()),
            Self::LineBreaks => any_edu_contains(document, is_line_break),
            Self::ConlluColumns => !extras.conllu.is_empty(),
            Self::ControlCharacters => any_edu_contains(document, is_control_character),
            Self::Noncharacters => any_edu_contains(document, is_noncharacter),
        }
    }

    /// Whether writing `format` is to warn of losing this. `paragraph_mark` is how the input marked
    /// its paragraphs.
    fn is_lost_in(self, format: Format, paragraph_mark: Option<ParagraphMark>) -> bool {
        // Where the whole tree is lost, its details go unmentioned.
        let holds_tree = format.holds_tree();
        match self {
            // What is written as rels comes with its CoNLL-U.
            Self::ConlluColumns => !matches!(format, Conllu | Rels),
            Self::ControlCharacters | Self::Noncharacters => matches!(format, Rs3 | Rs4),
            // JSON keeps everything below, and a drawing is not expected to.
            _ if matches!(format, Json | Jsonl | Tree) => false,
            Self::Tree => !matches!(format, Rs3 | Rs4 | Dis | Rsd | Dep | Rels),
            Self::EduBoundaries => format == Text,
            Self::NuclearityAndOrder => holds_tree && !matches!(format, Rs3 | Rs4 | Dis | Rsd),
            Self::FirstNucleusLabels => holds_tree && !matches!(format, Rs3 | Rs4 | Dis),
            Self::RootLabels => holds_tree && format != Dep,
            Self::SecondaryEdges | Self::Signals => holds_tree && !matches!(format, Rs4 | Rsd),
            Self::EduFeatures => holds_tree && format != Rsd,
            Self::Confidences => holds_tree,
            Self::SentenceBoundaries => !matches!(format, Conllu | Dep | Rels),
            Self::ParagraphBoundaries => !keeps_paragraphs(format, paragraph_mark),
            Self::LineBreaks => !matches!(format, Text | Rs3 | Rs4 | Dep),
        }
    }
}

/// dis marks paragraphs only if the input did so in its way.
fn keeps_paragraphs(format: Format, mark: Option<ParagraphMark>) -> bool {
    match format {
        Text | Edus | Conllu | Dep | Rels | Rs3 | Rs4 => true,
        Dis => mark == Some(ParagraphMark::End),
        _ => false,
    }
}

fn arcs(analysis: &Analysis) -> impl Iterator<Item = &Attachment> {
    let trees = analysis.tree.iter();
    trees.flat_map(|tree| tree.attached()).map(|(_, arc)| arc)
}

fn has_several(starts: Option<&[usize]>) -> bool {
    starts.is_some_and(|starts| starts.len() > 1)
}

fn any_edu_contains(document: &Document, is_match: fn(char) -> bool) -> bool {
    (0..document.edu_ranges().len()).any(|edu| document.edu_text(edu).contains(is_match))
}

/// XML cannot hold these.
fn is_noncharacter(c: char) -> bool {
    matches!(c, '\u{fffe}' | '\u{ffff}')
}

/// Only those that XML cannot hold.
fn is_control_character(c: char) -> bool {
    c < ' ' && !matches!(c, '\t' | '\n' | '\r')
}

/// Warnings for writing this document in this format.
pub fn conversion_warnings(analysis: &Analysis, format: Format) -> Vec<String> {
    if matches!(format, Svg | Html) {
        return Vec::from_iter(picture_warning(analysis, format));
    }
    let mut warnings = Vec::from_iter(loss_warning(&Content::ALL, analysis, format));
    if format == Rels {
        warnings.extend(class_warning(
            arcs(analysis).map(|arc| arc.relation.as_str()),
        ));
    }
    let leaves_structure_alone = matches!(
        format,
        Text | Edus | Conllu | Tok | Dep | Rels | Json | Jsonl | Tree
    );
    if !leaves_structure_alone {
        warnings.extend(structural_changes(analysis, format));
    }
    warnings
}

/// Names those of `contents` that the document has and the format loses.
fn loss_warning(contents: &[Content], analysis: &Analysis, format: Format) -> Option<String> {
    let lost: Vec<_> = contents
        .iter()
        .filter(|content| content.is_lost_in(format, analysis.extras.paragraph_mark))
        .filter(|content| content.is_present_in(analysis))
        .map(|content| content.name())
        .collect();
    (!lost.is_empty()).then(|| format!("{format} does not keep {}", lost.join(", ")))
}

/// A warning if characters of the text are replaced, because XML cannot hold them.
pub fn xml_warning(analysis: &Analysis, format: Format) -> Option<String> {
    let characters = [Content::ControlCharacters, Content::Noncharacters];
    loss_warning(&characters, analysis, format)
}

/// Warnings about how the tree's shape changes in a format that has nuclearity and order.
fn structural_changes(analysis: &Analysis, format: Format) -> Vec<String> {
    let Some(tree) = &analysis.tree else {
        return Vec::new();
    };
    let constituents = tree.constituents();
    let mut warnings = Vec::new();
    if analysis.extras.unranked && arcs(analysis).any(|arc| arc.nucleus) {
        warnings.push("the input has no order: dependents are attached from the inside out");
    } else if analysis.extras.unranked && tree.attached().next().is_some() {
        warnings.push(
            "the input has no nuclearity or order: \
             every dependent becomes a satellite, attached from the inside out",
        );
    }
    if format == Dis && tree.roots().count() > 1 {
        warnings.push("a forest is written as several Root trees, which other tools may not read");
    }
    let mut inner_nodes = constituents.inner().iter();
    if matches!(format, Rs3 | Rs4) && inner_nodes.any(|node| is_mixed(node, &constituents)) {
        warnings.push("a node with several nuclei and satellites is split in two");
    }
    if matches!(format, Rs4 | Rsd) && refers_to_missing_node(&analysis.extras, &constituents) {
        warnings
            .push("signals or secondary edges are dropped with the nodes that they belonged to");
    }
    warnings.into_iter().map(str::to_owned).collect()
}

/// Whether a node has both several nuclei and a satellite.
fn is_mixed(node: &Constituent, constituents: &Constituents) -> bool {
    let nuclei = node
        .children
        .iter()
        .filter(|&&child| constituents.nodes[child].role == Role::Nucleus)
        .count();
    nuclei > 1 && nuclei < node.children.len()
}

/// Whether a signal or a secondary edge belongs to a node that the tree no longer has.
fn refers_to_missing_node(extras: &Extras, constituents: &Constituents) -> bool {
    if extras.edges.is_empty() && extras.signals.is_empty() {
        return false;
    }
    let nodes = constituents.by_span();
    let edge_spans = extras
        .edges
        .iter()
        .flat_map(|edge| [edge.source, edge.target]);
    let signal_spans = extras
        .signals
        .iter()
        .filter_map(|signal| match signal.source {
            SignalSource::Node(span) => Some(span),
            SignalSource::Edge(_) => None,
        });
    edge_spans
        .chain(signal_spans)
        .any(|span| !nodes.contains_key(&span))
}

/// A warning if some of the relations that are written as rels have none of DISRPT's classes.
pub fn class_warning<'a>(relations: impl Iterator<Item = &'a str>) -> Option<String> {
    let unknown: BTreeSet<&str> = relations
        .filter(|relation| !is_same_unit(relation) && rels::class_map().class(relation).is_none())
        .collect();
    (!unknown.is_empty()).then(|| {
        let unknown = Vec::from_iter(unknown).join(", ");
        format!("relations that the disrpt map lacks stand as their own class: {unknown}")
    })
}

/// A warning if CoNLL-U was read and is written without its annotation.
pub fn conllu_warning(analysis: &Analysis, format: Format) -> Option<String> {
    let has_annotation = !analysis.extras.conllu.is_empty();
    if !matches!(format, Conllu | Rels) || !has_annotation || conllu::can_reuse_lines(analysis) {
        return None;
    }
    Some("an EDU starts inside a token, so the input's other CoNLL-U columns are dropped".into())
}

/// A warning if a picture's constituents cannot show the tree as it is.
pub fn picture_warning(analysis: &Analysis, format: Format) -> Option<String> {
    if !matches!(format, Svg | Html) {
        return None;
    }
    let constituents = analysis.tree.as_ref()?.constituents();
    let has_gap = constituents.discontinuity().is_some();
    has_gap.then(|| "crossing arcs are lifted, except by --to svg --view dependencies".into())
}
