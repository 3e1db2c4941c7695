//! A finished chunk, and what it holds of the document.

use std::ops::Range;

use super::layout::{Layout, Material};
use super::pieces::Pieces;
use crate::error::Result;
use crate::formats::CodePoints;
use crate::tree::{Analysis, Role, Tree};

/// Every chunk of a section repeats its titles, so they are bounded: in their characters, and in
/// their number.
const MAX_TITLE_CHARS: usize = 200;
const MAX_TITLES: usize = 10;

/// A part of a document's [whole text](Analysis::whole_text).
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Chunk {
    /// It has no white space at its edges.
    pub text: String,
    /// Its bytes in the text that it was cut from.
    pub range: Range<usize>,
    /// The same in code points.
    pub code_points: Range<usize>,
    /// If it is prose from markup, such as HTML, the code points of the source that spell it.
    pub source_code_points: Option<Range<usize>>,
    /// In the unit that was asked for.
    pub size: usize,
    /// The indices of the EDUs that it holds, wholly or in part. A code block has none.
    pub edus: Range<usize>,
    /// The titles of the sections that its text starts in, the outermost first. There are at
    /// most ten, and one of over 200 characters is cut short.
    pub headings: Vec<String>,
    /// The text of its most central EDU. `None` without a tree or an EDU.
    pub nucleus: Option<String>,
}

/// How far an EDU is from being the point of the document. Less is more central.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Remoteness {
    satellites_above: usize,
    /// That of the highest node that it heads.
    depth: usize,
}

fn remoteness(tree: &Tree) -> Vec<Remoteness> {
    let constituents = tree.constituents();
    let mut of_nodes = vec![Remoteness::default(); constituents.nodes.len()];
    for visit in constituents.preorder() {
        let node = &constituents.nodes[visit.node];
        let Some(parent) = node.parent else {
            continue;
        };
        of_nodes[visit.node] = of_nodes[parent];
        if node.head != constituents.nodes[parent].head {
            of_nodes[visit.node].satellites_above += usize::from(node.role == Role::Satellite);
            of_nodes[visit.node].depth = visit.depth;
        }
    }
    of_nodes.truncate(constituents.edus);
    of_nodes
}

/// Describes a document's chunks, which must come in order.
pub struct Describer<'a> {
    analysis: &'a Analysis,
    layout: &'a Layout<'a>,
    pieces: &'a Pieces<'a>,
    in_text: CodePoints<'a>,
    in_source: Option<CodePoints<'a>>,
    /// For each EDU, if there is a tree.
    remoteness: Option<Vec<Remoteness>>,
    /// The indices of the sections that have started and not ended, and of the next to start.
    open_sections: Vec<usize>,
    next_section: usize,
}

impl<'a> Describer<'a> {
    pub fn new(analysis: &'a Analysis, layout: &'a Layout<'a>, pieces: &'a Pieces<'a>) -> Self {
        let is_prose_of_markup =
            analysis.extras.source.is_some() && matches!(layout.material, Material::Other(_));
        Self {
            analysis,
            layout,
            pieces,
            in_text: CodePoints::new(layout.text),
            in_source: is_prose_of_markup.then(|| CodePoints::new(analysis.source())),
            remoteness: analysis.tree.as_ref().map(remoteness),
            open_sections: Vec::new(),
            next_section: 0,
        }
    }

    /// The chunk of the pieces `own`, whose overlap reaches back to the byte `start`.
    pub fn describe(&mut self, own: &Range<usize>, start: usize) -> Result<Chunk> {
        let range = start..self.pieces.bytes(own).end;
        let text = &self.layout.text[range.clone()];
        let body_start = self.body_start(own);
        let in_source = self.in_source.as_ref();
        Ok(Chunk {
            text: text.to_owned(),
            code_points: self.in_text.range(&range),
            source_code_points: in_source.map(|points| points.range(&self.source_range(&range))),
            size: self.pieces.chunking.unit.size(text)?,
            edus: self.edus_in(&range),
            nucleus: self.nucleus(&(body_start..range.end)),
            headings: self.headings_at(body_start),
            range,
        })
    }

    /// The bytes of the source that spell the prose and the insets in a range of the whole text.
    fn source_range(&self, range: &Range<usize>) -> Range<usize> {
        let (Material::Other(whole), Some(source)) =
            (self.layout.material, &self.analysis.extras.source)
        else {
            return range.clone();
        };
        let of_prose = whole
            .prose_in(range)
            .map(|prose| source.source_range(&prose));
        let parts = of_prose.into_iter().chain(whole.inset_source(range));
        let both = parts.reduce(|a, b| a.start.min(b.start)..a.end.max(b.end));
        source.whole_characters(both.unwrap_or(0..0))
    }

    /// The first byte after the overlap and the headings, unless that leaves nothing.
    fn body_start(&self, own: &Range<usize>) -> usize {
        let pieces = &self.pieces.all[own.clone()];
        let headings = pieces[1..].iter().take_while(|piece| piece.follows_heading);
        pieces[headings.count()].range.start
    }

    fn edus_in(&self, bytes: &Range<usize>) -> Range<usize> {
        if self.analysis.document.edus.is_none() {
            return 0..0;
        }
        let units = &self.layout.units;
        let first = units.partition_point(|unit| unit.words.end <= bytes.start);
        first
            ..units
                .partition_point(|unit| unit.words.start < bytes.end)
                .max(first)
    }

    /// As much of it as lies in `bytes`.
    fn nucleus(&self, bytes: &Range<usize>) -> Option<String> {
        let remoteness = self.remoteness.as_ref()?;
        let edu = self.edus_in(bytes).min_by_key(|&edu| remoteness[edu])?;
        let words = &self.layout.units[edu].words;
        Some(self.layout.text[words.start.max(bytes.start)..words.end.min(bytes.end)].to_owned())
    }

    fn headings_at(&mut self, offset: usize) -> Vec<String> {
        let sections = &self.layout.sections;
        let started = sections.partition_point(|section| section.range.start <= offset);
        // Sections nest, so those that have ended are the innermost.
        let open = &mut self.open_sections;
        let close_before = |open: &mut Vec<usize>, offset| {
            while open
                .pop_if(|section| sections[*section].range.end <= offset)
                .is_some()
            {}
        };
        for (index, section) in (self.next_section..).zip(&sections[self.next_section..started]) {
            close_before(open, section.range.start);
            open.push(index);
        }
        close_before(open, offset);
        self.next_section = started;

        let titles = open.iter().take(MAX_TITLES);
        titles
            .map(|&section| shortened(sections[section].title))
            .collect()
    }
}

fn shortened(title: &str) -> String {
    if title.chars().nth(MAX_TITLE_CHARS).is_none() {
        return title.to_owned();
    }
    title
        .chars()
        .take(MAX_TITLE_CHARS - 1)
        .chain(['…'])
        .collect()
}
