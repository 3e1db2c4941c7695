//! The matrix product on one thread: checks the shapes, and picks the kernel and its tile.
//!
//! A tile's sums take most of the registers. The rest hold a row of the panel and a left word.
//!
//! | Instructions             | Registers | Rows | Vectors | Columns |
//! |--------------------------|-----------|------|---------|---------|
//! | AVX-512                  | 32        | 6    | 4       | 64      |
//! | AVX2                     | 16        | 6    | 2       | 16      |
//! | AVX2, int8 without VNNI  | 16        | 4    | 2       | 16      |
//! | NEON                     | 32        | 6    | 4       | 16      |
//! | Plain                    |           | 2    | 4       | 16      |
//!
//! The columns must equal `Isa::panel_width`. AMX has a kernel of its own, in `amx`. Each
//! `unsafe fn` here has the contract of [`multiply`], for the instructions that it enables.
#![allow(unsafe_code, unsafe_op_in_unsafe_fn)]

#[cfg(target_arch = "x86_64")]
use super::amx;
use super::isa::Level;
use super::matrix::Matrix;
#[cfg(target_arch = "x86_64")]
use super::microkernel::{BF16, INT16};
use super::microkernel::{F32, INT8, multiply};
use super::pack::{Arithmetic, Number, PackedLeft, PackedRight};
#[cfg(target_arch = "aarch64")]
use super::simd::Neon;
#[cfg(target_arch = "x86_64")]
use super::simd::{Avx2, Avx512};
use super::simd::{Plain, Vector};

/// `out += a * b`, packing both operands for this one product. The shapes are those of [`gemm`].
pub fn add_matmul(arithmetic: Arithmetic, a: Matrix<'_>, b: Matrix<'_>, out: &mut [f32]) {
    let a = PackedLeft::new(arithmetic, a);
    let b = PackedRight::new(arithmetic, b);
    gemm(&a, &b, out);
}

