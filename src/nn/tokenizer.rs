//! The encoder's tokenizer, without the truncation and padding that checkpoints ask for.

use std::ops::Range;

use crate::error::{Error, Result, bad_model};

pub struct Tokenizer {
    inner: tokenizers::Tokenizer,
    pub markers: Markers,
    /// The id that pretraining hid subwords with.
    pub mask: Option<u32>,
}

/// The ids that open and close a window, such as `[CLS]` and `[SEP]`.
#[derive(Clone, Copy)]
pub struct Markers {
    pub start: u32,
    pub end: u32,
}

pub struct Token {
    pub id: u32,
    /// Its bytes in the text as it was given, before any normalising.
    pub range: Range<usize>,
}

impl Tokenizer {
    /// From the contents of `tokenizer.json`, for an encoder that knows `vocab_size` ids.
    pub fn new(json: &[u8], vocab_size: usize) -> Result<Self> {
        let mut inner = tokenizers::Tokenizer::from_bytes(json).map_err(failed)?;
        inner
            .with_padding(None)
            .with_truncation(None)
            .map_err(failed)?;
        // A text that mentions `[SEP]` or `<s>` means those characters.
        inner.set_encode_special_tokens(true);
        if inner.get_vocab_size(false) > vocab_size {
            return Err(failed("it has more subwords than the encoder"));
        }
        let mask = ["[MASK]", "<mask>"]
            .into_iter()
            .find_map(|name| inner.token_to_id(name))
            .filter(|&id| (id as usize) < vocab_size);
        let &[start, end] = inner.encode("", true).map_err(failed)?.get_ids() else {
            return Err(failed("it does not put one mark on each side of a text"));
        };
        Ok(Self {
            inner,
            markers: Markers { start, end },
            mask,
        })
    }

    /// Without markers. WordPiece makes one unknown token of a word of over 100 characters.
    pub fn tokenize(&self, text: &str) -> Result<Vec<Token>> {
        // Unlike its Python namesake, `encode` counts bytes.
        let encoding = self.inner.encode(text, false).map_err(failed)?;
        let tokens = encoding.get_ids().iter().zip(encoding.get_offsets());
        Ok(tokens
            .map(|(&id, &(start, end))| Token {
                id,
                range: start..end,
            })
            .collect())
    }
}

fn failed(cause: impl std::fmt::Display) -> Error {
    bad_model!("tokenizer.json: {cause}")
}
