//! A document with its tree: where every parser, format and metric meets.

use std::ops::Range;

use super::{Constituents, Role, Tree};
use crate::error::Result;
use crate::text::Document;
use crate::text::align::Alignment;
use crate::text::markup::Source;

/// A node's first and last EDU. Annotations refer to nodes this way, so they outlast renumbering and binarising.
pub type Span = (usize, usize);

/// A relation outside the tree (eRST).
#[derive(Clone, Debug, PartialEq)]
pub struct SecondaryEdge {
    pub source: Span,
    pub target: Span,
    pub relation: String,
}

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
    /// Byte ranges, not token numbers, so that they outlast retokenising.
    pub tokens: Vec<Range<usize>>,
    pub status: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ParagraphMark {
    /// `<P>` after the last EDU.
    End,
    /// This text before the first EDU.
    Start(&'static str),
}

/// What some formats hold beside the tree.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Extras {
    /// Declared relation names, each with whether it is multinuclear.
    pub relations: Vec<(String, bool)>,
    /// Declared signal types, each with its subtypes joined by `;`.
    pub signal_types: Vec<(String, String)>,
    pub edges: Vec<SecondaryEdge>,
    pub signals: Vec<Signal>,
    /// The feature column of rsd for each EDU, or nothing.
    pub features: Vec<String>,
    /// For each EDU, or nothing.
    pub confidence: Vec<f32>,
    /// The Markdown or HTML that the text is the prose of.
    pub source: Option<Source>,
    /// Among the best trees for its text: its rank from 1, and the log of its probability.
    pub candidate: Option<(usize, f64)>,
    /// The file gave no ranks and no nuclearity, so the constituency view is a convention.
    pub unranked: bool,
    /// Roots that bear a label all the same, as a few in SciDTB do.
    pub root_labels: Vec<(usize, String)>,
    /// What the file calls its discontinuous nodes, for errors.
    pub node_names: Vec<(Span, String)>,
    /// How the file marked paragraphs inside EDUs, so that its own format can do so again.
    pub paragraph_mark: Option<ParagraphMark>,
    /// The lines of a CoNLL-U file with other annotation, each word's with the offset where it starts.
    pub conllu: Vec<(String, Option<usize>)>,
    /// What a model's own tagger and syntactic parser made of the words: each one's offset, and its columns XPOS to
    /// DEPREL.
    pub syntax: Vec<(usize, String)>,
}

impl Extras {
    pub fn root_label(&self, edu: usize) -> Option<&str> {
        self.root_labels
            .iter()
            .find(|root| root.0 == edu)
            .map(|root| &*root.1)
    }
}

/// A text with its EDUs and discourse tree, as far as they are known.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Analysis {
    pub(crate) document: Document,
    pub(crate) tree: Option<Tree>,
    pub(crate) extras: Extras,
}

/// An elementary discourse unit and its place in the dependency tree.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Edu<'a> {
    /// Its bytes in [`Analysis::text`].
    pub range: Range<usize>,
    /// The text in that range.
    pub text: &'a str,
    /// Its bytes in [`Analysis::source`].
    pub source_range: Range<usize>,
    /// Its sentence, from 0.
    pub sentence: usize,
    /// Its paragraph, from 0.
    pub paragraph: usize,
    /// The index of the EDU that it depends on; `None` for a root, or if there is no tree.
    pub head: Option<usize>,
    /// Its relation to the head.
    pub relation: Option<&'a str>,
    /// [`Role::Root`] without a head, [`Role::Nucleus`] in a multinuclear relation with it, else [`Role::Satellite`].
    pub role: Role,
    /// Its rank among the dependents of its head; 0 is lowest in the tree.
    pub order: usize,
    /// For a parsed text, the probability that its head and its relation's class are both right.
    pub confidence: Option<f32>,
}

/// A node of the constituency tree.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Node {
    /// The index of its parent in [`Analysis::nodes`].
    pub parent: Option<usize>,
    /// The indices of the EDUs below it.
    pub edus: Range<usize>,
    /// What it is to its parent.
    pub role: Role,
    /// `span` on the nucleus of a satellite, and `None` on a root.
    pub relation: Option<String>,
}

