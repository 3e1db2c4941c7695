//! Reads an analysis from JSON, and checks that its parts fit together.

use std::ops::Range;

use super::markup::take_markup;
use super::offsets::CodePoints;
use super::schema::{
    EdgeRecord, EduRecord, FORMAT_VERSION, File, INFERRED_ORDER, INFERRED_SENTENCES, ROOT_LABEL,
    SignalRecord, SpanRecord,
};
use super::sections;
use crate::error::{Result, invalid};
use crate::formats::checks::{refuse_escaped_nul, require_text};
use crate::text::Document;
use crate::text::paragraphs::Paragraphs;
use crate::tree::{
    Analysis, Attachment, Candidate, DeclaredRelation, Extras, Role, RootLabel, SecondaryEdge,
    SignalSource, SignalType, Span, StoredSignal, Tree,
};

pub fn read(text: &str) -> Result<Analysis> {
    refuse_escaped_nul(text)?;
    let mut file: File =
        serde_json::from_str(text).map_err(|cause| invalid!("not rhetor's JSON: {cause}"))?;
    if file.format_version > FORMAT_VERSION {
        return Err(invalid!(
            "it has format version {}, and this rhetor reads {FORMAT_VERSION}: upgrade rhetor",
            file.format_version
        ));
    }
    let source = take_markup(&mut file)?;
    let code_points = CodePoints::new(&file.text);
    let mut document = document(&file, &code_points)?;
    document.outline = sections::outline(&file.sections, &document)?;
    super::insets::read(&file, &code_points, source.as_ref(), &mut document)?;
    let tree = tree(&file.edus)?;
    let mut extras = extras(&file, &code_points)?;
    extras.source = source;
    Ok(Analysis {
        document,
        tree,
        extras,
    })
}

fn is_inferred(file: &File, part: &str) -> bool {
    file.inferred.iter().any(|inferred| inferred == part)
}

fn document(file: &File, code_points: &CodePoints<'_>) -> Result<Document> {
    if file.edus.is_empty() {
        require_text(&file.text)?;
        return Ok(Document {
            id: file.id.clone(),
            ..Document::plain(&file.text, Paragraphs::default())
        });
    }
    let edus = edu_ranges(file, code_points)?;
    let sentences = if is_inferred(file, INFERRED_SENTENCES) {
        None
    } else {
        unit_starts(&file.edus, &edus, |edu| edu.sentence)
    };
    // A single paragraph is also what is written where paragraphs are unknown.
    let paragraphs =
        unit_starts(&file.edus, &edus, |edu| edu.paragraph).filter(|starts| starts.len() > 1);
    Ok(Document {
        id: file.id.clone(),
        text: file.text.clone(),
        edus: Some(edus),
        sentences,
        paragraphs,
        ..Document::default()
    })
}

/// The bytes of each EDU. The EDUs must be in order, and cover all of the text but white space.
fn edu_ranges(file: &File, code_points: &CodePoints<'_>) -> Result<Vec<Range<usize>>> {
    let mut ranges = Vec::new();
    let mut previous_end = 0;
    for (index, edu) in file.edus.iter().enumerate() {
        let id = edu.id;
        let Some(range) = code_points.trimmed_bytes(edu.start, edu.end) else {
            return Err(invalid!("EDU {id}: start and end select no text"));
        };
        let place = index + 1;
        if id != place {
            return Err(invalid!(
                "EDU {id} is in place {place}: ids must count from 1"
            ));
        }
        if let Some(text) = &edu.text
            && text.trim() != &file.text[range.clone()]
        {
            return Err(invalid!(
                "EDU {id}: its text is not what start and end select"
            ));
        }
        let gap = file.text.get(previous_end..range.start);
        if gap.is_none_or(|gap| !gap.trim().is_empty()) {
            return Err(invalid!(
                "EDU {id} does not start where the one before it ends"
            ));
        }
        previous_end = range.end;
        ranges.push(range);
    }
    if !file.text[previous_end..].trim().is_empty() {
        return Err(invalid!("the text goes on after the last EDU"));
    }
    Ok(ranges)
}

/// Where the sentences or the paragraphs start, given the number of each EDU's. `None` if the first
/// EDU has no such number.
fn unit_starts(
    edus: &[EduRecord],
    ranges: &[Range<usize>],
    unit_number: fn(&EduRecord) -> Option<usize>,
) -> Option<Vec<usize>> {
    unit_number(edus.first()?)?;
    let starts = (0..edus.len())
        .filter(|&edu| edu == 0 || unit_number(&edus[edu]) != unit_number(&edus[edu - 1]))
        .map(|edu| ranges[edu].start);
    Some(starts.collect())
}

fn tree(edus: &[EduRecord]) -> Result<Option<Tree>> {
    if edus.iter().all(|edu| edu.head.is_none()) {
        return Ok(None);
    }
    let arcs = edus.iter().map(attachment).collect::<Result<_>>()?;
    Ok(Some(Tree::new(arcs)?))
}

