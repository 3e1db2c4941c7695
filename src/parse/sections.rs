//! Parses a long document in sections, for the parsers that take cubic time.

use rayon::prelude::*;

use super::parsed::{Parsed, PredictedArc};
use crate::decode::sections::cut;
use crate::error::Result;
use crate::text::Positions;
use crate::tree::Attachment;

/// The most EDUs that such a parser takes at once.
pub const MAX_SECTION_EDUS: usize = 300;

/// Has `parse` build a tree over each section of at most `max_edus`, then over the sections' roots,
/// and so on until one root is left. `parse` is given two or more EDUs, and their positions as if
/// they were a document of their own.
pub fn parse_in_sections(
    positions: &Positions,
    max_edus: usize,
    parse: impl Fn(&[usize], &Positions) -> Result<Parsed> + Sync,
) -> Result<Parsed> {
    let mut arcs = vec![None; positions.edu_count()];
    let mut roots: Vec<usize> = (0..positions.edu_count()).collect();
    // Each round's arcs rank above all those of the rounds before.
    let mut lowest_rank = 0;
    while roots.len() > 1 {
        let sections = sections(&roots, positions, max_edus);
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

/// The sections of `roots` that have anything to join.
fn sections<'a>(roots: &'a [usize], positions: &Positions, max_edus: usize) -> Vec<&'a [usize]> {
    let level_before = |index: usize| positions.level(roots[index - 1], roots[index]);
    cut(roots.len(), max_edus, level_before)
        .into_iter()
        .filter(|section| section.len() > 1)
        .map(|section| &roots[section])
        .collect()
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
