//! The left operand of a product, which is usually activations.

use bytemuck::{cast_slice, cast_slice_mut};

use super::arithmetic::{AMX_TILE_SIDE, Arithmetic, Number};
use super::encode::{
    INT8_GROUP_VALUES, INT8_GROUP_WORDS, INT16_GROUP_VALUES, INT16_GROUP_WORDS, encode_floats,
    left_offset, quantise_to_int16, quantise_with_offset,
};
use super::lines::{LINE_WORDS, Lines};
use crate::nn::kernels::matrix::Matrix;

/// `[rows, depth]` words, row by row. The kernel broadcasts one word at a time, so it needs no
/// other order, and contiguous rows of f32 are used where they lie.
pub struct PackedLeft<'a> {
    pub(in crate::nn::kernels) arithmetic: Arithmetic,
    pub(in crate::nn::kernels) rows: usize,
    pub(in crate::nn::kernels) depth: usize,
    words: Words<'a>,
    /// The words from the start of one row to the start of the next.
    pub(in crate::nn::kernels) stride: usize,
    /// For integers only: `[rows, groups]`.
    pub(in crate::nn::kernels) scales: Vec<f32>,
}

enum Words<'a> {
    Borrowed(&'a [u32]),
    Encoded(Lines),
}

impl<'a> PackedLeft<'a> {
    /// `matrix` is `[m, k]`.
    pub fn new(arithmetic: Arithmetic, matrix: Matrix<'a>) -> Self {
        if arithmetic.number() == Number::F32 && matrix.has_contiguous_rows() {
            Self::borrowed(arithmetic, matrix)
        } else {
            Self::encoded(arithmetic, matrix)
        }
    }

    pub fn rows(&self) -> usize {
        self.rows
    }

    /// All rows, one after another.
    #[inline(always)]
    pub(in crate::nn::kernels) fn words(&self) -> &[u32] {
        match &self.words {
            Words::Borrowed(words) => words,
            Words::Encoded(lines) => lines,
        }
    }

    fn borrowed(arithmetic: Arithmetic, matrix: Matrix<'a>) -> Self {
        Self {
            arithmetic,
            rows: matrix.rows,
            depth: matrix.columns,
            words: Words::Borrowed(cast_slice(matrix.data)),
            stride: matrix.row_stride,
            scales: Vec::new(),
        }
    }

    fn encoded(arithmetic: Arithmetic, matrix: Matrix<'_>) -> Self {
        let number = arithmetic.number();
        let offset = left_offset(arithmetic.isa());
        let depth = arithmetic.depth_for(matrix.columns);
        let mut stride = depth;
        let mut padded_rows = matrix.rows;
        if arithmetic.uses_amx() {
            // Rows that are an odd number of lines apart do not crowd into a few sets of the cache.
            stride |= LINE_WORDS;
            padded_rows = matrix.rows.next_multiple_of(AMX_TILE_SIDE);
        }
        let mut words = Lines::zeros(padded_rows * stride);
        let mut scales = Vec::new();
        let mut scratch = Vec::new();
        arithmetic.isa().vectorise(
            #[inline(always)]
            || {
                for row in 0..matrix.rows {
                    let row_words = &mut words[row * stride..][..depth];
                    let values = matrix.row(row, &mut scratch);
                    match number {
                        Number::Int8 => encode_int8(values, offset, row_words, &mut scales),
                        Number::Int16 => encode_int16(values, row_words, &mut scales),
                        Number::F32 | Number::Bf16 => encode_floats(number, values, row_words),
                    }
                }
            },
        );
        Self {
            arithmetic,
            rows: matrix.rows,
            depth,
            words: Words::Encoded(words),
            stride,
            scales,
        }
    }
}

/// Writes one row to `words` in int8, and appends the scale of each of its groups to `scales`.
#[inline(always)]
fn encode_int8(row: &[f32], offset: u8, words: &mut [u32], scales: &mut Vec<f32>) {
    let groups = row.chunks(INT8_GROUP_VALUES);
    for (values, words) in groups.zip(words.chunks_mut(INT8_GROUP_WORDS)) {
        scales.push(quantise_with_offset(values, offset, cast_slice_mut(words)));
    }
}

/// The same in int16.
#[inline(always)]
fn encode_int16(row: &[f32], words: &mut [u32], scales: &mut Vec<f32>) {
    let groups = row.chunks(INT16_GROUP_VALUES);
    for (values, words) in groups.zip(words.chunks_mut(INT16_GROUP_WORDS)) {
        scales.push(quantise_to_int16(values, words));
    }
}
