//! A comparison as text, as JSON or as a page. Each names its settings, so that a figure cannot be
//! misquoted.

mod cells;
mod header;
pub mod html;
pub mod json;
mod metrics;
pub mod rows;
mod score_tables;
mod signals;
mod table;
pub mod text;
