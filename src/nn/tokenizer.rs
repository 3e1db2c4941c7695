//! The encoder's tokenizer, without the truncation and padding that checkpoints ask for.

use crate::error::{Error, Result};

pub struct Tokenizer {
    inner: tokenizers::Tokenizer,
    /// The ids that open and close a window.
    pub marks: (u32, u32),
    /// The id that pretraining hid pieces with.
    pub mask: Option<u32>,
}

fn failed(cause: impl std::fmt::Display) -> Error {
    Error::Model(format!("tokenizer.json: {cause}"))
}

impl Tokenizer {
    pub fn new(json: &[u8], vocabulary: usize) -> Result<Self> {
        let mut inner = tokenizers::Tokenizer::from_bytes(json).map_err(failed)?;
        inner
            .with_padding(None)
            .with_truncation(None)
            .map_err(failed)?;
        // A text that mentions `[SEP]` or `<s>` means those characters.
        inner.set_encode_special_tokens(true);
        if inner.get_vocab_size(false) > vocabulary {
            return Err(failed("it has more pieces than the encoder"));
        }
        let mask = ["[MASK]", "<mask>"]
            .into_iter()
            .find_map(|name| inner.token_to_id(name));
        let mask = mask.filter(|&id| (id as usize) < vocabulary);
        match *inner.encode("", true).map_err(failed)?.get_ids() {
            [start, end] => Ok(Self {
                inner,
                marks: (start, end),
                mask,
            }),
            _ => Err(failed("it does not put one mark on each side of a text")),
        }
    }

    /// Each piece's id and byte range. `encode` counts bytes of the text before normalising, unlike its Python
    /// namesake. WordPiece makes one unknown piece of a word of over 100 characters.
    pub fn pieces(&self, text: &str) -> Result<Vec<(u32, std::ops::Range<usize>)>> {
        let encoding = self.inner.encode(text, false).map_err(failed)?;
        Ok(encoding
            .get_ids()
            .iter()
            .zip(encoding.get_offsets())
            .map(|(&id, &(start, end))| (id, start..end))
            .collect())
    }
}