impl From<Document> for Analysis {
    #[doc(hidden)]
    fn from(document: Document) -> Self {
        Self {
            document,
            ..Self::default()
        }
    }
}

impl Analysis {
    /// The document's name, which may be empty.
    pub fn id(&self) -> &str {
        &self.document.id
    }

    /// Renames the document.
    pub fn set_id(&mut self, id: impl Into<String>) {
        self.document.id = id.into();
    }

    /// The whole text, unchanged; of Markdown or HTML, the prose.
    pub fn text(&self) -> &str {
        &self.document.text
    }

    /// The text as it was given, with any markup.
    pub fn source(&self) -> &str {
        self.extras
            .source
            .as_ref()
            .map_or(self.text(), |source| &source.text)
    }

    /// The probability of the whole tree, if it is one of [`Parser::best`](crate::Parser::best).
    pub fn probability(&self) -> Option<f64> {
        self.extras.candidate.map(|(_, log)| log.exp())
    }

    /// The EDUs in text order: the dependency view. Empty for a text that has not been segmented.
    pub fn edus(&self) -> Vec<Edu<'_>> {
        let positions = self.document.positions();
        let edu = |(index, range): (usize, &Range<usize>)| {
            let arc = self
                .tree
                .as_ref()
                .and_then(|tree| tree.arcs()[index].as_ref());
            Edu {
                range: range.clone(),
                source_range: self
                    .extras
                    .source
                    .as_ref()
                    .map_or(range.clone(), |source| source.place(range)),
                text: self.document.edu_text(index),
                sentence: positions.sentence[index],
                paragraph: positions.paragraph[index],
                head: arc.map(|arc| arc.head),
                relation: arc.map(|arc| &*arc.relation),
                role: arc.map_or(Role::Root, |arc| {
                    if arc.nucleus {
                        Role::Nucleus
                    } else {
                        Role::Satellite
                    }
                }),
                order: arc.map_or(0, |arc| arc.order),
                confidence: self.extras.confidence.get(index).copied(),
            }
        };
        self.document
            .edu_ranges()
            .iter()
            .enumerate()
            .map(edu)
            .collect()
    }

    /// The constituency view, parents before children and in text order. Empty without a tree, or if it is
    /// non-projective.
    pub fn nodes(&self) -> Vec<Node> {
        let Some(view) = self
            .tree
            .as_ref()
            .map(Tree::constituents)
            .filter(|view| view.discontinuity().is_none())
        else {
            return Vec::new();
        };
        let (order, mut index) = (view.preorder(), vec![0; view.nodes.len()]);
        order
            .iter()
            .enumerate()
            .for_each(|(at, &(node, _))| index[node] = at);
        let node = |&(node, _): &(usize, usize)| {
            let node = &view.nodes[node];
            let relation = node.parent.map(|_| node.label().to_owned());
            Node {
                parent: node.parent.map(|parent| index[parent]),
                edus: node.first..node.last + 1,
                role: node.role,
                relation,
            }
        };
        order.iter().map(node).collect()
    }

    /// Takes the text, sentences, paragraphs and tokens of another spelling of the document. Returns how many
    /// characters differed.
    pub(crate) fn lay_out(&mut self, layout: &Document) -> Result<usize> {
        let alignment = Alignment::new(&self.document.text, &layout.text)?;
        self.document = alignment.transfer(&self.document, layout)?;
        (self.extras.conllu, self.extras.source) = (Vec::new(), None);
        for signal in &mut self.extras.signals {
            signal.tokens = signal
                .tokens
                .iter()
                .map(|token| alignment.range(token, &layout.text))
                .filter(|token| !token.is_empty())
                .collect();
        }
        Ok(alignment.differences)
    }
}

impl Constituents {
    /// Finds nodes by their span. Where discontinuous nodes share one, the highest wins.
    pub fn by_span(&self) -> std::collections::HashMap<Span, usize> {
        self.nodes
            .iter()
            .enumerate()
            .map(|(index, node)| ((node.first, node.last), index))
            .collect()
    }
}
