//! A comparison as text, as JSON or as a page. Each names its settings, so that a figure cannot be
//! misquoted.

mod header;
pub mod html;
pub mod json;
mod metrics;
mod score_tables;
mod table;
pub mod text;
