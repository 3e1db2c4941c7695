//! What each possible cut costs. A cut below zero is made even where the size does not call for it.

use std::collections::BTreeMap;
use std::ops::Range;

use super::layout::Layout;
use super::options::Chunking;
use super::pieces::Pieces;
use crate::error::Result;
use crate::text::{Boundary, Level, has_final_punctuation};
use crate::tree::Tree;

/// It is outweighed by one [`SPLIT_NODE`], so paragraphs share a chunk if the tree joins them.
const AT_PARAGRAPH: f32 = -0.7;
const AT_SENTENCE: f32 = 1.5;
const AT_CLAUSE: f32 = 8.0;

/// A code block or a table is mostly introduced by the text before it.
const BEFORE_BLOCK: f32 = 1.0;

/// In a document without sections, a paragraph of a few words that does not end as a sentence does
/// is likely a heading that its author did not mark.
const AFTER_LIKELY_HEADING: f32 = 4.0;
const MAX_HEADING_CHARS: usize = 80;

// These are added.
const AT_SECTION: f32 = -0.5;
const AFTER_HEADING: f32 = 40.0;

// For each that the cut splits, although it would have fitted in a chunk.
const SPLIT_NODE: f32 = 1.0;
const SPLIT_SECTION: f32 = 10.0;

/// The same for a node of up to twice the size.
const SPLIT_LARGER_NODE: f32 = 0.5;

/// The cost of a cut at each offset at which the document's structure allows one.
pub fn natural_cuts(layout: &Layout<'_>, chunking: &Chunking) -> Result<BTreeMap<usize, f32>> {
    let mut cuts = BTreeMap::new();
    for (index, unit) in layout.units.iter().enumerate() {
        let cost = match layout.positions.boundary_before(index) {
            Boundary::Edu => AT_CLAUSE,
            Boundary::Sentence => AT_SENTENCE,
            Boundary::Paragraph | Boundary::Document => AT_PARAGRAPH,
        };
        cuts.insert(unit.start, cost);
    }
    if layout.sections.is_empty() {
        cuts.extend(
            starts_after_likely_headings(layout).map(|start| (start, AFTER_LIKELY_HEADING)),
        );
    }
    for block in &layout.blocks {
        if chunking.fits(&layout.text[block.clone()])? {
            cuts.extract_if(block.clone(), |_, _| true).for_each(drop);
        }
        let after = layout.text.len() - layout.text[block.end..].trim_start().len();
        cuts.insert(block.start, BEFORE_BLOCK);
        cuts.insert(after, AT_PARAGRAPH);
    }
    Ok(cuts)
}

fn starts_after_likely_headings(layout: &Layout<'_>) -> impl Iterator<Item = usize> {
    let paragraphs = layout.positions.units(Level::AcrossParagraphs);
    paragraphs.into_iter().filter_map(|paragraph| {
        let next = layout.units.get(paragraph.end)?;
        let start = layout.units[paragraph.start].words.start;
        let end = layout.units[paragraph.end - 1].words.end;
        let words = &layout.text[start..end];
        let is_short = words.chars().count() <= MAX_HEADING_CHARS;
        (is_short && !has_final_punctuation(words)).then_some(next.start)
    })
}

/// Makes a cut cheaper at the start of a section, and dearer after its heading or in its body. The
/// whole document counts as a section too.
pub fn add_sections(pieces: &mut Pieces<'_>, layout: &Layout<'_>, max_size: usize) {
    let whole = 0..pieces.all.len();
    let mut extents = vec![whole];
    for section in &layout.sections {
        let all = pieces.starting_in(&section.range);
        if all.is_empty() {
            continue;
        }
        let body_start = pieces.starting_in(&(0..section.heading_end)).end;
        pieces.all[all.start].starts_section = true;
        pieces.all[all.start].cost += AT_SECTION;
        for index in all.start + 1..all.end {
            let piece = &mut pieces.all[index];
            piece.section_depth += 1;
            if index <= body_start {
                piece.follows_heading = true;
                piece.cost += AFTER_HEADING;
            }
        }
        extents.push(all);
    }
    let spans: Vec<Cohesion> = extents
        .into_iter()
        .filter(|extent| !extent.is_empty() && pieces.estimate(extent) <= max_size)
        .map(|extent| Cohesion {
            pieces: extent,
            cost: SPLIT_SECTION,
        })
        .collect();
    add_inside(pieces, &spans);
}

/// Makes a cut dearer for each small node of the tree that it splits. That keeps a satellite with
/// its nucleus.
pub fn add_tree(pieces: &mut Pieces<'_>, layout: &Layout<'_>, tree: &Tree, max_size: usize) {
    let mut spans = Vec::new();
    for node in tree.constituents().inner() {
        let bytes = layout.units[node.first].start..layout.units[node.last].words.end;
        let within = pieces.starting_in(&bytes);
        if within.is_empty() {
            continue;
        }
        let cost = match pieces.estimate(&within) {
            size if size <= max_size => SPLIT_NODE,
            size if size / 2 <= max_size => SPLIT_LARGER_NODE,
            _ => continue,
        };
        spans.push(Cohesion {
            pieces: within,
            cost,
        });
    }
    add_inside(pieces, &spans);
}

/// Pieces that belong together, and what a cut between any two of them costs.
struct Cohesion {
    pieces: Range<usize>,
    cost: f32,
}

/// It sums changes, since adding to each piece of each span would take quadratic time.
fn add_inside(pieces: &mut Pieces<'_>, spans: &[Cohesion]) {
    let mut changes = vec![0.0; pieces.all.len() + 1];
    for span in spans {
        changes[span.pieces.start + 1] += span.cost;
        changes[span.pieces.end] -= span.cost;
    }
    let mut cost = 0.0;
    for (piece, change) in pieces.all.iter_mut().zip(changes) {
        cost += change;
        piece.cost += cost;
    }
}
