//! Keeps lines that run beside the text from overlapping.

use std::ops::Range;

/// Gives each extent a lane outside those of all shorter extents beside it. Lanes count outwards
/// from 1.
pub fn assign_lanes(extents: &[Range<usize>]) -> Vec<u32> {
    let mut shortest_first: Vec<usize> = (0..extents.len()).collect();
    shortest_first.sort_by_key(|&index| extents[index].len());

    let length = extents.iter().map(|extent| extent.end).max().unwrap_or(0);
    let mut outermost_lane = vec![0; length];
    let mut lanes = vec![0; extents.len()];
    for index in shortest_first {
        let occupied = &mut outermost_lane[extents[index].clone()];
        lanes[index] = 1 + occupied.iter().copied().max().unwrap_or(0);
        occupied.fill(lanes[index]);
    }
    lanes
}
