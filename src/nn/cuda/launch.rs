//! What a kernel is launched with.

use candle_core::Tensor;

/// As in `kernels.cu`.
pub const WARP: usize = 32;
pub const BLOCK: usize = 256;
pub const KEYS_AT_ONCE: usize = 32;

#[derive(Clone, Copy)]
#[cfg_attr(not(feature = "cuda"), expect(dead_code))]
pub enum Argument<'a> {
    /// A pointer to a contiguous tensor's first value, or a null pointer.
    Pointer(Option<&'a Tensor>),
    /// A `size_t`.
    Size(usize),
    Float(f32),
    Keys(&'a [u32; KEYS_AT_ONCE]),
}

/// Blocks of [`BLOCK`] threads, in two dimensions.
#[derive(Clone, Copy)]
#[cfg_attr(not(feature = "cuda"), expect(dead_code))]
pub struct Grid {
    pub x: usize,
    pub y: usize,
}

impl Grid {
    pub fn thread_for_each(count: usize) -> Self {
        Self {
            x: count.div_ceil(BLOCK),
            y: 1,
        }
    }

    pub fn warp_for_each(count: usize) -> Self {
        Self::thread_for_each(count * WARP)
    }

    /// The same again for each of `count` tensors, or parts of one.
    pub fn times(self, count: usize) -> Self {
        Self { y: count, ..self }
    }
}
