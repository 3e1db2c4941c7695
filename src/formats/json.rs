//! rhetor's own JSON: flat, with both views, and with further keys for all that other formats hold.
//! EDUs and nodes count from 1, and offsets count code points.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::error::{Result, invalid};
use crate::text::markup::Source;
use crate::text::{Document, trim};
use crate::tree::{
    Analysis, Attachment, Extras, Role, SecondaryEdge, Signal, SignalSource, Span, Tree,
};

const FORMAT_VERSION: u64 = 1;

/// The keys that a record may have. `error` and `error_line` are those of a record that failed.
pub const KEYS: [&str; 16] = [
    "format_version",
    "id",
    "rank",
    "probability",
    "log_probability",
    "text",
    "plain",
    "edus",
    "nodes",
    "inferred",
    "declared_relations",
    "signal_types",
    "secondary_edges",
    "signals",
    "error",
    "error_line",
];

/// A streamed record may have had a number for an id.
fn any_id<'a, D: serde::Deserializer<'a>>(reader: D) -> std::result::Result<String, D::Error> {
    let id = serde_json::Value::deserialize(reader)?;
    Ok(id.as_str().map_or_else(|| id.to_string(), str::to_owned))
}

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
struct File {
    format_version: u64,
    #[serde(deserialize_with = "any_id")]
    id: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    rank: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    probability: Option<f64>,
    /// A long text's probability is too small for a float.
    #[serde(skip_serializing_if = "Option::is_none")]
    log_probability: Option<f64>,
    text: String,
    /// If `text` is Markdown or HTML: its prose, here and in each EDU.
    #[serde(skip_serializing_if = "Option::is_none")]
    plain: Option<String>,
    edus: Vec<EduRecord>,
    /// Derived from `edus`, and so not read.
    #[serde(skip_deserializing)]
    nodes: Vec<NodeRecord>,
    /// Which of `sentences` and `order` were found by rule, because the source did not give them.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    inferred: Vec<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    declared_relations: Vec<(String, bool)>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    signal_types: Vec<(String, String)>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    secondary_edges: Vec<EdgeRecord>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    signals: Vec<SignalRecord>,
}

#[derive(Serialize, Deserialize)]
struct EduRecord {
    id: usize,
    start: usize,
    end: usize,
    text: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    plain: Option<String>,
    sentence: Option<usize>,
    paragraph: Option<usize>,
    head: Option<usize>,
    relation: Option<String>,
    nuclearity: Option<Role>,
    order: Option<usize>,
    confidence: Option<f32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    head_relation: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    features: Option<String>,
}

#[derive(Serialize)]
struct NodeRecord {
    id: usize,
    parent: usize,
    first: usize,
    last: usize,
    role: Role,
    relation: Option<String>,
}

#[derive(Serialize, Deserialize)]
struct EdgeRecord {
    source: Span,
    target: Span,
    relation: String,
}

#[derive(Serialize, Deserialize)]
struct SignalRecord {
    #[serde(skip_serializing_if = "Option::is_none")]
    node: Option<Span>,
    #[serde(skip_serializing_if = "Option::is_none")]
    edge: Option<usize>,
    #[serde(rename = "type")]
    kind: String,
    subtype: String,
    tokens: Vec<(usize, usize)>,
    status: Option<String>,
}

/// The byte offset of each code point, and then the end.
fn offsets(text: &str) -> Vec<usize> {
    text.char_indices()
        .map(|(at, _)| at)
        .chain([text.len()])
        .collect()
}

