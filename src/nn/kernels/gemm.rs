//! The matrix product: register tiles over packed operands, on one thread.
#![allow(unsafe_code, unsafe_op_in_unsafe_fn)]

use super::isa::Level;
use super::pack::{Arithmetic, GROUP, LINE, Left, Matrix, Number, Right};
use super::simd::{self, Vector};

/// Words of the inner dimension in one pass over the rows, so that the panel stays in the first-level cache.
const DEPTH_BLOCK: usize = 4 * GROUP;
/// Room for the largest tile.
const TILE: usize = 6 * 64;

/// `out += a * b`, packing both for this one product.
pub fn add_product(arithmetic: Arithmetic, a: Matrix<'_>, b: Matrix<'_>, out: &mut [f32]) {
    gemm(&Left::new(arithmetic, a), &Right::new(arithmetic, b), out);
}

/// `out += a * b`. `out` is `[a.rows, stride]`, with a stride of at least `b.columns`.
pub fn gemm(a: &Left<'_>, b: &Right, out: &mut [f32]) {
    if a.rows == 0 {
        return;
    }
    assert!(
        a.arithmetic == b.arithmetic && a.depth == b.depth,
        "operands do not match"
    );
    assert!(
        out.len().is_multiple_of(a.rows) && out.len() / a.rows >= b.columns,
        "the output has the wrong shape"
    );
    assert!(
        a.words.len() >= (a.rows - 1) * a.stride + a.depth,
        "the left operand is cut short"
    );
    // SAFETY: the shapes were just checked, and an `Isa` proves that the processor has its instructions.
    unsafe {
        match a.arithmetic.isa.level() {
            Level::Plain => by_number::<simd::Plain, 2, 4>(a, b, out),
            #[cfg(target_arch = "x86_64")]
            Level::Avx2 => avx2(a, b, out),
            #[cfg(target_arch = "x86_64")]
            Level::AvxVnni => avx_vnni(a, b, out),
            #[cfg(target_arch = "x86_64")]
            Level::Avx512 | Level::Avx512Bf16 if a.arithmetic.number != Number::Bf16 => {
                avx512(a, b, out)
            }
            #[cfg(target_arch = "x86_64")]
            Level::Avx512 | Level::Avx512Bf16 => avx512_bf16(a, b, out),
            #[cfg(target_arch = "aarch64")]
            Level::Neon => neon(a, b, out),
        }
    }
}

