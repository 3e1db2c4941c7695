//! The sizes that chunks are to have.

use super::unit::SizeUnit;
use crate::error::{Result, invalid};

/// How a document is cut into chunks. Start from [`Chunking::new`] and set fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Chunking {
    /// No chunk is ever larger, with its overlap.
    pub max_size: usize,
    /// Smaller chunks are avoided where that costs little. `None` is a quarter of `max_size`.
    pub min_size: Option<usize>,
    /// Each chunk repeats up to this much of the one before it, unless it starts a section.
    pub overlap: usize,
    /// What all three are counted in.
    pub unit: SizeUnit,
}

impl Chunking {
    /// Chunks of at most `max_size` characters, without overlap.
    pub fn new(max_size: usize) -> Self {
        Self {
            max_size,
            min_size: None,
            overlap: 0,
            unit: SizeUnit::CHARS,
        }
    }

    pub(crate) fn check(&self) -> Result<()> {
        if self.max_size == 0 {
            return Err(invalid!("the maximum size must be at least 1"));
        }
        if self.min_size.is_some_and(|size| size > self.max_size) {
            return Err(invalid!("the minimum size is above the maximum"));
        }
        if self.overlap >= self.max_size {
            return Err(invalid!("the overlap must be below the maximum size"));
        }
        Ok(())
    }

    pub(super) fn fits(&self, text: &str) -> Result<bool> {
        Ok(self.unit.size(text)? <= self.max_size)
    }
}
