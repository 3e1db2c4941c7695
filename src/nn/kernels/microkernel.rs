//! The loops of the matrix product, written once for every instruction set and type of number.
//!
//! The output is computed a *tile* at a time: `ROWS` rows by `VECTORS` vectors, whose sums stay in
//! registers. Each step along the depth loads one row of the right operand's panel, and multiplies
//! it by one word of each of the tile's left rows. From the outside in, the loops run over
//!
//! 1. panels of the right operand,
//! 2. blocks of the depth, so that this part of the panel stays in the first-level cache,
//! 3. tiles, from the first rows to the last,
//! 4. steps along the depth, which for integers are taken a group at a time.
//!
//! Everything is `#[inline(always)]`, so that it is compiled with the caller's target features and
//! the loops over a tile are unrolled.
#![allow(unsafe_code, unsafe_op_in_unsafe_fn)]

use std::array;
use std::marker::PhantomData;
use std::ops::Range;

use super::pack::{
    INT8_GROUP_WORDS, INT16_GROUP_WORDS, LINE_WORDS, Number, PackedLeft, PackedRight,
};
use super::simd::Vector;

// The values of `NUMBER`, since an enum cannot be a const parameter.
pub const F32: u8 = Number::F32 as u8;
pub const BF16: u8 = Number::Bf16 as u8;
pub const INT16: u8 = Number::Int16 as u8;
pub const INT8: u8 = Number::Int8 as u8;

/// The words in a block of the depth. It holds whole groups of both types of integer.
const DEPTH_BLOCK: usize = INT16_GROUP_WORDS;
const _: () = assert!(DEPTH_BLOCK.is_multiple_of(INT8_GROUP_WORDS));

/// The floats in the largest tile, which is that of AVX-512.
const LARGEST_TILE: usize = 6 * 64;

/// So many tiles share the work of prefetching the next block of a panel.
const PREFETCHING_TILES: usize = 8;

/// `out += a * b`.
///
/// # Safety
/// - The processor has the instructions that `V` uses for `NUMBER`.
/// - Both operands are packed in `NUMBER` and have the same depth, and `b` is packed in panels of
///   `VECTORS * V::LANES` columns.
/// - `a` has at least one row, and its words hold all of its rows.
/// - `out` is `[a.rows, stride]`, with a stride of at least `b.columns`.
#[inline(always)]
pub unsafe fn multiply<V: Vector, const NUMBER: u8, const ROWS: usize, const VECTORS: usize>(
    a: &PackedLeft<'_>,
    b: &PackedRight,
    out: &mut [f32],
) {
    for column in (0..b.columns).step_by(VECTORS * V::LANES) {
        // Only with AVX-512 is a panel wider than a cache line, so only there can the last one be
        // narrower than the rest.
        let lines_left = (b.columns - column).div_ceil(LINE_WORDS);
        match lines_left {
            1 if V::LANES == LINE_WORDS => multiply_panel::<V, NUMBER, ROWS, 1>(a, b, column, out),
            2 if V::LANES == LINE_WORDS => multiply_panel::<V, NUMBER, ROWS, 2>(a, b, column, out),
            3 if V::LANES == LINE_WORDS => multiply_panel::<V, NUMBER, ROWS, 3>(a, b, column, out),
            _ => multiply_panel::<V, NUMBER, ROWS, VECTORS>(a, b, column, out),
        }
    }
}

