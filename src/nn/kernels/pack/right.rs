//! The right operand of a product, which is usually weights that are packed once.

use std::ops::Range;

use bytemuck::{cast_slice, cast_slice_mut};

use super::arithmetic::{Arithmetic, Number};
use super::encode::{
    INT8_GROUP_WORDS, encode_floats, left_offset, quantise, quantise_to_int16, to_bf16,
};
use super::lines::{LINE_WORDS, Lines};
use crate::nn::kernels::matrix::Matrix;

/// `columns`, rounded up to whole vectors of any instruction set.
#[inline(always)]
pub fn padded_width(columns: usize) -> usize {
    columns.next_multiple_of(LINE_WORDS)
}

/// `[depth, columns]` words, cut into *panels* that are as wide as the kernel's tile.
///
/// Each panel is stored row by row, so the kernel reads it straight through. With `w(d, c)` for the
/// word at depth `d` in column `c`, and panels of 16 columns, the order is
///
/// ```text
/// w(0, 0)  .. w(0, 15)   w(1, 0)  .. w(1, 15)   ..   the first panel
/// w(0, 16) .. w(0, 31)   w(1, 16) .. w(1, 31)   ..   the second panel
/// ```
///
/// So the panel whose first column is `c` starts at word `c * depth`. The last panel may have fewer
/// columns, and is filled with zeros to their [`padded_width`].
pub struct PackedRight {
    pub(in crate::nn::kernels) arithmetic: Arithmetic,
    pub(in crate::nn::kernels) columns: usize,
    pub(in crate::nn::kernels) depth: usize,
    buffer: Lines,
    /// For integers only: `[padded columns]`.
    pub(in crate::nn::kernels) scales: Vec<f32>,
    /// For int8 only: `[groups, padded columns]`. They cancel the offset of the left operand.
    pub(in crate::nn::kernels) corrections: Vec<i32>,
}

impl PackedRight {
    /// `matrix` is `[k, n]`.
    pub fn new(arithmetic: Arithmetic, matrix: Matrix<'_>) -> Self {
        let mut packed = Self::zeros(arithmetic, matrix.rows, matrix.columns);
        arithmetic.isa().vectorise(
            #[inline(always)]
            || packed.fill(matrix),
        );
        packed
    }

    pub fn columns(&self) -> usize {
        self.columns
    }

    /// All panels, one after another.
    #[inline(always)]
    pub(in crate::nn::kernels) fn words(&self) -> &[u32] {
        &self.buffer
    }

    fn zeros(arithmetic: Arithmetic, rows: usize, columns: usize) -> Self {
        let depth = arithmetic.depth_for(rows);
        let padded_columns = padded_width(columns);
        let mut packed = Self {
            arithmetic,
            columns,
            depth,
            buffer: Lines::zeros(padded_columns * depth),
            scales: Vec::new(),
            corrections: Vec::new(),
        };
        if arithmetic.number().is_quantised() {
            packed.scales = vec![0.0; padded_columns];
        }
        if arithmetic.number() == Number::Int8 {
            packed.corrections = vec![0; depth.div_ceil(INT8_GROUP_WORDS) * padded_columns];
        }
        packed
    }

    #[inline(always)]
    fn fill(&mut self, matrix: Matrix<'_>) {
        let panel_width = self.arithmetic.panel_width();
        // Integers need a whole column at a time, to find its scale.
        let by_rows = matrix.has_contiguous_rows() && !self.arithmetic.number().is_quantised();
        for first_column in (0..matrix.columns).step_by(panel_width) {
            let columns = panel_width.min(matrix.columns - first_column);
            let panel = matrix.narrow_columns(first_column, columns);
            if by_rows {
                self.fill_panel_by_rows(first_column, panel);
            } else {
                self.fill_panel_by_columns(first_column, panel);
            }
        }
    }

    /// Where the panel with this first column and padded width lies in `buffer`.
    #[inline(always)]
    fn panel_range(&self, first_column: usize, width: usize) -> Range<usize> {
        let start = first_column * self.depth;
        start..start + width * self.depth
    }

    /// For f32 and bf16, from contiguous rows.
    #[inline(always)]
    fn fill_panel_by_rows(&mut self, first_column: usize, panel: Matrix<'_>) {
        let number = self.arithmetic.number();
        let width = padded_width(panel.columns);
        let range = self.panel_range(first_column, width);
        let steps = self.buffer[range].chunks_exact_mut(width);
        for (step, words) in steps.take(number.words_for(panel.rows)).enumerate() {
            if number == Number::F32 {
                for (word, value) in words.iter_mut().zip(panel.contiguous_row(step)) {
                    *word = value.to_bits();
                }
            } else {
                interleave_bf16(panel, 2 * step, words);
            }
        }
    }

    /// For any type of number and any strides.
    #[inline(always)]
    fn fill_panel_by_columns(&mut self, first_column: usize, panel: Matrix<'_>) {
        let number = self.arithmetic.number();
        let width = padded_width(panel.columns);
        let padded_columns = padded_width(self.columns);
        let offset = left_offset(self.arithmetic.isa());
        let range = self.panel_range(first_column, width);
        let packed = &mut self.buffer[range];
        let transposed = panel.t();
        let mut encoded = vec![0u32; self.depth];
        let mut scratch = Vec::new();

        for column in 0..panel.columns {
            let values = transposed.row(column, &mut scratch);
            if number == Number::Int8 {
                self.scales[first_column + column] = quantise(values, cast_slice_mut(&mut encoded));
                for (group, words) in encoded.chunks(INT8_GROUP_WORDS).enumerate() {
                    let index = group * padded_columns + first_column + column;
                    self.corrections[index] = correction(offset, cast_slice(words));
                }
            } else if number == Number::Int16 {
                self.scales[first_column + column] = quantise_to_int16(values, &mut encoded);
            } else {
                encode_floats(number, values, &mut encoded);
            }
            // The compiler unrolls this as `for_each`, and not as a `for` loop.
            let steps = packed.chunks_exact_mut(width).zip(&encoded);
            steps.for_each(|(words, &word)| words[column] = word);
        }
    }
}

/// What cancels the left operand's `offset` in its dot product with `bytes`.
#[inline(always)]
fn correction(offset: u8, bytes: &[i8]) -> i32 {
    let sum: i32 = bytes.iter().map(|&byte| i32::from(byte)).sum();
    -i32::from(offset) * sum
}

/// Writes row `first_row` to the low halves of `words`, and the next row, if any, to the high ones.
#[inline(always)]
fn interleave_bf16(panel: Matrix<'_>, first_row: usize, words: &mut [u32]) {
    let lows = panel.contiguous_row(first_row);
    if first_row + 1 < panel.rows {
        let highs = panel.contiguous_row(first_row + 1);
        for ((word, &low), &high) in words.iter_mut().zip(lows).zip(highs) {
            *word = u32::from(to_bf16(low)) | u32::from(to_bf16(high)) << 16;
        }
    } else {
        for (word, &low) in words.iter_mut().zip(lows) {
            *word = u32::from(to_bf16(low));
        }
    }
}