const F32: u8 = Number::F32 as u8;
const BF16: u8 = Number::Bf16 as u8;
const INT8: u8 = Number::Int8 as u8;

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2,fma")]
unsafe fn avx2(a: &Left<'_>, b: &Right, out: &mut [f32]) {
    match a.arithmetic.number {
        // Without VNNI a byte product needs spare registers.
        Number::Int8 => panels::<simd::x86::Avx2<false>, INT8, 4, 2>(a, b, out),
        _ => panels::<simd::x86::Avx2<false>, F32, 6, 2>(a, b, out),
    }
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2,fma,avxvnni")]
unsafe fn avx_vnni(a: &Left<'_>, b: &Right, out: &mut [f32]) {
    by_number::<simd::x86::Avx2<true>, 6, 2>(a, b, out);
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx512f,avx512vnni")]
unsafe fn avx512(a: &Left<'_>, b: &Right, out: &mut [f32]) {
    by_number::<simd::x86::Avx512, 6, 4>(a, b, out);
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx512f,avx512bf16")]
unsafe fn avx512_bf16(a: &Left<'_>, b: &Right, out: &mut [f32]) {
    panels::<simd::x86::Avx512, BF16, 6, 4>(a, b, out);
}

#[cfg(target_arch = "aarch64")]
#[target_feature(enable = "dotprod")]
unsafe fn neon(a: &Left<'_>, b: &Right, out: &mut [f32]) {
    by_number::<simd::arm::Neon, 6, 4>(a, b, out);
}

#[inline(always)]
unsafe fn by_number<V: Vector, const ROWS: usize, const WIDE: usize>(
    a: &Left<'_>,
    b: &Right,
    out: &mut [f32],
) {
    match a.arithmetic.number {
        Number::Int8 => panels::<V, INT8, ROWS, WIDE>(a, b, out),
        _ => panels::<V, F32, ROWS, WIDE>(a, b, out),
    }
}

/// Tiles are `ROWS` rows by `WIDE` vectors. Only a last panel of AVX-512 can be narrower.
#[inline(always)]
unsafe fn panels<V: Vector, const NUMBER: u8, const ROWS: usize, const WIDE: usize>(
    a: &Left<'_>,
    b: &Right,
    out: &mut [f32],
) {
    for column in (0..b.columns).step_by(WIDE * V::LANES) {
        match (b.columns - column).div_ceil(LINE) {
            1 if V::LANES == LINE => panel::<V, NUMBER, ROWS, 1>(a, b, column, out),
            2 if V::LANES == LINE => panel::<V, NUMBER, ROWS, 2>(a, b, column, out),
            3 if V::LANES == LINE => panel::<V, NUMBER, ROWS, 3>(a, b, column, out),
            _ => panel::<V, NUMBER, ROWS, WIDE>(a, b, column, out),
        }
    }
}

#[inline(always)]
unsafe fn panel<V: Vector, const NUMBER: u8, const ROWS: usize, const WIDE: usize>(
    a: &Left<'_>,
    b: &Right,
    column: usize,
    out: &mut [f32],
) {
    let (width, stride) = (WIDE * V::LANES, out.len() / a.rows);
    let (groups, columns) = (a.depth.div_ceil(GROUP), width.min(b.columns - column));
    let weights = b.words().as_ptr().add(column * b.depth);
    // A tile that overhangs the output is computed here and copied.
    let mut edge = [0.0f32; TILE];
    for block in (0..a.depth).step_by(DEPTH_BLOCK) {
        let end = a.depth.min(block + DEPTH_BLOCK);
        // Successive tiles fetch successive parts of the next block, which follows this one in memory.
        let mut ahead = weights.wrapping_add(end * width);
        for row in (0..a.rows).step_by(ROWS) {
            let rows = ROWS.min(a.rows - row);
            let whole = rows == ROWS && column + width <= stride;
            let corner = row * stride + column;
            if !whole {
                for r in 0..rows {
                    edge[r * width..][..columns]
                        .copy_from_slice(&out[corner + r * stride..][..columns]);
                }
            }
            let (target, step) = if whole {
                (out.as_mut_ptr().add(corner), stride)
            } else {
                (edge.as_mut_ptr(), width)
            };
            let cell = |r: usize, v: usize| target.cast::<u32>().add(r * step + v * V::LANES);
            let source: [usize; ROWS] = std::array::from_fn(|r| row + r.min(rows - 1));
            let lefts = source.map(|r| a.words.as_ptr().add(r * a.stride));
            let mut from = block;
            while from < end {
                let to = if NUMBER == INT8 {
                    end.min(from + GROUP)
                } else {
                    end
                };
                let mut sums = [[V::splat(0); WIDE]; ROWS];
                for (r, sums) in sums.iter_mut().enumerate() {
                    for (v, sum) in sums.iter_mut().enumerate() {
                        let correction = from / GROUP * b.scales.len() + column + v * V::LANES;
                        *sum = V::load(if NUMBER == INT8 {
                            b.corrections.as_ptr().add(correction).cast()
                        } else {
                            cell(r, v)
                        });
                    }
                }
                accumulate::<V, NUMBER, ROWS, WIDE>(
                    &mut sums,
                    lefts,
                    weights,
                    from..to,
                    &mut ahead,
                );
                for (r, sums) in sums.iter().enumerate() {
                    for (v, &sum) in sums.iter().enumerate() {
                        if NUMBER == INT8 {
                            let of_row = V::splat(
                                *a.scales
                                    .as_ptr()
                                    .add(source[r] * groups + from / GROUP)
                                    .cast(),
                            );
                            let of_column =
                                V::load(b.scales.as_ptr().add(column + v * V::LANES).cast());
                            V::load(cell(r, v))
                                .fma(sum.scaled(of_column), of_row)
                                .store(cell(r, v));
                        } else {
                            sum.store(cell(r, v));
                        }
                    }
                }
                from = to;
            }
            if !whole {
                for r in 0..rows {
                    out[corner + r * stride..][..columns]
                        .copy_from_slice(&edge[r * width..][..columns]);
                }
            }
        }
    }
}

#[inline(always)]
unsafe fn accumulate<V: Vector, const NUMBER: u8, const ROWS: usize, const WIDE: usize>(
    sums: &mut [[V; WIDE]; ROWS],
    lefts: [*const u32; ROWS],
    weights: *const u32,
    steps: std::ops::Range<usize>,
    ahead: &mut *const u32,
) {
    for step in steps {
        let mut right = [V::splat(0); WIDE];
        for (v, vector) in right.iter_mut().enumerate() {
            *vector = V::load(weights.add((step * WIDE + v) * V::LANES));
        }
        V::prefetch(*ahead);
        *ahead = ahead.wrapping_add(WIDE * V::LANES / 8);
        for (sums, left) in sums.iter_mut().zip(lefts) {
            let left = V::splat(*left.add(step));
            for (sum, &right) in sums.iter_mut().zip(&right) {
                *sum = match NUMBER {
                    INT8 => sum.dot_bytes(left, right),
                    BF16 => sum.dot_bf16(left, right),
                    _ => sum.fma(left, right),
                };
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::isa::Isa;
    use super::*;

    fn wave(count: usize, seed: f32) -> Vec<f32> {
        (0..count)
            .map(|i| ((i * i % 1013) as f32 * 0.37 + seed).sin())
            .collect()
    }

    #[test]
    fn every_path_matches_the_definition_for_all_shapes_and_layouts() {
        let shapes = [
            (1, 1, 1),
            (5, 7, 3),
            (6, 32, 64),
            (13, 129, 33),
            (7, 601, 100),
            (20, 64, 177),
        ];
        for isa in Isa::available() {
            for (number, noise) in [
                (Number::F32, 1e-5),
                (Number::Bf16, 6e-3),
                (Number::Int8, 1.5e-2),
            ] {
                for ((m, k, n), layout) in shapes
                    .into_iter()
                    .flat_map(|shape| (0..4).map(move |l| (shape, l)))
                {
                    let (a, b) = (wave(m * k, 1.0), wave(k * n, 2.0));
                    let a = if layout & 1 == 0 {
                        Matrix::new(&a, k)
                    } else {
                        Matrix::new(&a, m).t()
                    };
                    let b = if layout & 2 == 0 {
                        Matrix::new(&b, n)
                    } else {
                        Matrix::new(&b, k).t()
                    };
                    let at = |x: Matrix<'_>, r: usize, c: usize| {
                        x.data[r * x.row_step + c * x.column_step]
                    };
                    let stride = n + layout * 7;
                    let mut out = vec![1.0; m * stride];
                    add_product(Arithmetic::new(isa, number), a, b, &mut out);
                    for (index, got) in out.iter().enumerate() {
                        let (r, c) = (index / stride, index % stride);
                        let sum: f32 = (0..if c < n { k } else { 0 })
                            .map(|i| at(a, r, i) * at(b, i, c))
                            .sum();
                        let error = (got - 1.0 - sum).abs();
                        assert!(
                            error < noise * (k as f32).sqrt(),
                            "{isa:?} {number:?} {m}x{k}x{n}: off by {error}"
                        );
                    }
                }
            }
        }
    }

    #[test]
    fn a_huge_channel_does_not_blur_other_groups() {
        let (mut a, mut b) = (wave(256, 1.0), wave(256, 2.0));
        (a[0], b[0]) = (500.0, 0.0);
        b[..128].fill(0.0);
        let exact: f32 = a.iter().zip(&b).map(|(a, b)| a * b).sum();
        for isa in Isa::available() {
            let mut out = [0.0];
            add_product(
                Arithmetic::new(isa, Number::Int8),
                Matrix::new(&a, 256),
                Matrix::new(&b, 1),
                &mut out,
            );
            assert!(
                (out[0] - exact).abs() < 0.15,
                "{isa:?}: {} is not {exact}",
                out[0]
            );
        }
    }
}
