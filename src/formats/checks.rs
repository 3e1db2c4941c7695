//! Checks that several readers make on their input.

use crate::error::{Result, invalid};
use crate::text::Document;

/// Refuses a text that is empty or only white space.
pub fn require_text(text: &str) -> Result<()> {
    if text.trim().is_empty() {
        return Err(invalid!("it has no text"));
    }
    Ok(())
}

/// Refuses a document without prose, unless it has insets and those are enough.
pub fn require_prose(document: &Document, are_insets_enough: bool) -> Result<()> {
    if document.insets.is_empty() {
        return require_text(&document.text);
    }
    if document.text.trim().is_empty() && !are_insets_enough {
        return Err(invalid!(
            "it has no text to parse, only tables, code or notes; `rhetor chunk` takes those"
        ));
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
