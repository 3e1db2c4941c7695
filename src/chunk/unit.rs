//! What a chunk's size is counted in.

use std::fmt;
use std::path::Path;
use std::sync::Arc;

use crate::error::{Result, bad_model};
use crate::files;
use crate::hub::{self, OnDownload};

/// What the size of a chunk is counted in.
#[derive(Clone, Default)]
pub struct SizeUnit(Counter);

#[derive(Clone, Default)]
enum Counter {
    #[default]
    Chars,
    Words,
    Tokens(Arc<tokenizers::Tokenizer>),
}

impl SizeUnit {
    /// Unicode code points. This is the default.
    pub const CHARS: Self = Self(Counter::Chars);

    /// Runs of characters between white space.
    pub const WORDS: Self = Self(Counter::Words);

    /// The tokens of a Hugging Face tokenizer, with any that it adds, such as `[CLS]`. Name its
    /// `tokenizer.json`, a folder that has one, or a model on the hub.
    pub fn tokens(tokenizer: impl AsRef<Path>) -> Result<Self> {
        Self::tokens_reporting(tokenizer.as_ref(), hub::silent)
    }

    pub(crate) fn tokens_reporting(name: &Path, on_download: OnDownload) -> Result<Self> {
        let path = hub::locate_tokenizer(name, on_download)?;
        let failed = |cause| bad_model!("{}: this is not a tokenizer: {cause}", path.display());
        let mut tokenizer =
            tokenizers::Tokenizer::from_bytes(files::read(&path)?).map_err(failed)?;
        // Either would hide a text's real length.
        tokenizer
            .with_padding(None)
            .with_truncation(None)
            .map_err(failed)?;
        Ok(Self(Counter::Tokens(Arc::new(tokenizer))))
    }

    pub(super) fn size(&self, text: &str) -> Result<usize> {
        Ok(match &self.0 {
            Counter::Chars => text.chars().count(),
            Counter::Words => text.split_whitespace().count(),
            Counter::Tokens(tokenizer) => tokenizer
                .encode_fast(text, true)
                .map_err(|cause| bad_model!("the tokenizer failed: {cause}"))?
                .len(),
        })
    }

    pub(super) fn name(&self) -> &'static str {
        match self.0 {
            Counter::Chars => "characters",
            Counter::Words => "words",
            Counter::Tokens(_) => "tokens",
        }
    }
}

impl fmt::Debug for SizeUnit {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(self.name())
    }
}
