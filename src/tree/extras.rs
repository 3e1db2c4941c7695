//! Annotations that some formats and models keep beside the tree.

use std::ops::Range;

use super::constituents::Span;
use crate::text::markup::Source;

/// A relation outside the tree (eRST).
#[derive(Clone, Debug, PartialEq)]
pub struct SecondaryEdge {
    pub source: Span,
    pub target: Span,
    pub relation: String,
}

/// The relation that a signal belongs to.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum SignalSource {
    /// The node that bears the relation.
    Node(Span),
    /// An index into the secondary edges.
    Edge(usize),
}

/// Words that signal a relation (eRST).
#[derive(Clone, Debug, PartialEq)]
pub struct Signal {
    pub source: SignalSource,
    pub kind: String,
    pub subtype: String,
    /// Byte ranges, not token numbers, so that they stay valid after retokenising.
    pub tokens: Vec<Range<usize>>,
    pub status: Option<String>,
}

/// How a file marks a paragraph inside the text of its EDUs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ParagraphMark {
    /// `<P>` after the last EDU.
    End,
    /// This text before the first EDU.
    Start(&'static str),
}

/// Everything in an analysis besides its document and its tree.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Extras {
    /// Declared relation names, each with whether it is multinuclear.
    pub relations: Vec<(String, bool)>,
    /// Declared signal types, each with its subtypes joined by `;`.
    pub signal_types: Vec<(String, String)>,
    pub edges: Vec<SecondaryEdge>,
    pub signals: Vec<Signal>,
    /// The feature column of rsd: one for each EDU, or empty.
    pub features: Vec<String>,
    /// The parser's confidence in each attachment: one for each EDU, or empty.
    pub confidence: Vec<f32>,
    /// The Markdown or HTML that the text was extracted from.
    pub source: Option<Source>,
    /// For a tree from a k-best list: its rank from 1, and its log probability.
    pub candidate: Option<(usize, f64)>,
    /// The file gave no ranks and no nuclearity, so the constituency view is a convention.
    pub unranked: bool,
    /// Root EDUs that bear a relation label, as a few in SciDTB do.
    pub root_labels: Vec<(usize, String)>,
    /// The file's names for its discontinuous nodes, for error messages.
    pub node_names: Vec<(Span, String)>,
    /// How the file marked paragraphs, so that writing the same format can do so again.
    pub paragraph_mark: Option<ParagraphMark>,
    /// The lines of a CoNLL-U file with other annotation. A word's line has the word's offset.
    pub conllu: Vec<(String, Option<usize>)>,
    /// The output of a model's own tagger and syntactic parser: each word's offset, and its columns
    /// XPOS to DEPREL.
    pub syntax: Vec<(usize, String)>,
}

impl Extras {
    /// The label of a root EDU, if the file gave it one.
    pub fn root_label(&self, edu: usize) -> Option<&str> {
        self.root_labels
            .iter()
            .find(|(root, _)| *root == edu)
            .map(|(_, label)| label.as_str())
    }
}