/// Adds the product of `a` and one panel of `b` to that panel's columns of `out`.
///
/// # Safety
/// As for [`multiply`], and a panel of `VECTORS` vectors starts at `first_column`.
#[inline(always)]
unsafe fn multiply_panel<V: Vector, const NUMBER: u8, const ROWS: usize, const VECTORS: usize>(
    a: &PackedLeft<'_>,
    b: &PackedRight,
    first_column: usize,
    out: &mut [f32],
) {
    let width = VECTORS * V::LANES;
    let columns = width.min(b.columns - first_column);
    let stride = out.len() / a.rows;
    let left = a.words().as_ptr();
    let panel = b.words().as_ptr().add(first_column * b.depth);
    // A tile that overhangs the output is copied here, computed, and copied back.
    let mut edge = [0.0f32; LARGEST_TILE];

    for block_start in (0..a.depth).step_by(DEPTH_BLOCK) {
        let block_end = a.depth.min(block_start + DEPTH_BLOCK);
        // Successive tiles fetch successive parts of the next block, which follows in memory.
        let mut prefetch = panel.wrapping_add(block_end * width);

        for first_row in (0..a.rows).step_by(ROWS) {
            let rows = ROWS.min(a.rows - first_row);
            let corner = first_row * stride + first_column;
            let overhangs = rows < ROWS || first_column + width > stride;
            if overhangs {
                copy_rows(&out[corner..], stride, &mut edge, width, rows, columns);
            }

            let row_indices = array::from_fn(|row| first_row + row.min(rows - 1));
            let tile = Tile::<V, NUMBER, ROWS, VECTORS> {
                row_indices,
                first_column,
                left_rows: row_indices.map(|row| left.add(row * a.stride)),
                panel,
                out: if overhangs {
                    edge.as_mut_ptr()
                } else {
                    out.as_mut_ptr().add(corner)
                },
                out_stride: if overhangs { width } else { stride },
                vector: PhantomData,
            };
            if NUMBER == INT8 || NUMBER == INT16 {
                tile.add_integers(a, b, block_start..block_end, &mut prefetch);
            } else {
                tile.add_floats(block_start..block_end, &mut prefetch);
            }

            if overhangs {
                copy_rows(&edge, width, &mut out[corner..], stride, rows, columns);
            }
        }
    }
}

/// Copies `[rows, columns]` floats between two row-major matrices.
#[inline(always)]
pub fn copy_rows(
    from: &[f32],
    from_stride: usize,
    to: &mut [f32],
    to_stride: usize,
    rows: usize,
    columns: usize,
) {
    for row in 0..rows {
        to[row * to_stride..][..columns].copy_from_slice(&from[row * from_stride..][..columns]);
    }
}

/// Where the operands and the output of one tile lie.
///
/// # Safety
/// Its methods need the instructions of `V`, steps within the operands' depth, and pointers that
/// are valid for the shapes given here.
struct Tile<V, const NUMBER: u8, const ROWS: usize, const VECTORS: usize> {
    /// Its rows of the left operand. A tile that overhangs repeats the last one.
    row_indices: [usize; ROWS],
    first_column: usize,
    /// `[depth]` words for each of `row_indices`.
    left_rows: [*const u32; ROWS],
    /// `[depth, VECTORS]` vectors.
    panel: *const u32,
    /// `[ROWS, VECTORS]` vectors, with `out_stride` floats from row to row.
    out: *mut f32,
    out_stride: usize,
    vector: PhantomData<V>,
}

