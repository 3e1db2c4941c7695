//! Checks that several readers make on their input.

use crate::error::{Result, invalid};

/// Refuses a text that is empty or only white space.
pub fn require_text(text: &str) -> Result<()> {
    if text.trim().is_empty() {
        return Err(invalid!("it has no text"));
    }
    Ok(())
}

/// Refuses JSON with an escaped NUL, which no other format could hold. Decoding refuses a literal
/// NUL, so an escape is the only way for one to get in.
pub fn refuse_escaped_nul(json: &str) -> Result<()> {
    const NUL: &str = r"\u0000";
    // In `\\u0000` the backslash is itself escaped, and starts no escape.
    if json.contains(NUL) && json.replace(r"\\", "").contains(NUL) {
        return Err(invalid!("it holds a NUL character, which is not text"));
    }
    Ok(())
}
