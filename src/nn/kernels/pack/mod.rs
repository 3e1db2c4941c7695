//! The operands of a matrix product, `[m, k]` times `[k, n]`, laid out for the kernel.
//!
//! The inner dimension is cut into 32-bit *words* of one f32, two bf16 or four int8, which is how
//! the dot product instructions take them. So one kernel serves all three types. The *depth* of an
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

mod arithmetic;
mod encode;
mod left;
mod right;

pub use arithmetic::{Arithmetic, Number};
pub(super) use encode::GROUP_WORDS;
pub use encode::quantise;
pub use left::PackedLeft;
pub(super) use right::LINE_WORDS;
pub use right::{PackedRight, padded_width};
