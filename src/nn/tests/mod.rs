//! The encoder against transformers, the fused path against the portable one, and gradients against
//! finite differences.

mod encoders;
mod ops;
mod support;
mod weights;

pub use support::{
    TINY_ENCODER, assert_gradient_matches_slope, fused, noise, relative_error, values,
};
