//! Parses a document in sections: those of its outline, and for the parsers that take cubic time,
//! as many more as a long one needs.

use std::ops::Range;

use rayon::prelude::*;

use super::parsed::{Parsed, PredictedArc};
use crate::decode::sections::cut;
use crate::error::Result;
use crate::text::Positions;
use crate::tree::Attachment;

/// The most EDUs that such a parser takes at once.
pub const MAX_SECTION_EDUS: usize = 300;

/// What a parser does by itself about an outline.
#[derive(Clone, Copy, PartialEq)]
pub enum Outlines {
    /// Its trees respect it, so it can be given whole chapters.
    Respected,
    /// It must be given each unit of the outline alone.
    Unknown,
}

/// Has `parse` build a tree over each section of at most `max_edus`, then over the sections' roots,
/// and so on until one root is left. `parse` is given two or more EDUs, and their positions as if
/// they were a document of their own.
pub fn parse_in_sections(
    positions: &Positions,
    max_edus: usize,
    outlines: Outlines,
    parse: impl Fn(&[usize], &Positions) -> Result<Parsed> + Sync,
) -> Result<Parsed> {
    let mut arcs = vec![None; positions.edu_count()];
    let mut roots: Vec<usize> = (0..positions.edu_count()).collect();
    // Each round's arcs rank above all those of the rounds before.
    let mut lowest_rank = 0;
    while roots.len() > 1 {
        let sections = sections(&roots, positions, max_edus, outlines);
        let trees: Vec<Parsed> = sections
            .par_iter()
            .map(|edus| parse(edus, &positions.restricted_to(edus)))
            .collect::<Result<_>>()?;
        for (edus, parsed) in sections.into_iter().zip(trees) {
            copy_arcs(&parsed, edus, lowest_rank, &mut arcs);
        }
        roots.retain(|&edu| arcs[edu].is_none());
        lowest_rank += max_edus;
    }
    Parsed::from_arcs(arcs)
}

/// The sections of `roots` that can be parsed now, and have anything to join. A unit of the outline
/// is cut only if it has no smaller units left in it.
fn sections<'a>(
    roots: &'a [usize],
    positions: &Positions,
    max_edus: usize,
    outlines: Outlines,
) -> Vec<&'a [usize]> {
    let positions = positions.restricted_to(roots);
    let mut sections = Vec::new();
    let mut pending = Vec::from_iter(std::iter::once(0..roots.len()));
    while let Some(unit) = pending.pop() {
        let children = children(&unit, &positions);
        let is_innermost = children.len() == unit.len();
        let can_be_taken_whole = outlines == Outlines::Respected && unit.len() <= max_edus;
        if !is_innermost && !can_be_taken_whole {
            pending.extend(children.into_iter().filter(|child| child.len() > 1));
            continue;
        }
        let boundary_before = |index: usize| positions.boundary_before(unit.start + index);
        for section in cut(unit.len(), max_edus, boundary_before) {
            if section.len() > 1 {
                sections.push(&roots[unit.clone()][section]);
            }
        }
    }
    sections
}

/// A unit of the outline, cut at its shallowest gaps.
fn children(unit: &Range<usize>, positions: &Positions) -> Vec<Range<usize>> {
    let depths = &positions.outline_depth;
    let gaps = unit.start + 1..unit.end;
    let shallowest = depths[gaps.clone()].iter().min();
    let mut edges = vec![unit.start];
    edges.extend(gaps.filter(|&gap| Some(&depths[gap]) == shallowest));
    edges.push(unit.end);
    edges.windows(2).map(|pair| pair[0]..pair[1]).collect()
}

/// Copies the arcs of a tree over `edus` into those of the whole document.
fn copy_arcs(
    section: &Parsed,
    edus: &[usize],
    lowest_rank: usize,
    arcs: &mut [Option<PredictedArc>],
) {
    for (dependent, arc) in section.tree.attached() {
        let attachment = Attachment {
            head: edus[arc.head],
            order: lowest_rank + arc.order,
            ..arc.clone()
        };
        arcs[edus[dependent]] = Some(PredictedArc {
            attachment,
            features: section.features[dependent],
        });
    }
}
