//! Writes an analysis as JSON.

use super::offsets::CodePoints;
use super::schema::{
    EdgeRecord, EduRecord, FORMAT_VERSION, File, INFERRED_ORDER, INFERRED_SENTENCES, NodeRecord,
    ROOT_LABEL, SectionRecord, SignalRecord, SpanRecord,
};
use crate::error::{Result, invalid};
use crate::tree::{
    Analysis, Edu, Node, Role, SecondaryEdge, Section, SignalSource, Span, StoredSignal,
};

pub fn write_indented(analysis: &Analysis) -> Result<String> {
    end_line(serde_json::to_string_pretty(&file(analysis)))
}

/// The document as one line of jsonl.
pub fn write_line(analysis: &Analysis) -> Result<String> {
    end_line(serde_json::to_string(&file(analysis)))
}

fn end_line(json: serde_json::Result<String>) -> Result<String> {
    let json = json.map_err(|cause| invalid!("{cause}"))?;
    Ok(json + "\n")
}

fn file(analysis: &Analysis) -> File {
    let extras = &analysis.extras;
    let code_points = CodePoints::new(analysis.source());
    let edus = analysis
        .edus()
        .iter()
        .enumerate()
        .map(|(index, edu)| edu_record(analysis, index, edu, &code_points))
        .collect();
    let nodes = analysis
        .nodes()
        .into_iter()
        .enumerate()
        .map(|(index, node)| node_record(index, node))
        .collect();
    let declared_relations = extras
        .relations
        .iter()
        .map(|relation| (relation.name.clone(), relation.is_multinuclear))
        .collect();
    let signal_types = extras
        .signal_types
        .iter()
        .map(|declared| (declared.kind.clone(), declared.subtypes.clone()))
        .collect();
    let has_markup = extras.source.is_some();
    let mut file = File {
        format_version: FORMAT_VERSION,
        id: analysis.id().to_owned(),
        rank: extras.candidate.map(|candidate| candidate.rank),
        probability: analysis.probability(),
        log_probability: extras.candidate.map(|candidate| candidate.log_probability),
        text: analysis.source().to_owned(),
        plain: has_markup.then(|| analysis.text().to_owned()),
        edus,
        nodes,
        sections: analysis
            .sections()
            .into_iter()
            .map(section_record)
            .collect(),
        inferred: inferred(analysis),
        declared_relations,
        signal_types,
        secondary_edges: extras.edges.iter().map(edge_record).collect(),
        signals: signal_records(analysis, &code_points),
        ..File::default()
    };
    super::insets::write(&analysis.document, &code_points, &mut file);
    file
}

fn inferred(analysis: &Analysis) -> Vec<String> {
    let mut inferred = Vec::new();
    if analysis.document.sentences.is_none() {
        inferred.push(INFERRED_SENTENCES.to_owned());
    }
    if analysis.extras.unranked {
        inferred.push(INFERRED_ORDER.to_owned());
    }
    inferred
}

fn edu_record(
    analysis: &Analysis,
    index: usize,
    edu: &Edu<'_>,
    code_points: &CodePoints<'_>,
) -> EduRecord {
    let extras = &analysis.extras;
    let has_markup = extras.source.is_some();
    let mut record = EduRecord {
        id: index + 1,
        start: code_points.before(edu.source_range.start),
        end: code_points.before(edu.source_range.end),
        text: Some(analysis.source()[edu.source_range.clone()].to_owned()),
        plain: has_markup.then(|| edu.text.to_owned()),
        sentence: Some(edu.sentence + 1),
        paragraph: Some(edu.paragraph + 1),
        head: None,
        relation: None,
        nuclearity: None,
        order: None,
        confidence: edu.confidence,
        head_relation: None,
        features: extras.features.get(index).cloned(),
    };
    if let Some(tree) = &analysis.tree {
        let relation = edu.relation.or_else(|| extras.root_label(index));
        let arc = tree.arcs()[index].as_ref();
        record.head = Some(edu.head.map_or(0, |head| head + 1));
        record.relation = Some(relation.unwrap_or(ROOT_LABEL).to_owned());
        record.nuclearity = Some(match edu.role {
            Role::Root | Role::Nucleus => Role::Nucleus,
            Role::Satellite => Role::Satellite,
        });
        record.order = Some(edu.order);
        record.head_relation = arc.and_then(|arc| arc.head_relation.clone());
    }
    record
}

fn node_record(index: usize, node: Node) -> NodeRecord {
    NodeRecord {
        id: index + 1,
        parent: node.parent.map_or(0, |parent| parent + 1),
        first: node.edus.start + 1,
        last: node.edus.end,
        role: node.role,
        relation: node.relation,
    }
}

fn section_record(section: Section<'_>) -> SectionRecord {
    SectionRecord {
        level: section.level,
        title: section.title.to_owned(),
        first: section.edus.start + 1,
        last: section.edus.end,
    }
}

fn edge_record(edge: &SecondaryEdge) -> EdgeRecord {
    EdgeRecord {
        source: counted_from_one(edge.source),
        target: counted_from_one(edge.target),
        relation: edge.relation.clone(),
    }
}

/// `in_source` indexes the text with its markup.
fn signal_records(analysis: &Analysis, in_source: &CodePoints<'_>) -> Vec<SignalRecord> {
    let signals = &analysis.extras.signals;
    let needs_plain = analysis.extras.source.is_some() && !signals.is_empty();
    let in_plain = needs_plain.then(|| CodePoints::new(analysis.text()));
    let mut records = Vec::with_capacity(signals.len());
    for signal in signals {
        let tokens = signal.tokens.iter();
        let mut record = signal_record(signal);
        record.tokens = tokens
            .clone()
            .map(|token| in_source.pair(&analysis.source_range(token)))
            .collect();
        record.plain_tokens = in_plain
            .as_ref()
            .map(|in_plain| tokens.map(|token| in_plain.pair(token)).collect());
        records.push(record);
    }
    records
}

/// It has no tokens yet.
fn signal_record(signal: &StoredSignal) -> SignalRecord {
    let mut record = SignalRecord {
        node: None,
        edge: None,
        kind: signal.kind.clone(),
        subtype: signal.subtype.clone(),
        tokens: Vec::new(),
        plain_tokens: None,
        status: signal.status.clone(),
        confidence: signal.confidence,
    };
    match signal.source {
        SignalSource::Node(span) => record.node = Some(counted_from_one(span)),
        SignalSource::Edge(edge) => record.edge = Some(edge + 1),
    }
    record
}

fn counted_from_one(span: Span) -> SpanRecord {
    (span.first + 1, span.last + 1)
}
