//! Cuts a document into overlapping windows that fit the encoder.

use std::ops::Range;

use super::kernels::isa::Isa;
use super::kernels::rows;
use super::tokenizer::Markers;

/// The dropout of one window in one training step.
#[derive(Clone, Copy)]
pub struct Dropout {
    pub seed: u32,
    pub rate: f32,
}

impl Dropout {
    /// `site` numbers the places in the encoder that have dropout, so that each gets its own mask.
    pub fn key(self, site: usize) -> u32 {
        // A large odd multiplier spreads the site over all bits.
        self.seed ^ (site as u32).wrapping_mul(0x27d4_eb2f)
    }

    /// On the fused path. `offset` is where `values` start among all of the window's at the site.
    pub fn apply(self, isa: Isa, site: usize, offset: usize, values: &mut [f32]) {
        rows::dropout(isa, values, offset, self.key(site), self.rate);
    }
}

#[derive(Clone)]
pub struct Window {
    /// The subwords, between a start marker and an end marker.
    pub ids: Vec<u32>,
    /// For each id, its row among the shape embeddings. The markers have 0.
    pub shapes: Vec<u8>,
    /// The positions in `ids` whose states are used. The rest is context.
    pub core: Range<usize>,
    /// Set in training only.
    pub dropout: Option<Dropout>,
}

/// How a document is cut.
#[derive(Clone, Copy)]
pub struct Windowing {
    /// The most subwords in a window, with its context and markers.
    pub size: usize,
    /// The subwords of context on each side.
    pub context: usize,
    pub markers: Markers,
}

const MARKERS: usize = 2;

impl Windowing {
    /// Windows whose cores are equally long, and cover each subword once. Each subword has an id
    /// and a shape.
    pub fn split(self, ids: &[u32], shapes: &[u8]) -> Vec<Window> {
        let length = ids.len();
        let count = if length + MARKERS <= self.size {
            1
        } else {
            length.div_ceil(self.size - MARKERS - 2 * self.context)
        };
        (0..count)
            .map(|index| index * length / count..(index + 1) * length / count)
            .map(|core| self.window_around(core, ids, shapes))
            .collect()
    }

    fn window_around(self, core: Range<usize>, ids: &[u32], shapes: &[u8]) -> Window {
        let start = core.start.saturating_sub(self.context);
        let end = ids.len().min(core.end + self.context);
        let before_core = 1 + core.start - start;
        Window {
            ids: [&[self.markers.start], &ids[start..end], &[self.markers.end]].concat(),
            shapes: [&[0], &shapes[start..end], &[0]].concat(),
            core: before_core..before_core + core.len(),
            dropout: None,
        }
    }
}

/// Where the cores lie among the rows of all the windows.
pub fn core_rows(windows: &[Window]) -> Vec<usize> {
    let mut rows = Vec::new();
    let mut first_row = 0;
    for window in windows {
        rows.extend(first_row + window.core.start..first_row + window.core.end);
        first_row += window.ids.len();
    }
    rows
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn cores_cover_any_length_once_and_windows_fit() {
        let windowing = Windowing {
            size: 20,
            context: 3,
            markers: Markers { start: 0, end: 0 },
        };
        for length in 1..200 {
            let shapes: Vec<u8> = (2..length + 2).collect();
            let ids: Vec<u32> = shapes.iter().copied().map(u32::from).collect();
            let windows = windowing.split(&ids, &shapes);

            for window in &windows {
                let shapes: Vec<u32> = window.shapes.iter().copied().map(u32::from).collect();
                assert_eq!(shapes, window.ids);
                assert!(window.ids.len() <= 20);
            }
            assert!(windows[1..].iter().all(|window| window.core.start == 4));

            let rows: Vec<u32> = windows
                .iter()
                .flat_map(|window| window.ids.clone())
                .collect();
            let cores: Vec<u32> = core_rows(&windows)
                .into_iter()
                .map(|row| rows[row])
                .collect();
            assert_eq!(cores, ids);
        }
    }
}
