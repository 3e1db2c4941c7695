//! Annotations that some formats and models keep beside the tree.

use std::ops::Range;
use std::sync::Arc;

use super::constituents::Span;
use crate::text::markup::SourceMap;

/// A relation outside the tree (eRST).
#[derive(Clone, Debug, PartialEq)]
pub struct SecondaryEdge {
    pub source: Span,
    pub target: Span,
    pub relation: String,
}

impl SecondaryEdge {
    /// Both of its spans, and the EDUs between them.
    pub fn extent(&self) -> Range<usize> {
        self.source.first.min(self.target.first)..self.source.last.max(self.target.last) + 1
    }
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
pub struct StoredSignal {
    pub source: SignalSource,
    pub kind: String,
    pub subtype: String,
    /// Byte ranges, not token numbers, so that they stay valid after retokenising.
    pub tokens: Vec<Range<usize>>,
    pub status: Option<String>,
    /// Set if a model predicted it: the probability that its relation has a signal of this kind.
    pub confidence: Option<f32>,
}

impl StoredSignal {
    pub fn is_discourse_marker(&self) -> bool {
        MARKER_TYPES.contains(&self.kind.as_str())
    }
}

/// The type of a signal such as "because" or "however".
pub const DISCOURSE_MARKER: &str = "dm";

/// An orphan is a marker that fits no relation of the tree, and so has a secondary edge.
pub const MARKER_TYPES: [&str; 2] = [DISCOURSE_MARKER, "orphan"];

/// How a file marks a paragraph inside the text of its EDUs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ParagraphMark {
    /// `<P>` after the last EDU.
    End,
    /// This text before the first EDU.
    Start(&'static str),
}

/// A relation name that a file's header declares.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct DeclaredRelation {
    pub name: String,
    pub is_multinuclear: bool,
}

/// All the relations of the model that built a tree, so that an annotation tool can offer them.
#[derive(Clone, Debug, Default)]
pub struct ModelRelations(Arc<[DeclaredRelation]>);

impl ModelRelations {
    pub fn new(relations: impl IntoIterator<Item = DeclaredRelation>) -> Self {
        Self(relations.into_iter().collect())
    }

    pub fn as_slice(&self) -> &[DeclaredRelation] {
        &self.0
    }
}

/// They describe the model and not the document, so a parse still equals its copy through JSON.
impl PartialEq for ModelRelations {
    fn eq(&self, _other: &Self) -> bool {
        true
    }
}

/// A type of signal that a file's header declares.
#[derive(Clone, Debug, PartialEq)]
pub struct SignalType {
    pub kind: String,
    /// Joined by `;`.
    pub subtypes: String,
}

/// A tree's place in a k-best list.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Candidate {
    /// From 1.
    pub rank: usize,
    pub log_probability: f64,
}

/// A relation label on a root EDU, as a few in SciDTB have.
#[derive(Clone, Debug, PartialEq)]
pub struct RootLabel {
    pub edu: usize,
    pub label: String,
}

/// What a file calls a node.
#[derive(Clone, Debug, PartialEq)]
pub struct NodeName {
    pub span: Span,
    pub name: String,
}

/// A line of a CoNLL-U file, which is kept so that its annotation can be written again.
#[derive(Clone, Debug, PartialEq)]
pub struct ConlluLine {
    pub text: String,
    /// On a word's line, the word's offset in the document's text.
    pub word_start: Option<usize>,
}

/// The lines of a tok file, or of a CoNLL-U file with only words and marks. They are kept so that
/// the same format is written with the same tokens.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct BareLines {
    pub lines: Vec<ConlluLine>,
    pub is_tok: bool,
}

/// What a model's own tagger and syntactic parser say of a word.
#[derive(Clone, Debug, PartialEq)]
pub struct WordSyntax {
    /// The word's offset in the document's text.
    pub start: usize,
    /// CoNLL-U's columns XPOS to DEPREL, joined by tabs.
    pub columns: String,
}

/// Everything in an analysis besides its document and its tree.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Extras {
    pub relations: Vec<DeclaredRelation>,
    pub model_relations: ModelRelations,
    pub signal_types: Vec<SignalType>,
    pub edges: Vec<SecondaryEdge>,
    pub signals: Vec<StoredSignal>,
    /// The feature column of rsd: one for each EDU, or empty.
    pub features: Vec<String>,
    /// The parser's confidence in each attachment: one for each EDU, or empty.
    pub confidence: Vec<f32>,
    /// The Markdown or HTML that the text was extracted from.
    pub source: Option<SourceMap>,
    /// Set if the tree is from a k-best list.
    pub candidate: Option<Candidate>,
    /// The file gave no ranks and no nuclearity, so the constituency view is a convention.
    pub unranked: bool,
    pub root_labels: Vec<RootLabel>,
    /// The file's names for its discontinuous nodes, for error messages.
    pub node_names: Vec<NodeName>,
    /// How the file marked paragraphs, so that writing the same format can do so again.
    pub paragraph_mark: Option<ParagraphMark>,
    /// The lines of a CoNLL-U file with other annotation.
    pub conllu: Vec<ConlluLine>,
    pub bare_lines: BareLines,
    /// The output of a model's own tagger and syntactic parser, in text order.
    pub syntax: Vec<WordSyntax>,
}

impl Extras {
    /// The label of a root EDU, if the file gave it one.
    pub fn root_label(&self, edu: usize) -> Option<&str> {
        self.root_labels
            .iter()
            .find(|root| root.edu == edu)
            .map(|root| root.label.as_str())
    }
}
