//! Where words start, and tokens for the formats that need them.

mod boundaries;
mod tokens;

pub use super::characters::is_unspaced;
pub use boundaries::{can_start, spaced};
pub use tokens::{detokenised, token_starts, tokenised};
