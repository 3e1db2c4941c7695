//! The hash by which features are looked up without building their names.
//!
//! Hashes are never stored: a model holds names, which are hashed when it is opened.

use std::hash::Hasher;

/// Folds one more part into a hash.
pub fn mix(state: u64, part: u64) -> u64 {
    let product = u128::from(state ^ part ^ 0x2d35_8dcc_aa6c_78a5) * 0x9e37_79b9_7f4a_7c15;
    product as u64 ^ (product >> 64) as u64
}

#[inline]
pub fn hash(text: &str) -> u64 {
    let (chunks, remainder) = text.as_bytes().as_chunks();
    let mut state = mix(0, text.len() as u64);
    for &chunk in chunks {
        state = mix(state, u64::from_le_bytes(chunk));
    }
    let last_chunk = remainder
        .iter()
        .fold(0, |packed, &byte| packed << 8 | u64::from(byte));
    mix(state, last_chunk)
}

/// For keys that are hashes already.
#[derive(Default)]
pub struct IdentityHasher(u64);

impl Hasher for IdentityHasher {
    fn finish(&self) -> u64 {
        self.0
    }

    fn write(&mut self, bytes: &[u8]) {
        for &byte in bytes {
            self.0 = mix(self.0, byte.into());
        }
    }

    fn write_u64(&mut self, key: u64) {
        self.0 = key;
    }
}
