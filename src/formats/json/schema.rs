//! The JSON objects as serde types. Their fields are the keys, in order, and their names appear in
//! serde's error messages.

use serde::{Deserialize, Deserializer, Serialize};
use serde_json::Value;

use crate::text::insets::InsetKind;
use crate::tree::Role;

pub const FORMAT_VERSION: u64 = 1;

/// The keys that a record may have. `error` and `error_line` are those of a record that failed.
pub const KEYS: [&str; 19] = [
    "format_version",
    "id",
    "rank",
    "probability",
    "log_probability",
    "text",
    "plain",
    "edus",
    "nodes",
    "sections",
    "insets",
    "prose_tables",
    "inferred",
    "declared_relations",
    "signal_types",
    "secondary_edges",
    "signals",
    "error",
    "error_line",
];

/// The values of [`File::inferred`].
pub const INFERRED_SENTENCES: &str = "sentences";
pub const INFERRED_ORDER: &str = "order";

/// The relation of a root that has no label of its own.
pub const ROOT_LABEL: &str = "root";

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub struct File {
    pub format_version: u64,
    #[serde(deserialize_with = "any_value_as_string")]
    pub id: String,
    /// Among the best trees for the text, from 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rank: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub probability: Option<f64>,
    /// A long text's probability is too small for a float.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub log_probability: Option<f64>,
    pub text: String,
    /// If `text` is Markdown or HTML: its prose, here and in each EDU.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub plain: Option<String>,
    pub edus: Vec<EduRecord>,
    /// Derived from `edus`, and so not read.
    #[serde(skip_deserializing)]
    pub nodes: Vec<NodeRecord>,
    #[serde(
        skip_serializing_if = "Vec::is_empty",
        deserialize_with = "our_sections"
    )]
    pub sections: Vec<SectionRecord>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub insets: Vec<InsetRecord>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub prose_tables: Vec<ProseTableRecord>,
    /// Which of `sentences` and `order` were found by rule, because the source did not give them.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub inferred: Vec<String>,
    /// Each name, with whether it is multinuclear.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub declared_relations: Vec<(String, bool)>,
    /// Each type, with its subtypes joined by `;`.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub signal_types: Vec<(String, String)>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub secondary_edges: Vec<EdgeRecord>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub signals: Vec<SignalRecord>,
}

/// A streamed record may have had a number for an id.
fn any_value_as_string<'a, D: Deserializer<'a>>(deserializer: D) -> Result<String, D::Error> {
    match Value::deserialize(deserializer)? {
        Value::String(text) => Ok(text),
        other => Ok(other.to_string()),
    }
}

/// A streamed record may have had a field of this name, which means something else.
fn our_sections<'a, D: Deserializer<'a>>(deserializer: D) -> Result<Vec<SectionRecord>, D::Error> {
    let value = Value::deserialize(deserializer)?;
    Ok(serde_json::from_value(value).unwrap_or_default())
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SectionRecord {
    pub level: usize,
    pub title: String,
    /// The ids of its first and last EDU.
    pub first: usize,
    pub last: usize,
}

#[derive(Serialize, Deserialize)]
pub struct EduRecord {
    pub id: usize,
    pub start: usize,
    pub end: usize,
    pub text: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub plain: Option<String>,
    pub sentence: Option<usize>,
    pub paragraph: Option<usize>,
    /// 0 for a root, and `None` if there is no tree.
    pub head: Option<usize>,
    pub relation: Option<String>,
    pub nuclearity: Option<Role>,
    pub order: Option<usize>,
    pub confidence: Option<f32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub head_relation: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub features: Option<String>,
}

#[derive(Serialize)]
pub struct NodeRecord {
    pub id: usize,
    /// 0 for a root.
    pub parent: usize,
    pub first: usize,
    pub last: usize,
    pub role: Role,
    pub relation: Option<String>,
}

/// The ids of a node's first and last EDU. It is a pair so that it is written as an array.
pub type SpanRecord = (usize, usize);

#[derive(Serialize, Deserialize)]
pub struct EdgeRecord {
    pub source: SpanRecord,
    pub target: SpanRecord,
    pub relation: String,
}

/// A signal has either `node` or `edge`.
#[derive(Serialize, Deserialize)]
pub struct SignalRecord {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub node: Option<SpanRecord>,
    /// Its place in [`File::secondary_edges`], from 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub edge: Option<usize>,
    #[serde(rename = "type")]
    pub kind: String,
    pub subtype: String,
    /// The start and the end of each token.
    pub tokens: Vec<(usize, usize)>,
    /// The same in [`File::plain`], if there is one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub plain_tokens: Option<Vec<(usize, usize)>>,
    pub status: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub confidence: Option<f32>,
}

#[derive(Serialize, Deserialize)]
pub struct InsetRecord {
    pub kind: InsetKind,
    /// Its place in the prose, between two paragraphs.
    pub before: usize,
    pub text: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub header_lines: Option<usize>,
    /// Where it lies in the markup.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub source: Option<(usize, usize)>,
}

#[derive(Serialize, Deserialize)]
pub struct ProseTableRecord {
    /// For each cell that is not empty: its column, and its start and end in the prose.
    pub rows: Vec<Vec<(usize, usize, usize)>>,
    pub header_rows: usize,
}
