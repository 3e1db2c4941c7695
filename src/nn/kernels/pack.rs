//! The operands of a matrix product, laid out for the kernel.
//!
//! The inner dimension is cut into 32-bit words of one f32, two bf16 or four int8, so one kernel serves all three.

use std::borrow::Cow;

use bytemuck::{cast_slice, cast_slice_mut};

use super::isa::Isa;

/// Words of an int8 row that share a scale. A scale per row would let RoBERTa's few huge channels drown the rest.
pub const GROUP: usize = 32;
/// Words in a cache line.
pub const LINE: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Number {
    F32,
    Bf16,
    Int8,
}

/// An instruction set and the kind of number that it multiplies.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Arithmetic {
    pub isa: Isa,
    pub number: Number,
}

impl Arithmetic {
    /// Processors without bf16 products use f32 for them.
    pub fn new(isa: Isa, number: Number) -> Self {
        Self {
            isa,
            number: if number == Number::Bf16 && !isa.has_bf16() {
                Number::F32
            } else {
                number
            },
        }
    }

    /// For products of two activations, which int8 would serve badly.
    pub fn float(self) -> Self {
        if self.number == Number::Int8 {
            Self::new(self.isa, Number::Bf16)
        } else {
            self
        }
    }

    fn words(self, values: usize) -> usize {
        values.div_ceil(match self.number {
            Number::F32 => 1,
            Number::Bf16 => 2,
            Number::Int8 => 4,
        })
    }
}

/// A strided view of floats.
#[derive(Clone, Copy)]
pub struct Matrix<'a> {
    pub data: &'a [f32],
    pub rows: usize,
    pub columns: usize,
    pub row_step: usize,
    pub column_step: usize,
}

impl<'a> Matrix<'a> {
    /// Row-major.
    pub fn new(data: &'a [f32], columns: usize) -> Self {
        Self {
            data,
            rows: data.len() / columns,
            columns,
            row_step: columns,
            column_step: 1,
        }
    }

    pub fn t(self) -> Self {
        let Self {
            data,
            rows,
            columns,
            row_step,
            column_step,
        } = self;
        Self {
            data,
            rows: columns,
            columns: rows,
            row_step: column_step,
            column_step: row_step,
        }
    }

    pub fn row_range(self, first: usize, rows: usize) -> Self {
        Self {
            data: &self.data[first * self.row_step..],
            rows,
            ..self
        }
    }

    pub fn column_range(self, first: usize, columns: usize) -> Self {
        self.t().row_range(first, columns).t()
    }

    /// One row, gathered into `spare` if it is not contiguous.
    #[inline(always)]
    fn row<'s>(&'s self, row: usize, spare: &'s mut Vec<f32>) -> &'s [f32] {
        let data = &self.data[row * self.row_step..];
        if self.column_step == 1 {
            return &data[..self.columns];
        }
        spare.clear();
        spare.extend((0..self.columns).map(|column| data[column * self.column_step]));
        spare
    }
}

#[inline(always)]
fn bf16(value: f32) -> u16 {
    (value.to_bits().wrapping_add(0x8000) >> 16) as u16
}

/// Rounds to -127..=127, adds `offset`, and returns the scale.
#[inline(always)]
pub fn quantise(values: &[f32], offset: u8, bytes: &mut [u8]) -> f32 {
    // Adding this leaves the nearest integer in the low bits.
    const ROUND: f32 = 12_582_912.0;
    let largest = f32::from_bits(
        values
            .iter()
            .fold(0, |most, value| most.max(value.to_bits() & 0x7fff_ffff)),
    );
    let inverse = if largest > 1e-30 {
        127.0 / largest
    } else {
        0.0
    };
    for (byte, value) in bytes.iter_mut().zip(values) {
        *byte = (value * inverse + ROUND).to_bits() as u8 ^ offset;
    }
    largest / 127.0
}

#[inline(always)]
fn encode_floats(number: Number, values: &[f32], words: &mut [u32]) {
    if number == Number::F32 {
        words.copy_from_slice(cast_slice(values));
    } else {
        cast_slice_mut::<_, u16>(words)
            .iter_mut()
            .zip(values)
            .for_each(|(half, &value)| *half = bf16(value));
    }
}

/// The left operand, `[rows, depth]`, row by row.
pub struct Left<'a> {
    pub arithmetic: Arithmetic,
    pub rows: usize,
    pub depth: usize,
    pub words: Cow<'a, [u32]>,
    pub stride: usize,
    /// For int8, `[rows, groups]`.
    pub scales: Vec<f32>,
}

