//! Cuts a document into overlapping windows that fit the encoder.

use std::ops::Range;

use super::cpu::isa::Isa;
use super::cpu::rows;

/// The dropout of one window in one training step. Both encoder paths derive the same masks from it.
#[derive(Clone, Copy)]
pub struct Dropout {
    pub seed: u32,
    pub rate: f32,
}

impl Dropout {
    /// `site` is 0 after attention and 1 after the feed-forward part.
    pub fn apply(
        self,
        isa: Isa,
        layer: usize,
        site: usize,
        first_position: usize,
        values: &mut [f32],
    ) {
        let key = self.seed ^ ((2 * layer + site) as u32).wrapping_mul(0x27d4_eb2f);
        rows::dropout(isa, values, first_position, key, self.rate);
    }
}

#[derive(Clone)]
pub struct Window {
    /// With the start and end marks.
    pub ids: Vec<u32>,
    /// For each id, its row in the encoder's table of shapes.
    pub shapes: Vec<u8>,
    /// The positions in `ids` whose states are used; the rest is context.
    pub core: Range<usize>,
    /// Set in training only.
    pub dropout: Option<Dropout>,
}

/// Windows of at most `size` pieces in all, whose cores are equally long and cover `ids` once.
pub fn split(
    ids: &[u32],
    (start_mark, end_mark): (u32, u32),
    size: usize,
    context: usize,
) -> Vec<Window> {
    let count = if ids.len() + 2 <= size {
        1
    } else {
        ids.len().div_ceil(size - 2 - 2 * context)
    };
    let window = |index: usize| {
        let (start, end) = (index * ids.len() / count, (index + 1) * ids.len() / count);
        let (from, to) = (start.saturating_sub(context), ids.len().min(end + context));
        let ids = [&[start_mark], &ids[from..to], &[end_mark]].concat();
        Window {
            shapes: vec![0; ids.len()],
            ids,
            core: start - from + 1..end - from + 1,
            dropout: None,
        }
    };
    (0..count).map(window).collect()
}

/// Gives each piece of the windows its shape. Their marks keep shape 0.
pub fn shape(windows: &mut [Window], shapes: &[u8]) {
    let mut start = 0;
    for window in windows {
        let (from, inner) = (start + 1 - window.core.start, window.ids.len() - 2);
        window.shapes[1..=inner].copy_from_slice(&shapes[from..from + inner]);
        start += window.core.len();
    }
}

/// Where the cores lie among the windows' rows.
pub fn core_rows(windows: &[Window]) -> Vec<usize> {
    let (mut rows, mut start) = (Vec::new(), 0);
    for window in windows {
        rows.extend(start + window.core.start..start + window.core.end);
        start += window.ids.len();
    }
    rows
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn cores_cover_any_length_once_and_windows_fit() {
        for length in 1..200 {
            let ids: Vec<u32> = (2..length + 2).collect();
            let mut windows = split(&ids, (0, 0), 20, 3);
            shape(
                &mut windows,
                &ids.iter().map(|&id| id as u8).collect::<Vec<_>>(),
            );
            assert!(windows.iter().all(|window| {
                window
                    .shapes
                    .iter()
                    .map(|&s| u32::from(s))
                    .eq(window.ids.clone())
            }));
            let all: Vec<u32> = windows
                .iter()
                .flat_map(|window| window.ids.clone())
                .collect();
            assert_eq!(
                core_rows(&windows)
                    .into_iter()
                    .map(|row| all[row])
                    .collect::<Vec<_>>(),
                ids
            );
            assert!(windows.iter().all(|window| window.ids.len() <= 20));
            assert!(windows[1..].iter().all(|window| window.core.start == 4));
        }
    }
}
