//! The operands of a matrix product, `[m, k]` times `[k, n]`, laid out for the kernel.
//!
//! The inner dimension is cut into 32-bit *words* of one f32, two bf16 or int16, or four int8, which
//! is how the dot product instructions take them. So one kernel serves all types. The *depth* of an
//! operand is `k` counted in words.
//!
//! # Int8
//!
//! Quantisation is symmetric: a value is a scale times an integer in `-127..=127`. The right
//! operand has a scale `t` for each column. The left operand has a scale `s` for each *group* of
//! 128 values in a row. With `a` and `b` for the integers,
//!
//! ```text
//! out[i, j] += Σ over groups g of  s[i, g] * t[j] * (Σ over k in g of  a[i, k] * b[k, j])
//! ```
//!
//! where the inner sum is exact, in i32. VNNI takes its left operand unsigned, so there `a + 128`
//! is stored. Since
//!
//! ```text
//! Σ a[i, k] * b[k, j] = Σ (a[i, k] + 128) * b[k, j] - 128 * Σ b[k, j]
//! ```
//!
//! and the last term depends on the right operand alone, that term is computed in packing. The
//! kernel starts each inner sum from this *correction* in place of zero.
//!
//! # Int16
//!
//! AVX2 and early AVX-512 have no bf16, but multiply pairs of int16 in one instruction, so training
//! uses those. The formula is that of int8, with groups of 256 values and without an offset. The
//! integers have about 12 bits, so that a group's sum fits in i32.
//!
//! # AMX
//!
//! AMX loads 16 rows of 16 words at once. So for it the depth is padded with zeros to a multiple of
//! 16, and the rows of the left operand to whole tiles. It takes both kinds of bytes signed.

mod arithmetic;
mod encode;
mod left;
mod lines;
mod right;

#[cfg(target_arch = "x86_64")]
pub(super) use arithmetic::AMX_TILE_SIDE;
pub use arithmetic::{Arithmetic, Number};
pub use encode::quantise;
pub(super) use encode::{INT8_GROUP_WORDS, INT16_GROUP_WORDS};
pub use left::PackedLeft;
pub(super) use lines::LINE_WORDS;
pub use right::{PackedRight, padded_width};