impl<'a> Left<'a> {
    pub fn new(arithmetic: Arithmetic, matrix: Matrix<'a>) -> Self {
        let (rows, depth) = (matrix.rows, arithmetic.words(matrix.columns));
        let mut scales = Vec::new();
        if arithmetic.number == Number::F32 && matrix.column_step == 1 {
            let words = Cow::Borrowed(cast_slice(matrix.data));
            return Self {
                arithmetic,
                rows,
                depth,
                words,
                stride: matrix.row_step,
                scales,
            };
        }
        let (mut words, mut spare) = (vec![0; rows * depth], Vec::new());
        let offset = if arithmetic.isa.unsigned_bytes() {
            128
        } else {
            0
        };
        arithmetic.isa.vectorise(
            #[inline(always)]
            || {
                for (row, words) in words.chunks_exact_mut(depth).enumerate() {
                    let values = matrix.row(row, &mut spare);
                    if arithmetic.number != Number::Int8 {
                        encode_floats(arithmetic.number, values, words);
                        continue;
                    }
                    for (values, words) in values.chunks(4 * GROUP).zip(words.chunks_mut(GROUP)) {
                        scales.push(quantise(values, offset, cast_slice_mut(words)));
                    }
                }
            },
        );
        Self {
            arithmetic,
            rows,
            depth,
            words: Cow::Owned(words),
            stride: depth,
            scales,
        }
    }
}

/// The right operand, `[depth, columns]`, as panels of `[depth, panel width]` words.
pub struct Right {
    pub arithmetic: Arithmetic,
    pub columns: usize,
    pub depth: usize,
    buffer: Vec<u32>,
    /// Where the first cache line of `buffer` starts.
    start: usize,
    /// For int8, one per padded column.
    pub scales: Vec<f32>,
    /// For int8, `[groups, padded columns]`: what cancels the 128 added to the left operand.
    pub corrections: Vec<i32>,
}

impl Right {
    pub fn new(arithmetic: Arithmetic, matrix: Matrix<'_>) -> Self {
        let (columns, depth) = (matrix.columns, arithmetic.words(matrix.rows));
        let padded = columns.next_multiple_of(LINE);
        let buffer = vec![0u32; padded * depth + LINE];
        let start = buffer.as_ptr().align_offset(4 * LINE).min(LINE);
        let mut packed = Self {
            arithmetic,
            columns,
            depth,
            buffer,
            start,
            scales: vec![],
            corrections: vec![],
        };
        if arithmetic.number == Number::Int8 {
            packed.scales = vec![0.0; padded];
            packed.corrections = vec![0; depth.div_ceil(GROUP) * padded];
        }
        arithmetic.isa.vectorise(
            #[inline(always)]
            || {
                for first in (0..columns).step_by(arithmetic.isa.panel()) {
                    let panel =
                        matrix.column_range(first, arithmetic.isa.panel().min(columns - first));
                    if matrix.column_step == 1 && arithmetic.number != Number::Int8 {
                        packed.fill_from_rows(first, panel);
                    } else {
                        packed.fill_from_columns(first, panel);
                    }
                }
            },
        );
        packed
    }

    pub fn words(&self) -> &[u32] {
        &self.buffer[self.start..]
    }

    #[inline(always)]
    fn fill_from_rows(&mut self, first: usize, panel: Matrix<'_>) {
        let width = panel.columns.next_multiple_of(LINE);
        let words = &mut self.buffer[self.start + first * self.depth..][..width * self.depth];
        let row = |row: usize| &panel.data[row * panel.row_step..][..panel.columns];
        for (step, words) in words.chunks_exact_mut(width).enumerate() {
            if self.arithmetic.number == Number::F32 {
                words
                    .iter_mut()
                    .zip(row(step))
                    .for_each(|(word, value)| *word = value.to_bits());
            } else if 2 * step + 1 < panel.rows {
                for ((word, &low), &high) in
                    words.iter_mut().zip(row(2 * step)).zip(row(2 * step + 1))
                {
                    *word = u32::from(bf16(low)) | u32::from(bf16(high)) << 16;
                }
            } else {
                words
                    .iter_mut()
                    .zip(row(2 * step))
                    .for_each(|(word, &low)| *word = u32::from(bf16(low)));
            }
        }
    }

    #[inline(always)]
    fn fill_from_columns(&mut self, first: usize, panel: Matrix<'_>) {
        let (width, padded) = (
            panel.columns.next_multiple_of(LINE),
            self.columns.next_multiple_of(LINE),
        );
        let words = &mut self.buffer[self.start + first * self.depth..][..width * self.depth];
        let (columns, mut encoded, mut spare) = (panel.t(), vec![0u32; self.depth], Vec::new());
        for column in 0..panel.columns {
            let values = columns.row(column, &mut spare);
            if self.arithmetic.number == Number::Int8 {
                self.scales[first + column] = quantise(values, 0, cast_slice_mut(&mut encoded));
                let offset = if self.arithmetic.isa.unsigned_bytes() {
                    128
                } else {
                    0
                };
                for (group, bytes) in cast_slice::<_, i8>(&encoded).chunks(4 * GROUP).enumerate() {
                    let sum: i32 = bytes.iter().map(|&byte| i32::from(byte)).sum();
                    self.corrections[group * padded + first + column] = -offset * sum;
                }
            } else {
                encode_floats(self.arithmetic.number, values, &mut encoded);
            }
            words
                .chunks_exact_mut(width)
                .zip(&encoded)
                .for_each(|(step, &word)| step[column] = word);
        }
    }
}