pub fn write(analysis: &Analysis, pretty: bool) -> Result<String> {
    let (extras, offsets, tree) = (
        &analysis.extras,
        offsets(analysis.source()),
        analysis.tree.as_ref(),
    );
    let points = |range: &Range<usize>| {
        (
            offsets.partition_point(|&at| at < range.start),
            offsets.partition_point(|&at| at < range.end),
        )
    };
    let from_one = |(first, last): Span| (first + 1, last + 1);
    let edu = |(index, edu): (usize, crate::tree::Edu<'_>)| {
        let root_label = || extras.root_label(index).unwrap_or("root");
        let (start, end) = points(&edu.source_range);
        EduRecord {
            id: index + 1,
            start,
            end,
            text: Some(analysis.source()[edu.source_range.clone()].to_owned()),
            plain: extras.source.as_ref().map(|_| edu.text.to_owned()),
            sentence: Some(edu.sentence + 1),
            paragraph: Some(edu.paragraph + 1),
            head: tree.map(|_| edu.head.map_or(0, |head| head + 1)),
            relation: tree.map(|_| edu.relation.unwrap_or_else(root_label).to_owned()),
            nuclearity: tree.map(|_| {
                if edu.role == Role::Satellite {
                    Role::Satellite
                } else {
                    Role::Nucleus
                }
            }),
            order: tree.map(|_| edu.order),
            confidence: edu.confidence,
            head_relation: tree.and_then(|tree| tree.arcs()[index].as_ref()?.head_relation.clone()),
            features: extras.features.get(index).cloned(),
        }
    };
    let node = |(index, node): (usize, crate::tree::Node)| {
        let parent = node.parent.map_or(0, |parent| parent + 1);
        NodeRecord {
            id: index + 1,
            parent,
            first: node.edus.start + 1,
            last: node.edus.end,
            role: node.role,
            relation: node.relation,
        }
    };
    let signal = |signal: &Signal| {
        let (node, edge) = match signal.source {
            SignalSource::Node(span) => (Some(from_one(span)), None),
            SignalSource::Edge(edge) => (None, Some(edge + 1)),
        };
        let Signal {
            kind,
            subtype,
            status,
            ..
        } = signal.clone();
        SignalRecord {
            node,
            edge,
            kind,
            subtype,
            tokens: signal.tokens.iter().map(points).collect(),
            status,
        }
    };
    let edge = |edge: &SecondaryEdge| EdgeRecord {
        source: from_one(edge.source),
        target: from_one(edge.target),
        relation: edge.relation.clone(),
    };
    let inferred = [
        ("sentences", analysis.document.sentences.is_none()),
        ("order", extras.unranked),
    ];
    let file = File {
        format_version: FORMAT_VERSION,
        id: analysis.id().to_owned(),
        rank: extras.candidate.map(|(rank, _)| rank),
        probability: analysis.probability(),
        log_probability: extras.candidate.map(|(_, log)| log),
        text: analysis.source().to_owned(),
        plain: extras.source.as_ref().map(|_| analysis.text().to_owned()),
        edus: analysis.edus().into_iter().enumerate().map(edu).collect(),
        nodes: analysis.nodes().into_iter().enumerate().map(node).collect(),
        inferred: inferred
            .into_iter()
            .filter(|part| part.1)
            .map(|part| part.0.into())
            .collect(),
        declared_relations: extras.relations.clone(),
        signal_types: extras.signal_types.clone(),
        secondary_edges: extras.edges.iter().map(edge).collect(),
        signals: extras.signals.iter().map(signal).collect(),
    };
    let json = if pretty {
        serde_json::to_string_pretty(&file)
    } else {
        serde_json::to_string(&file)
    };
    json.map(|json| json + "\n")
        .map_err(|cause| invalid!("{cause}"))
}

