//! A buffer that starts at a cache line, so that no load of a vector straddles two lines.

use std::ops::{Deref, DerefMut};

/// The words in a cache line, and in the widest vector.
pub const LINE_WORDS: usize = 16;

pub struct Lines {
    buffer: Vec<u32>,
    /// Where the first whole cache line starts in `buffer`.
    start: usize,
}

impl Lines {
    /// At least so many words.
    pub fn zeros(words: usize) -> Self {
        let buffer = vec![0; words + LINE_WORDS];
        let line_bytes = LINE_WORDS * size_of::<u32>();
        let start = buffer.as_ptr().align_offset(line_bytes).min(LINE_WORDS);
        Self { buffer, start }
    }
}

impl Deref for Lines {
    type Target = [u32];

    #[inline(always)]
    fn deref(&self) -> &[u32] {
        &self.buffer[self.start..]
    }
}

impl DerefMut for Lines {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [u32] {
        &mut self.buffer[self.start..]
    }
}
