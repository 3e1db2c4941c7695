//! Joins pieces into the cheapest chunks, by dynamic programming over the whole document.
//!
//! A chunk reaches back over a bounded number of pieces, so the time is linear in the document.

use std::ops::Range;

use super::pieces::{Piece, Pieces};
use crate::error::Result;

/// For a chunk below the minimum size.
const SHORT_CHUNK: f32 = 2.0;

/// For a chunk that has part of a section and something outside that section.
const STRADDLING: f32 = 10.0;

/// The pieces of each chunk. Each chunk has been measured, and fits.
pub fn chunks(pieces: &Pieces<'_>) -> Result<Vec<Range<usize>>> {
    let mut pending = cheapest(pieces, 0..pieces.all.len(), pieces.chunking.max_size);
    pending.reverse();
    let mut chunks = Vec::new();
    while let Some(chunk) = pending.pop() {
        if pieces.chunking.fits(&pieces.text[pieces.bytes(&chunk)])? {
            chunks.push(chunk);
        } else {
            // The estimate was too low. Single pieces fit, so this ends.
            let limit = pieces.estimate(&chunk).saturating_sub(1);
            let parts = cheapest_split(pieces, chunk, limit);
            pending.extend(parts.into_iter().rev());
        }
    }
    Ok(chunks)
}

/// As [`cheapest`], but at least two chunks.
fn cheapest_split(pieces: &Pieces<'_>, all: Range<usize>, limit: usize) -> Vec<Range<usize>> {
    let chunks = cheapest(pieces, all.clone(), limit);
    if chunks.len() > 1 {
        return chunks;
    }
    all.map(|piece| piece..piece + 1).collect()
}

/// The cheapest way to cut the pieces up to some point.
#[derive(Clone, Copy)]
struct Prefix {
    /// A book's sum is too large for f32 to tell its last cuts apart.
    cost: f64,
    last_chunk_start: usize,
}

/// Cuts `all` into chunks whose estimated size is within `limit`.
pub(super) fn cheapest(pieces: &Pieces<'_>, all: Range<usize>, limit: usize) -> Vec<Range<usize>> {
    let mut best = vec![Prefix {
        cost: 0.0,
        last_chunk_start: all.start,
    }];
    for end in all.start + 1..=all.end {
        let ways = last_chunks(pieces, all.start..end, limit).map(|chunk| Prefix {
            cost: best[chunk.start - all.start].cost + f64::from(chunk.cost),
            last_chunk_start: chunk.start,
        });
        let cheapest = ways.min_by(|one, other| one.cost.total_cmp(&other.cost));
        best.push(cheapest.expect("a single piece is a chunk"));
    }

    let mut chunks = Vec::new();
    let mut end = all.end;
    while end > all.start {
        let start = best[end - all.start].last_chunk_start;
        chunks.push(start..end);
        end = start;
    }
    chunks.reverse();
    chunks
}

pub(super) struct LastChunk {
    pub start: usize,
    /// With that of the cut before it.
    pub cost: f32,
}

/// Each chunk that `prefix` can end in, from the shortest.
pub(super) fn last_chunks<'a>(
    pieces: &'a Pieces<'_>,
    prefix: Range<usize>,
    limit: usize,
) -> impl Iterator<Item = LastChunk> + 'a {
    let end = prefix.end;
    let depth_at_end = pieces.all.get(end).map_or(0, |next| next.section_depth);
    let mut shallowest_inside = usize::MAX;
    prefix
        .rev()
        .map(move |start| (start, pieces.estimate(&(start..end))))
        .take_while(move |&(start, size)| start + 1 == end || size <= limit)
        .filter_map(move |(start, size)| {
            let first = &pieces.all[start];
            let is_straddling = first.section_depth.max(depth_at_end) > shallowest_inside;
            if !first.follows_heading {
                shallowest_inside = shallowest_inside.min(first.section_depth);
            }
            let overlap = room_for_overlap(pieces, start, first);
            (start + 1 == end || size + overlap <= limit).then(|| LastChunk {
                start,
                cost: first.cost
                    + size_cost(pieces, size + overlap)
                    + if is_straddling { STRADDLING } else { 0.0 },
            })
        })
}

fn room_for_overlap(pieces: &Pieces<'_>, start: usize, first: &Piece) -> usize {
    if start == 0 || first.starts_section {
        0
    } else {
        pieces.chunking.overlap
    }
}

fn size_cost(pieces: &Pieces<'_>, size: usize) -> f32 {
    let chunking = pieces.chunking;
    let min_size = chunking.min_size.unwrap_or(chunking.max_size / 4);
    if size < min_size { SHORT_CHUNK } else { 0.0 }
}