impl File {
    /// Makes the prose of a marked-up file its text, and returns the file's own.
    fn take_source(&mut self) -> Result<Option<Source>> {
        let Some(plain) = self.plain.take() else {
            return Ok(None);
        };
        let (in_source, in_plain, mut runs) = (
            offsets(&self.text),
            offsets(&plain),
            Vec::<(Range<usize>, _)>::new(),
        );
        for index in 0..self.edus.len() {
            let (edu, rest) = (
                &self.edus[index],
                plain[runs.last().map_or(0, |run| run.0.end)..].trim_start(),
            );
            let own = edu
                .plain
                .as_ref()
                .filter(|&own| rest.starts_with(own))
                .map(|own| plain.len() - rest.len()..plain.len() - rest.len() + own.len());
            let (own, spelling) = own
                .zip(self.slice(&in_source, edu.start, edu.end))
                .ok_or_else(|| {
                    invalid!(
                        "EDU {}: its plain text, or its start and end, do not fit the document's",
                        edu.id
                    )
                })?;
            let edu = &mut self.edus[index];
            ([edu.start, edu.end], edu.text) = (
                [own.start, own.end].map(|at| in_plain.partition_point(|&other| other < at)),
                None,
            );
            runs.push((own, spelling));
        }
        let text = std::mem::replace(&mut self.text, plain);
        Ok((!runs.is_empty()).then_some(Source { text, runs }))
    }

    fn slice(&self, offsets: &[usize], start: usize, end: usize) -> Option<Range<usize>> {
        let range = offsets
            .get(start)
            .zip(offsets.get(end))
            .filter(|_| start < end)?;
        Some(trim(&self.text, *range.0..*range.1)).filter(|range| !range.is_empty())
    }

    fn document(&self, offsets: &[usize]) -> Result<Document> {
        let (mut edus, mut covered) = (Vec::new(), 0);
        for (
            index,
            EduRecord {
                id,
                start,
                end,
                text,
                ..
            },
        ) in self.edus.iter().enumerate()
        {
            let range = self
                .slice(offsets, *start, *end)
                .ok_or_else(|| invalid!("EDU {id}: start and end select no text"))?;
            if *id != index + 1 {
                return Err(invalid!(
                    "EDU {id} is in place {}: ids must count from 1",
                    index + 1
                ));
            } else if text
                .as_ref()
                .is_some_and(|text| text.trim() != &self.text[range.clone()])
            {
                return Err(invalid!(
                    "EDU {id}: its text is not what start and end select"
                ));
            } else if self
                .text
                .get(covered..range.start)
                .is_none_or(|gap| !gap.trim().is_empty())
            {
                return Err(invalid!(
                    "EDU {id} does not start where the one before it ends"
                ));
            }
            covered = range.end;
            edus.push(range);
        }
        if self.text.trim().is_empty()
            || !edus.is_empty() && !self.text[covered..].trim().is_empty()
        {
            return Err(invalid!(
                "{}",
                if covered == 0 {
                    "it has no text"
                } else {
                    "the text goes on after the last EDU"
                }
            ));
        }
        let starts = |unit: fn(&EduRecord) -> Option<usize>| {
            let is_start =
                |&edu: &usize| edu == 0 || unit(&self.edus[edu]) != unit(&self.edus[edu - 1]);
            unit(self.edus.first()?).map(|_| {
                (0..edus.len())
                    .filter(is_start)
                    .map(|edu| edus[edu].start)
                    .collect::<Vec<_>>()
            })
        };
        let sentences = starts(|edu| edu.sentence)
            .filter(|_| !self.inferred.iter().any(|part| part == "sentences"));
        let paragraphs = starts(|edu| edu.paragraph).filter(|starts| starts.len() > 1);
        if edus.is_empty() {
            return Ok(Document {
                id: self.id.clone(),
                ..Document::plain(&self.text, Default::default())
            });
        }
        Ok(Document {
            id: self.id.clone(),
            text: self.text.clone(),
            edus: Some(edus),
            sentences,
            paragraphs,
            tokens: None,
        })
    }