/// The arc to the EDU's head, or `None` for a root.
fn attachment(edu: &EduRecord) -> Result<Option<Attachment>> {
    let relation = edu.relation.as_deref().unwrap_or_default().trim();
    let head = match edu.head {
        Some(0) => return Ok(None),
        Some(head) if !relation.is_empty() => head - 1,
        _ => return Err(invalid!("EDU {} has no head or no relation", edu.id)),
    };
    let head_relation = edu.head_relation.clone();
    Ok(Some(Attachment {
        head,
        relation: relation.to_owned(),
        nucleus: edu.nuclearity == Some(Role::Nucleus),
        order: edu.order.unwrap_or(0),
        head_relation: head_relation.filter(|name| !name.trim().is_empty()),
    }))
}

fn extras(file: &File, code_points: &CodePoints<'_>) -> Result<Extras> {
    let edges = file
        .secondary_edges
        .iter()
        .map(|edge| secondary_edge(file, edge))
        .collect::<Result<_>>()?;
    let signals = file
        .signals
        .iter()
        .enumerate()
        .map(|(index, record)| signal(file, record, index + 1, code_points))
        .collect::<Result<_>>()?;
    // Features and confidences count only if every EDU has them.
    let features: Option<_> = file.edus.iter().map(|edu| edu.features.clone()).collect();
    let confidence: Option<_> = file.edus.iter().map(|edu| edu.confidence).collect();
    Ok(Extras {
        edges,
        signals,
        features: features.unwrap_or_default(),
        confidence: confidence.unwrap_or_default(),
        candidate: candidate(file),
        unranked: is_inferred(file, INFERRED_ORDER),
        root_labels: root_labels(&file.edus),
        relations: declared_relations(file),
        signal_types: signal_types(file),
        ..Extras::default()
    })
}

fn candidate(file: &File) -> Option<Candidate> {
    Some(Candidate {
        rank: file.rank?,
        log_probability: file.log_probability?,
    })
}

fn declared_relations(file: &File) -> Vec<DeclaredRelation> {
    file.declared_relations
        .iter()
        .cloned()
        .map(|(name, is_multinuclear)| DeclaredRelation {
            name,
            is_multinuclear,
        })
        .collect()
}

fn signal_types(file: &File) -> Vec<SignalType> {
    file.signal_types
        .iter()
        .cloned()
        .map(|(kind, subtypes)| SignalType { kind, subtypes })
        .collect()
}

/// The labels of the roots that have one of their own.
fn root_labels(edus: &[EduRecord]) -> Vec<RootLabel> {
    let mut labels = Vec::new();
    for (index, edu) in edus.iter().enumerate() {
        if edu.head == Some(0)
            && let Some(label) = &edu.relation
            && !label.eq_ignore_ascii_case(ROOT_LABEL)
        {
            labels.push(RootLabel {
                edu: index,
                label: label.clone(),
            });
        }
    }
    labels
}

fn secondary_edge(file: &File, record: &EdgeRecord) -> Result<SecondaryEdge> {
    Ok(SecondaryEdge {
        source: counted_from_zero(record.source, file.edus.len())?,
        target: counted_from_zero(record.target, file.edus.len())?,
        relation: record.relation.clone(),
    })
}

/// `number` is the signal's place in the file, from 1.
fn signal(
    file: &File,
    record: &SignalRecord,
    number: usize,
    code_points: &CodePoints<'_>,
) -> Result<StoredSignal> {
    let edge_numbers = 1..=file.secondary_edges.len();
    let source = match (record.node, record.edge) {
        (Some(span), None) => SignalSource::Node(counted_from_zero(span, file.edus.len())?),
        (None, Some(edge)) if edge_numbers.contains(&edge) => SignalSource::Edge(edge - 1),
        _ => return Err(invalid!("signal {number} belongs to no node or edge")),
    };
    let tokens = record
        .tokens
        .iter()
        .map(|&(start, end)| code_points.trimmed_bytes(start, end))
        .collect::<Option<_>>()
        .ok_or_else(|| invalid!("signal {number} has tokens outside the text"))?;
    Ok(StoredSignal {
        source,
        kind: record.kind.clone(),
        subtype: record.subtype.clone(),
        tokens,
        status: record.status.clone(),
        confidence: record.confidence,
    })
}

/// Converts a span from the file, which must lie within its EDUs.
fn counted_from_zero(span: SpanRecord, edu_count: usize) -> Result<Span> {
    let (first, last) = span;
    if first == 0 || first > last || last > edu_count {
        return Err(invalid!(
            "a signal or secondary edge names EDUs {first} to {last}, which do not exist"
        ));
    }
    Ok(Span {
        first: first - 1,
        last: last - 1,
    })
}
