//! The loops of the matrix product for AMX: over panels, over tiles of 32 by 32 outputs, and along
//! the depth in steps of 16 words.
//!
//! Everything is `#[inline(always)]`, so that it is compiled with the features of [`multiply`].
#![allow(unsafe_code, unsafe_op_in_unsafe_fn)]

use std::ops::Range;

use super::registers::{Operands, REGISTER_SIDE, Registers};
use crate::nn::kernels::microkernel::copy_rows;
use crate::nn::kernels::pack::{
    AMX_TILE_SIDE as SIDE, INT8_GROUP_WORDS, LINE_WORDS, Number, PackedLeft, PackedRight,
    padded_width,
};
use crate::nn::kernels::simd::{Avx512, Vector};

/// `[SIDE, SIDE]` values, whose rows are whole cache lines.
#[repr(align(64))]
struct TileBuffer<T>([T; SIDE * SIDE]);

/// `out += a * b`.
///
/// # Safety
/// - AMX is usable.
/// - Both operands are packed for AMX in the same type of number, and have the same depth.
/// - `a` has at least one row, and `out` is `[a.rows, stride]` with a stride of at least `b.columns`.
#[target_feature(enable = "avx512f")]
pub unsafe fn multiply(a: &PackedLeft<'_>, b: &PackedRight, out: &mut [f32]) {
    let mut registers = Registers::configure();
    let stride = out.len() / a.rows;
    // Int8 adds to a tile once for each group, and rows of `out` that lie far apart would evict
    // each other from the cache.
    let is_in_place = a.arithmetic.number() != Number::Int8;
    // Any other tile, and one that overhangs the output, is copied here, computed, and copied back.
    let mut copy = TileBuffer([0.0; SIDE * SIDE]);
    let mut sums = TileBuffer([0; SIDE * SIDE]);

    for first_column in (0..b.columns).step_by(SIDE) {
        let columns = SIDE.min(b.columns - first_column);
        for first_row in (0..a.rows).step_by(SIDE) {
            let rows = SIDE.min(a.rows - first_row);
            let corner = &mut out[first_row * stride + first_column..];
            let tile = Tile {
                a,
                b,
                first_row,
                first_column,
                rows,
                panel_width: padded_width(columns),
            };
            if is_in_place && rows == SIDE && columns == SIDE {
                tile.add(&mut registers, &mut sums, corner, stride);
            } else {
                copy_rows(corner, stride, &mut copy.0, SIDE, rows, columns);
                tile.add(&mut registers, &mut sums, &mut copy.0, SIDE);
                copy_rows(&copy.0, SIDE, corner, stride, rows, columns);
            }
        }
    }
}

/// One tile of the product.
///
/// # Safety
/// Its methods have the contract of [`multiply`], and need an `out` that holds `[SIDE, SIDE]`
/// floats with `stride` floats from row to row.
struct Tile<'a> {
    a: &'a PackedLeft<'a>,
    b: &'a PackedRight,
    first_row: usize,
    first_column: usize,
    /// Those of its rows that are not padding.
    rows: usize,
    /// `SIDE`, or half of it for a narrow last panel.
    panel_width: usize,
}

