//! The learning curves of a run.

use std::collections::BTreeMap;
use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::error::Result;
use crate::files;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Point {
    pub pass: usize,
    pub loss: f64,
    pub best: bool,
    pub dev: BTreeMap<String, f64>,
}

pub fn write(folder: &Path, history: &[Point]) -> Result<()> {
    let lines: String = history.iter().map(|point| format!("{}\n", serde_json::json!(point))).collect();
    files::write(&folder.join("curves.jsonl"), lines.as_bytes())
}