impl<V: Vector, const NUMBER: u8, const ROWS: usize, const VECTORS: usize>
    Tile<V, NUMBER, ROWS, VECTORS>
{
    const GROUP_WORDS: usize = match NUMBER {
        INT16 => INT16_GROUP_WORDS,
        _ => INT8_GROUP_WORDS,
    };

    /// Adds the products at `steps` to the output, for f32 and bf16.
    #[inline(always)]
    unsafe fn add_floats(&self, steps: Range<usize>, prefetch: &mut *const u32) {
        let mut sums = [[V::splat(0); VECTORS]; ROWS];
        for (row, sums) in sums.iter_mut().enumerate() {
            for (vector, sum) in sums.iter_mut().enumerate() {
                *sum = V::load(self.output(row, vector));
            }
        }
        self.accumulate(&mut sums, steps, prefetch);
        for (row, sums) in sums.iter().enumerate() {
            for (vector, sum) in sums.iter().enumerate() {
                sum.store(self.output(row, vector));
            }
        }
    }

    /// The same for integers, by the formula in [`super::pack`]. `steps` start where a group does.
    #[inline(always)]
    unsafe fn add_integers(
        &self,
        a: &PackedLeft<'_>,
        b: &PackedRight,
        steps: Range<usize>,
        prefetch: &mut *const u32,
    ) {
        let mut start = steps.start;
        while start < steps.end {
            let end = steps.end.min(start + Self::GROUP_WORDS);
            let group = start / Self::GROUP_WORDS;
            let mut sums = match NUMBER {
                INT8 => self.corrections(b, group),
                _ => [[V::splat(0); VECTORS]; ROWS],
            };
            self.accumulate(&mut sums, start..end, prefetch);
            self.add_dequantised(&sums, a, b, group);
            start = end;
        }
    }

    /// What the int8 sums of a group start from. It is the same for every row.
    #[inline(always)]
    unsafe fn corrections(&self, b: &PackedRight, group: usize) -> [[V; VECTORS]; ROWS] {
        let padded_columns = b.scales.len();
        let corrections = b.corrections.as_ptr().add(group * padded_columns);
        let mut sums = [[V::splat(0); VECTORS]; ROWS];
        for sums in &mut sums {
            for (vector, sum) in sums.iter_mut().enumerate() {
                *sum = V::load(corrections.add(self.column(vector)).cast());
            }
        }
        sums
    }

    /// Adds the integer sums of a group to the output, times the scales of both operands.
    #[inline(always)]
    unsafe fn add_dequantised(
        &self,
        sums: &[[V; VECTORS]; ROWS],
        a: &PackedLeft<'_>,
        b: &PackedRight,
        group: usize,
    ) {
        let groups = a.depth.div_ceil(Self::GROUP_WORDS);
        for (row, sums) in sums.iter().enumerate() {
            let row_scales = a.scales.as_ptr().add(self.row_indices[row] * groups);
            for (vector, sum) in sums.iter().enumerate() {
                let row_scale = V::splat(*row_scales.add(group).cast());
                let column_scales = V::load(b.scales.as_ptr().add(self.column(vector)).cast());
                let output = self.output(row, vector);
                V::load(output)
                    .fma(sum.dequantise(column_scales), row_scale)
                    .store(output);
            }
        }
    }

    /// The innermost loop: at each step, adds the outer product of the left words and the panel's
    /// row to `sums`.
    #[inline(always)]
    unsafe fn accumulate(
        &self,
        sums: &mut [[V; VECTORS]; ROWS],
        steps: Range<usize>,
        prefetch: &mut *const u32,
    ) {
        for step in steps {
            let mut panel_row = [V::splat(0); VECTORS];
            for (vector, right) in panel_row.iter_mut().enumerate() {
                *right = V::load(self.panel.add((step * VECTORS + vector) * V::LANES));
            }
            V::prefetch(*prefetch);
            *prefetch = prefetch.wrapping_add(VECTORS * V::LANES / PREFETCHING_TILES);

            for (sums, left_row) in sums.iter_mut().zip(self.left_rows) {
                let left = V::splat(*left_row.add(step));
                for (sum, &right) in sums.iter_mut().zip(&panel_row) {
                    *sum = match NUMBER {
                        INT8 => sum.dot_bytes(left, right),
                        INT16 => sum.dot_int16(left, right),
                        BF16 => sum.dot_bf16(left, right),
                        _ => sum.fma(left, right),
                    };
                }
            }
        }
    }

    /// The column of the right operand at which one of the tile's vectors starts.
    #[inline(always)]
    fn column(&self, vector: usize) -> usize {
        self.first_column + vector * V::LANES
    }

    #[inline(always)]
    unsafe fn output(&self, row: usize, vector: usize) -> *mut u32 {
        let offset = row * self.out_stride + vector * V::LANES;
        self.out.add(offset).cast()
    }
}
