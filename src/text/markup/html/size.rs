//! Refuses a page that has too many elements, before any of them is kept.

use html5gum::emitters::callback::{CallbackEmitter, CallbackEvent};
use html5gum::{Span, Tokenizer};

use crate::error::Result;
use crate::limits::Limits;

/// Start tags, attributes and stretches of text each count as an element.
pub fn check_size(html: &str, limits: &Limits) -> Result<()> {
    // Each takes a byte at least.
    if html.len() <= limits.max_elements {
        return Ok(());
    }
    let mut emitter = CallbackEmitter::new(|event: CallbackEvent<'_>, _: Span<()>| match event {
        CallbackEvent::OpenStartTag { .. }
        | CallbackEvent::AttributeName { .. }
        | CallbackEvent::String { .. } => Some(()),
        // Where none is open, these stand for an element of their own.
        CallbackEvent::EndTag { name: b"br" | b"p" } => Some(()),
        _ => None,
    });
    emitter.naively_switch_states(true);
    let elements = Tokenizer::new_with_emitter(html, emitter);
    limits.check_elements(elements.take(limits.max_elements.saturating_add(1)).count())
}
