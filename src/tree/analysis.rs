//! A document with its tree: the type that every parser, format and metric works with.

use std::ops::Range;

use super::dependencies::{Attachment, Tree};
use super::extras::{BareLines, Extras};
use super::nuclearity::Role;
use crate::error::Result;
use crate::text::align::Alignment;
use crate::text::outline::edus_starting_in;
use crate::text::{Document, Positions};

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
    /// [`Role::Root`] without a head, [`Role::Nucleus`] in a multinuclear relation with it, else
    /// [`Role::Satellite`].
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

/// A heading with the text below it. In a parsed document it is a subtree.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Section<'a> {
    /// 1 for the largest kind of heading.
    pub level: usize,
    /// The heading's text.
    pub title: &'a str,
    /// The indices of its EDUs, with those of its heading and of its subsections.
    pub edus: Range<usize>,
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
        match &self.extras.source {
            Some(source) => &source.text,
            None => self.text(),
        }
    }

    /// Where some bytes of the text lie in [`Self::source`].
    pub(crate) fn source_range(&self, range: &Range<usize>) -> Range<usize> {
        match &self.extras.source {
            Some(source) => source.source_range(range),
            None => range.clone(),
        }
    }

    /// The probability of the whole tree, if it is one of [`Parser::best`](crate::Parser::best).
    pub fn probability(&self) -> Option<f64> {
        let candidate = self.extras.candidate?;
        Some(libm::exp(candidate.log_probability))
    }

    /// The EDUs in text order: the dependency view. Empty for a text that has not been segmented.
    pub fn edus(&self) -> Vec<Edu<'_>> {
        let positions = self.document.positions();
        self.document
            .edu_ranges()
            .iter()
            .enumerate()
            .map(|(index, range)| self.edu(index, range, &positions))
            .collect()
    }

    fn edu(&self, index: usize, range: &Range<usize>, positions: &Positions) -> Edu<'_> {
        let arc = self.tree.as_ref().and_then(|tree| tree.arc(index));
        Edu {
            range: range.clone(),
            text: self.document.edu_text(index),
            source_range: self.source_range(range),
            sentence: positions.sentence[index],
            paragraph: positions.paragraph[index],
            head: arc.map(|arc| arc.head),
            relation: arc.map(|arc| arc.relation.as_str()),
            role: arc.map_or(Role::Root, Attachment::role),
            order: arc.map_or(0, |arc| arc.order),
            confidence: self.extras.confidence.get(index).copied(),
        }
    }

    /// The constituency view, parents before children and in text order. Empty without a tree, or
    /// if it is non-projective.
    pub fn nodes(&self) -> Vec<Node> {
        let Some(tree) = &self.tree else {
            return Vec::new();
        };
        let constituents = tree.constituents();
        if constituents.discontinuity().is_some() {
            return Vec::new();
        }
        constituents
            .listing()
            .map(|entry| Node {
                parent: entry.parent,
                edus: entry.node.first..entry.node.last + 1,
                role: entry.node.role,
                relation: entry.parent.map(|_| entry.node.label().to_owned()),
            })
            .collect()
    }

    /// The sections that the input's headings make, in text order, so that a section comes before
    /// those in it. Empty for a text that has not been segmented.
    pub fn sections(&self) -> Vec<Section<'_>> {
        let edus = self.document.edu_ranges();
        let sections = self
            .document
            .outline
            .sections
            .iter()
            .map(|section| Section {
                level: section.level,
                title: &section.title,
                edus: edus_starting_in(edus, &section.range()),
            });
        sections
            .filter(|section| !section.edus.is_empty())
            .collect()
    }

    /// Drops the EDUs and the tree, so that a model finds new ones.
    pub(crate) fn forget_edus(&mut self) {
        self.document.edus = None;
        self.tree = None;
    }

    /// Moves the analysis onto `layout`, another spelling of the same document, taking its text,
    /// sentences, paragraphs and tokens. Returns how many characters differed.
    pub(crate) fn lay_out(&mut self, layout: &Document) -> Result<usize> {
        let alignment = Alignment::new(&self.document.text, &layout.text)?;
        self.document = alignment.transfer(&self.document, layout)?;
        // These refer to offsets in the old text.
        self.extras.conllu = Vec::new();
        self.extras.bare_lines = BareLines::default();
        self.extras.source = None;
        for signal in &mut self.extras.signals {
            signal.tokens = signal
                .tokens
                .iter()
                .map(|token| alignment.map_range(token, &layout.text))
                .filter(|token| !token.is_empty())
                .collect();
        }
        Ok(alignment.differences)
    }
}
