//! What each possible cut costs. A cut below zero is made even where the size does not call for it.

use std::collections::BTreeMap;
use std::ops::Range;

use super::layout::Layout;
use super::options::Chunking;
use super::pieces::Pieces;
use crate::error::Result;
use crate::text::whole_text::Block;
use crate::text::{Boundary, Level, has_final_punctuation};
use crate::tree::Tree;

/// It is outweighed by one [`SPLIT_NODE`], so paragraphs share a chunk if the tree joins them.
const AT_PARAGRAPH: f32 = -0.7;
const AT_SENTENCE: f32 = 1.5;
const AT_CLAUSE: f32 = 8.0;

/// A code block or a table is mostly introduced by the text before it.
const BEFORE_BLOCK: f32 = 1.0;

/// Between two rows of a table, or two sentences of a note, if it is too large to stay whole.
const AT_SEAM: f32 = 1.0;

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
    for block in layout.blocks {
        part_block(&mut cuts, layout.text, block, chunking)?;
        let after = layout.text.len() - layout.text[block.range.end..].trim_start().len();
        cuts.insert(block.range.start, BEFORE_BLOCK);
        cuts.insert(after, AT_PARAGRAPH);
    }
    Ok(cuts)
}

/// Keeps a block whole if it fits, and else each of the parts between its seams.
fn part_block(
    cuts: &mut BTreeMap<usize, f32>,
    text: &str,
    block: &Block,
    chunking: &Chunking,
) -> Result<()> {
    let keep_whole = |cuts: &mut BTreeMap<usize, f32>, range: Range<usize>| -> Result<bool> {
        let fits = chunking.fits(text[range.clone()].trim())?;
        if fits {
            cuts.extract_if(range, |_, _| true).for_each(drop);
        }
        Ok(fits)
    };
    if keep_whole(cuts, block.range.clone())? {
        return Ok(());
    }
    let mut start = block.range.start;
    for &end in block.seams.iter().chain([&block.range.end]) {
        let is_whole = keep_whole(cuts, start..end)?;
        // A header that leaves no room for the first row is parted from it, and not the row itself.
        if let Some(row) = block
            .first_row
            .filter(|row| !is_whole && (start..end).contains(row))
        {
            keep_whole(cuts, start..row)?;
            keep_whole(cuts, row..end)?;
            cuts.insert(row, AFTER_HEADING);
        }
        cuts.insert(start, AT_SEAM);
        start = end;
    }
    Ok(())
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
        for piece in &mut pieces.all[all.start + 1..all.end.min(body_start + 1).max(all.start + 1)]
        {
            piece.follows_heading = true;
            piece.cost += AFTER_HEADING;
        }
        extents.push(all);
    }
    let depths = sums_inside(pieces, extents[1..].iter().map(|extent| (extent, 1.0)));
    for (piece, depth) in pieces.all.iter_mut().zip(depths) {
        piece.section_depth = depth as usize;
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

fn add_inside(pieces: &mut Pieces<'_>, spans: &[Cohesion]) {
    let costs = sums_inside(pieces, spans.iter().map(|span| (&span.pieces, span.cost)));
    for (piece, cost) in pieces.all.iter_mut().zip(costs) {
        piece.cost += cost;
    }
}

/// For the cut before each piece, the sum of the values of the spans that it lies inside. It sums
/// changes, since adding to each piece of each span would take quadratic time.
fn sums_inside<'a>(
    pieces: &Pieces<'_>,
    spans: impl Iterator<Item = (&'a Range<usize>, f32)>,
) -> Vec<f32> {
    let mut sums = vec![0.0; pieces.all.len() + 1];
    for (span, value) in spans {
        sums[span.start + 1] += value;
        sums[span.end] -= value;
    }
    for index in 1..sums.len() {
        sums[index] += sums[index - 1];
    }
    sums
}
