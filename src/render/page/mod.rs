//! One self-contained HTML page for exploring a tree.

mod definitions;
mod html;
mod signals;

#[cfg(feature = "serve")]
pub use html::{DOM_SCRIPT, THEME};
pub use html::{static_page, write};
