//! Windows that are padded to one length.

use candle_core::{Result, Tensor};

use crate::nn::backend::Backend;
use crate::nn::portable::ops::multiply;
use crate::nn::window::Window;

/// Added to the attention scores of padding.
const MASKED: f32 = -1e9;

pub struct Batch<'a> {
    pub windows: &'a [Window],
    pub length: usize,
    backend: &'a Backend,
}

impl<'a> Batch<'a> {
    pub fn new(windows: &'a [Window], backend: &'a Backend) -> Self {
        let lengths = windows.iter().map(|window| window.ids.len());
        Self {
            windows,
            length: lengths.max().unwrap_or(0),
            backend,
        }
    }

    /// `[windows * length]`, with a value for each window and column.
    pub fn values<T>(&self, value: impl Fn(&Window, usize) -> T) -> Vec<T> {
        let mut values = Vec::with_capacity(self.windows.len() * self.length);
        for window in self.windows {
            values.extend((0..self.length).map(|column| value(window, column)));
        }
        values
    }

    /// `[windows, 1, 1, length]`.
    pub fn attention_mask(&self) -> Result<Tensor> {
        let mask = self.values(|window, column| {
            let is_padding = column >= window.ids.len();
            if is_padding { MASKED } else { 0.0 }
        });
        let shape = (self.windows.len(), 1, 1, self.length);
        self.backend.bus.upload(mask, shape)
    }

    /// The indices of the rows that are no padding.
    pub fn real_rows(&self) -> Vec<usize> {
        let mut rows = Vec::new();
        for (index, window) in self.windows.iter().enumerate() {
            let first_row = index * self.length;
            rows.extend(first_row..first_row + window.ids.len());
        }
        rows
    }

    /// Each window gets the same mask in whatever batch it is.
    pub fn dropout(&self, x: &Tensor, site: usize) -> Result<Tensor> {
        let mut dropouts = self.windows.iter().filter_map(|window| window.dropout);
        if dropouts.all(|dropout| dropout.rate == 0.0) {
            return Ok(x.clone());
        }
        let window_size = x.elem_count() / self.windows.len();
        let mut masks = Vec::new();
        for window in self.windows {
            let dropout = window.dropout.expect("in training, every window has it");
            masks.push(self.backend.portable_dropout_mask(
                dropout.key(site),
                dropout.rate,
                window_size,
            )?);
        }
        multiply(x, &Tensor::cat(&masks, 0)?.reshape(x.shape())?)
    }
}