/// `out += a * b`, for `[m, k]` times `[k, n]`. `out` is `[m, stride]`, with a stride of at least
/// `n`. Its columns past `n` may have products with the zero padding of `b` added to them.
pub fn gemm(a: &PackedLeft<'_>, b: &PackedRight, out: &mut [f32]) {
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
        a.words().len() >= (a.rows - 1) * a.stride + a.depth,
        "the left operand is cut short"
    );
    // SAFETY: the shapes were just checked. Both operands are packed for this `Arithmetic`, whose
    // `Isa` proves that the processor has the instructions, and which has a type of 16 bits only
    // where there is a kernel for it.
    unsafe {
        match a.arithmetic.isa().level() {
            Level::Plain => int8_or_f32::<Plain, 2, 4>(a, b, out),
            #[cfg(target_arch = "x86_64")]
            Level::Avx2 | Level::AvxVnni if a.arithmetic.number() == Number::Int16 => {
                avx2_int16(a, b, out)
            }
            #[cfg(target_arch = "x86_64")]
            Level::Avx2 => avx2(a, b, out),
            #[cfg(target_arch = "x86_64")]
            Level::AvxVnni => avx_vnni(a, b, out),
            #[cfg(target_arch = "x86_64")]
            Level::Avx512 | Level::Avx512Bf16 => match a.arithmetic.number() {
                Number::Bf16 => avx512_bf16(a, b, out),
                Number::Int16 => avx512_int16(a, b, out),
                Number::Int8 | Number::F32 => avx512(a, b, out),
            },
            #[cfg(target_arch = "x86_64")]
            Level::Amx if a.arithmetic.uses_amx() => amx::multiply(a, b, out),
            #[cfg(target_arch = "x86_64")]
            Level::Amx => avx512(a, b, out),
            #[cfg(target_arch = "aarch64")]
            Level::Neon => neon(a, b, out),
        }
    }
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2,fma")]
unsafe fn avx2(a: &PackedLeft<'_>, b: &PackedRight, out: &mut [f32]) {
    match a.arithmetic.number() {
        // Without VNNI a dot product of bytes needs spare registers.
        Number::Int8 => multiply::<Avx2<false>, INT8, 4, 2>(a, b, out),
        _ => multiply::<Avx2<false>, F32, 6, 2>(a, b, out),
    }
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2,fma")]
unsafe fn avx2_int16(a: &PackedLeft<'_>, b: &PackedRight, out: &mut [f32]) {
    multiply::<Avx2<false>, INT16, 6, 2>(a, b, out);
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2,fma,avxvnni")]
unsafe fn avx_vnni(a: &PackedLeft<'_>, b: &PackedRight, out: &mut [f32]) {
    int8_or_f32::<Avx2<true>, 6, 2>(a, b, out);
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx512f,avx512vnni")]
unsafe fn avx512(a: &PackedLeft<'_>, b: &PackedRight, out: &mut [f32]) {
    int8_or_f32::<Avx512, 6, 4>(a, b, out);
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx512f,avx512vnni")]
unsafe fn avx512_int16(a: &PackedLeft<'_>, b: &PackedRight, out: &mut [f32]) {
    multiply::<Avx512, INT16, 6, 4>(a, b, out);
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx512f,avx512bf16")]
unsafe fn avx512_bf16(a: &PackedLeft<'_>, b: &PackedRight, out: &mut [f32]) {
    multiply::<Avx512, BF16, 6, 4>(a, b, out);
}

#[cfg(target_arch = "aarch64")]
#[target_feature(enable = "dotprod")]
unsafe fn neon(a: &PackedLeft<'_>, b: &PackedRight, out: &mut [f32]) {
    int8_or_f32::<Neon, 6, 4>(a, b, out);
}

/// For an instruction set that has one tile for both types of number.
#[inline(always)]
unsafe fn int8_or_f32<V: Vector, const ROWS: usize, const VECTORS: usize>(
    a: &PackedLeft<'_>,
    b: &PackedRight,
    out: &mut [f32],
) {
    match a.arithmetic.number() {
        Number::Int8 => multiply::<V, INT8, ROWS, VECTORS>(a, b, out),
        _ => multiply::<V, F32, ROWS, VECTORS>(a, b, out),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::nn::kernels::isa::Isa;

    /// `[m, k]` times `[k, n]`.
    #[derive(Clone, Copy, Debug)]
    struct Shape {
        m: usize,
        k: usize,
        n: usize,
    }

    #[rustfmt::skip]
    const SHAPES: [Shape; 7] = [
        Shape { m: 1, k: 1, n: 1 },
        Shape { m: 5, k: 7, n: 3 },
        Shape { m: 6, k: 32, n: 64 },
        Shape { m: 13, k: 129, n: 33 },
        Shape { m: 7, k: 601, n: 100 },
        Shape { m: 20, k: 64, n: 177 },
        Shape { m: 70, k: 300, n: 75 },
    ];

    #[derive(Clone, Copy, Debug)]
    enum Order {
        RowMajor,
        ColumnMajor,
    }

    #[derive(Clone, Copy, Debug)]
    struct Layout {
        a: Order,
        b: Order,
        /// The columns that the output has past those of the product.
        spare_columns: usize,
    }

    #[rustfmt::skip]
    const LAYOUTS: [Layout; 4] = [
        Layout { a: Order::RowMajor, b: Order::RowMajor, spare_columns: 0 },
        Layout { a: Order::ColumnMajor, b: Order::RowMajor, spare_columns: 7 },
        Layout { a: Order::RowMajor, b: Order::ColumnMajor, spare_columns: 14 },
        Layout { a: Order::ColumnMajor, b: Order::ColumnMajor, spare_columns: 21 },
    ];

    /// Arbitrary values between -1 and 1.
    fn wave(count: usize, seed: f32) -> Vec<f32> {
        (0..count)
            .map(|index| ((index * index % 1013) as f32 * 0.37 + seed).sin())
            .collect()
    }

    fn matrix(data: &[f32], rows: usize, columns: usize, order: Order) -> Matrix<'_> {
        match order {
            Order::RowMajor => Matrix::new(data, columns),
            Order::ColumnMajor => Matrix::new(data, rows).t(),
        }
    }

    fn element(matrix: Matrix<'_>, row: usize, column: usize) -> f32 {
        matrix.data[row * matrix.row_stride + column * matrix.column_stride]
    }

    /// One element of `a * b`, or zero past its last column.
    fn product_by_definition(a: Matrix<'_>, b: Matrix<'_>, row: usize, column: usize) -> f32 {
        if column >= b.columns {
            return 0.0;
        }
        (0..a.columns)
            .map(|inner| element(a, row, inner) * element(b, inner, column))
            .sum()
    }

    /// `noise` is the error allowed in one term. That of a sum grows with the root of its length.
    fn assert_matches_definition(arithmetic: Arithmetic, noise: f32, shape: Shape, layout: Layout) {
        let Shape { m, k, n } = shape;
        let a_values = wave(m * k, 1.0);
        let b_values = wave(k * n, 2.0);
        let a = matrix(&a_values, m, k, layout.a);
        let b = matrix(&b_values, k, n, layout.b);
        let stride = n + layout.spare_columns;
        let mut out = vec![1.0; m * stride];

        add_matmul(arithmetic, a, b, &mut out);

        for (index, actual) in out.iter().enumerate() {
            let product = product_by_definition(a, b, index / stride, index % stride);
            let error = (actual - 1.0 - product).abs();
            assert!(
                error < noise * (k as f32).sqrt(),
                "{arithmetic:?} {shape:?} {layout:?}: off by {error}"
            );
        }
    }

    #[test]
    fn every_path_matches_the_definition_for_all_shapes_and_layouts() {
        for isa in Isa::available() {
            for number in [Number::F32, Number::Bf16, Number::Int8] {
                let arithmetic = Arithmetic::new(isa, number);
                let noise = match arithmetic.number() {
                    Number::F32 => 1e-5,
                    Number::Int16 => 7e-4,
                    Number::Bf16 => 6e-3,
                    Number::Int8 => 1.5e-2,
                };
                for shape in SHAPES {
                    for layout in LAYOUTS {
                        assert_matches_definition(arithmetic, noise, shape, layout);
                    }
                }
            }
        }
    }

    fn product_bits(arithmetic: Arithmetic, shape: Shape, layout: Layout) -> Vec<u32> {
        let Shape { m, k, n } = shape;
        let a_values = wave(m * k, 1.0);
        let b_values = wave(k * n, 2.0);
        let a = matrix(&a_values, m, k, layout.a);
        let b = matrix(&b_values, k, n, layout.b);
        let mut out = wave(m * (n + layout.spare_columns), 3.0);
        add_matmul(arithmetic, a, b, &mut out);
        out.into_iter().map(f32::to_bits).collect()
    }

    #[test]
    fn every_path_gives_the_same_bits_in_f32_and_int8() {
        for number in [Number::F32, Number::Int8] {
            for shape in SHAPES {
                for layout in LAYOUTS {
                    let bits = |isa| product_bits(Arithmetic::new(isa, number), shape, layout);
                    let expected = bits(Isa::best());
                    for isa in Isa::available() {
                        assert!(
                            bits(isa) == expected,
                            "{isa:?} {number:?} {shape:?} {layout:?}"
                        );
                    }
                }
            }
        }
    }

    #[test]
    fn the_largest_integers_do_not_overflow() {
        const DEPTH: usize = 1024;
        let ones = [1.0; DEPTH];
        for isa in Isa::available() {
            for number in [Number::Int16, Number::Int8] {
                let arithmetic = Arithmetic::new(isa, number);
                let row = Matrix::new(&ones, DEPTH);
                let mut out = [0.0];
                add_matmul(arithmetic, row, row.t(), &mut out);
                let [sum] = out;
                assert!((sum - DEPTH as f32).abs() < 0.01, "{arithmetic:?}: {sum}");
            }
        }
    }

    #[test]
    fn a_huge_channel_does_not_blur_other_groups() {
        let mut a = wave(256, 1.0);
        let mut b = wave(256, 2.0);
        // The first group has the huge channel, and adds nothing to the product.
        a[0] = 500.0;
        b[..128].fill(0.0);
        let exact: f32 = a.iter().zip(&b).map(|(a, b)| a * b).sum();

        for isa in Isa::available() {
            let int8 = Arithmetic::new(isa, Number::Int8);
            let mut out = [0.0];
            add_matmul(int8, Matrix::new(&a, 256), Matrix::new(&b, 1), &mut out);
            let [actual] = out;
            assert!(
                (actual - exact).abs() < 0.15,
                "{isa:?}: {actual} is not {exact}"
            );
        }
    }
}
