//! The values that features are made of.

use super::hash::hash;

/// A longer text is truncated. With its hash and its length, a symbol fills 32 bytes.
const MAX_BYTES: usize = 23;

/// A word, a tag or another value of a feature, with its hash. It needs no allocation.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Symbol {
    pub hash: u64,
    length: u8,
    bytes: [u8; MAX_BYTES],
}

fn truncated(text: &str) -> &str {
    &text[..text.floor_char_boundary(MAX_BYTES)]
}

impl Symbol {
    pub fn lowercase(text: &str) -> Self {
        Self::from(truncated(text).to_lowercase().as_str())
    }

    pub fn text(&self) -> &str {
        str::from_utf8(&self.bytes[..self.length.into()]).unwrap_or_default()
    }

    pub fn prefix(&self, characters: usize) -> Self {
        let text = self.text();
        match text.char_indices().nth(characters) {
            Some((end, _)) => text[..end].into(),
            None => *self,
        }
    }

    pub fn suffix(&self, characters: usize) -> Self {
        let text = self.text();
        match text.char_indices().nth_back(characters - 1) {
            Some((start, _)) => text[start..].into(),
            None => *self,
        }
    }
}

impl From<&str> for Symbol {
    #[inline]
    fn from(text: &str) -> Self {
        let text = truncated(text);
        let mut bytes = [0; MAX_BYTES];
        bytes[..text.len()].copy_from_slice(text.as_bytes());
        Self {
            hash: hash(text),
            length: text.len() as u8,
            bytes,
        }
    }
}

impl From<bool> for Symbol {
    fn from(flag: bool) -> Self {
        if flag { "yes".into() } else { "no".into() }
    }
}

/// A count becomes the name of its bucket.
impl From<usize> for Symbol {
    fn from(count: usize) -> Self {
        let bucket = match count {
            0 => "0",
            1 => "1",
            2 => "2",
            3 => "3",
            4 => "4",
            5..=6 => "5-6",
            7..=9 => "7-9",
            10..=14 => "10-14",
            15..=24 => "15-24",
            25..=49 => "25-49",
            _ => "50+",
        };
        bucket.into()
    }
}