    fn tree(&self) -> Result<Option<Tree>> {
        let arc = |edu: &EduRecord| match (
            edu.head,
            edu.relation
                .as_deref()
                .map(str::trim)
                .filter(|name| !name.is_empty()),
        ) {
            (Some(0), _) => Ok(None),
            (Some(head), Some(relation)) => {
                let arc = Attachment::new(
                    head - 1,
                    relation,
                    edu.nuclearity == Some(Role::Nucleus),
                    edu.order.unwrap_or(0),
                );
                Ok(Some(Attachment {
                    head_relation: edu
                        .head_relation
                        .clone()
                        .filter(|name| !name.trim().is_empty()),
                    ..arc
                }))
            }
            _ => Err(invalid!("EDU {} has no head or no relation", edu.id)),
        };
        let has_tree = self.edus.iter().any(|edu| edu.head.is_some());
        has_tree
            .then(|| Tree::new(self.edus.iter().map(arc).collect::<Result<_>>()?))
            .transpose()
    }

    fn extras(self, offsets: &[usize]) -> Result<Extras> {
        let span = |(first, last): Span| match 0 < first && first <= last && last <= self.edus.len()
        {
            true => Ok((first - 1, last - 1)),
            false => Err(invalid!(
                "a signal or secondary edge names EDUs {first} to {last}, which do not exist"
            )),
        };
        let edge = |edge: &EdgeRecord| {
            Ok(SecondaryEdge {
                source: span(edge.source)?,
                target: span(edge.target)?,
                relation: edge.relation.clone(),
            })
        };
        let signal = |(index, signal): (usize, &SignalRecord)| {
            let source = match (signal.node, signal.edge) {
                (Some(node), None) => SignalSource::Node(span(node)?),
                (None, Some(edge)) if (1..=self.secondary_edges.len()).contains(&edge) => {
                    SignalSource::Edge(edge - 1)
                }
                _ => return Err(invalid!("signal {} belongs to no node or edge", index + 1)),
            };
            let tokens = signal
                .tokens
                .iter()
                .map(|&(start, end)| self.slice(offsets, start, end))
                .collect::<Option<_>>();
            let tokens = tokens
                .ok_or_else(|| invalid!("signal {} has tokens outside the text", index + 1))?;
            Ok(Signal {
                source,
                kind: signal.kind.clone(),
                subtype: signal.subtype.clone(),
                tokens,
                status: signal.status.clone(),
            })
        };
        let root_label = |edu: &EduRecord| {
            Some((
                edu.id - 1,
                edu.relation
                    .clone()
                    .filter(|name| edu.head == Some(0) && !name.eq_ignore_ascii_case("root"))?,
            ))
        };
        Ok(Extras {
            edges: self
                .secondary_edges
                .iter()
                .map(edge)
                .collect::<Result<_>>()?,
            signals: self
                .signals
                .iter()
                .enumerate()
                .map(signal)
                .collect::<Result<_>>()?,
            features: self
                .edus
                .iter()
                .map(|edu| edu.features.clone())
                .collect::<Option<_>>()
                .unwrap_or_default(),
            confidence: self
                .edus
                .iter()
                .map(|edu| edu.confidence)
                .collect::<Option<_>>()
                .unwrap_or_default(),
            candidate: self.rank.zip(self.log_probability),
            unranked: self.inferred.iter().any(|part| part == "order"),
            root_labels: self.edus.iter().filter_map(root_label).collect(),
            relations: self.declared_relations,
            signal_types: self.signal_types,
            ..Extras::default()
        })
    }
}

pub fn read(text: &str) -> Result<Analysis> {
    super::refuse_escaped_nul(text)?;
    let mut file: File =
        serde_json::from_str(text).map_err(|cause| invalid!("not rhetor's JSON: {cause}"))?;
    if file.format_version > FORMAT_VERSION {
        return Err(invalid!(
            "it has format version {}, and this rhetor reads {FORMAT_VERSION}: upgrade rhetor",
            file.format_version
        ));
    }
    let (source, offsets) = (file.take_source()?, offsets(&file.text));
    Ok(Analysis {
        document: file.document(&offsets)?,
        tree: file.tree()?,
        extras: Extras {
            source,
            ..file.extras(&offsets)?
        },
    })
}
