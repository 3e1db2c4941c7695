//! Where words start, and tokens for the formats that need them.

mod boundaries;
mod tokens;

pub use boundaries::{can_start, split_at_whitespace};
pub use tokens::{detokenised, looks_tokenised, token_starts, tokenised};
