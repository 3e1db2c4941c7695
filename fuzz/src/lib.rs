//! rhetor's readers and writers, for the fuzz targets.
//!
//! The modules are included by path, which leaves out the neural network: instrumenting candle
//! would multiply the build time and add nothing to cover.

// Much of these modules serves only the parts of rhetor that are left out.
#![allow(dead_code, unused_imports, unused_macros)]

#[path = "../../src/error.rs"]
mod error;
#[path = "../../src/formats/tests/exercise.rs"]
mod exercise;
#[path = "../../src/files.rs"]
mod files;
#[path = "../../src/formats/mod.rs"]
mod formats;
#[path = "../../src/interrupt.rs"]
mod interrupt;
#[path = "../../src/limits.rs"]
mod limits;
#[path = "../../src/formats/tests/packing.rs"]
mod packing;
#[path = "../../src/render/mod.rs"]
mod render;
#[path = "../../src/text/mod.rs"]
mod text;
#[path = "../../src/tree/mod.rs"]
mod tree;

pub use exercise::{exercise, exercise_rels};
pub use formats::Format;
pub use packing::{BOOK_PARTS, WORD_PARTS, pack_joined};