impl Tile<'_> {
    #[inline(always)]
    unsafe fn add(
        &self,
        registers: &mut Registers,
        sums: &mut TileBuffer<u32>,
        out: &mut [f32],
        stride: usize,
    ) {
        let out = out.as_mut_ptr().cast();
        if self.a.arithmetic.number() == Number::Int8 {
            self.add_int8(registers, sums, out, stride);
        } else {
            self.add_bf16(registers, out, stride);
        }
    }

    #[inline(always)]
    unsafe fn add_bf16(&self, registers: &mut Registers, out: *mut u32, stride: usize) {
        registers.load_sums(out, stride);
        for step in (0..self.a.depth).step_by(REGISTER_SIDE) {
            self.prefetch_next_panel(step);
            registers.add_bf16_product(self.operands(step));
        }
        registers.store_sums(out, stride);
    }

    /// By the formula in [`crate::nn::kernels::pack`]. The vector units scale one group's sums
    /// while AMX multiplies the next group.
    #[inline(always)]
    unsafe fn add_int8(
        &self,
        registers: &mut Registers,
        sums: &mut TileBuffer<u32>,
        out: *mut u32,
        stride: usize,
    ) {
        let groups = self.a.depth.div_ceil(INT8_GROUP_WORDS);
        self.sum_group(registers, 0);
        for group in 0..groups {
            registers.store_sums(sums.0.as_mut_ptr(), SIDE);
            self.sum_group(registers, group + 1);
            self.add_dequantised(sums, group, out, stride);
        }
    }

    /// Leaves a group's sums in the registers. Past the last group they are zero.
    #[inline(always)]
    unsafe fn sum_group(&self, registers: &mut Registers, group: usize) {
        registers.zero_sums();
        for step in self.group_words(group).step_by(REGISTER_SIDE) {
            self.prefetch_next_panel(step);
            registers.add_int8_product(self.operands(step));
        }
    }

    #[inline(always)]
    fn group_words(&self, group: usize) -> Range<usize> {
        let start = group * INT8_GROUP_WORDS;
        start..self.a.depth.min(start + INT8_GROUP_WORDS)
    }

    /// Adds a group's sums to the output, times the scales of both operands. It rounds as the
    /// other kernels do.
    #[inline(always)]
    unsafe fn add_dequantised(
        &self,
        sums: &TileBuffer<u32>,
        group: usize,
        out: *mut u32,
        stride: usize,
    ) {
        let groups = self.a.depth.div_ceil(INT8_GROUP_WORDS);
        let row_scales = self.a.scales.as_ptr().add(self.first_row * groups + group);
        let column_scales = self.b.scales.as_ptr().add(self.first_column);
        let column_scales = [
            Avx512::load(column_scales.cast()),
            Avx512::load(column_scales.add(self.second_half()).cast()),
        ];
        for row in 0..self.rows {
            let row_scale = Avx512::splat(*row_scales.add(row * groups).cast());
            for (half, &column_scales) in column_scales.iter().enumerate() {
                let column = half * REGISTER_SIDE;
                let sum = Avx512::load(sums.0.as_ptr().add(row * SIDE + column));
                let output = out.add(row * stride + column);
                Avx512::load(output)
                    .fma(sum.dequantise(column_scales), row_scale)
                    .store(output);
            }
        }
    }

    /// The operands from word `step` of the depth on.
    #[inline(always)]
    unsafe fn operands(&self, step: usize) -> Operands {
        let left_rows = self.a.words().as_ptr().add(self.first_row * self.a.stride);
        let right = self.panel().add(step * self.panel_width);
        Operands {
            left: left_rows.add(step),
            left_stride: self.a.stride,
            right: [right, right.add(self.second_half())],
            right_stride: self.panel_width,
        }
    }

    /// The column at which the panel's second half starts. A narrow panel has none, so its first
    /// half is multiplied again, and the result is not used.
    #[inline(always)]
    fn second_half(&self) -> usize {
        self.panel_width - REGISTER_SIDE
    }

    #[inline(always)]
    unsafe fn panel(&self) -> *const u32 {
        let start = self.first_column * self.b.depth;
        self.b.words().as_ptr().add(start)
    }

    /// Weights come from memory, which is slower than AMX. So the first tiles of a panel each fetch
    /// a part of the next one.
    #[inline(always)]
    unsafe fn prefetch_next_panel(&self, step: usize) {
        const PARTS: usize = 3;
        const STEP_LINES: usize = REGISTER_SIDE * SIDE / LINE_WORDS;
        const PART_LINES: usize = STEP_LINES.div_ceil(PARTS);
        let part = self.first_row / SIDE;
        if part < PARTS {
            let first_line = (part * self.b.depth + step) / REGISTER_SIDE * PART_LINES;
            let next_panel = self.panel().wrapping_add(SIDE * self.b.depth);
            for line in first_line..first_line + PART_LINES {
                Avx512::prefetch(next_panel.wrapping_add(line * LINE_WORDS));
            }
        }
    }
}
