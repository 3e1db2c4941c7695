//! The learning curves of a run.

use std::collections::BTreeMap;
use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::error::Result;
use crate::files;
use crate::render::curves;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Point {
    pub pass: usize,
    pub loss: f64,
    pub best: bool,
    pub dev: BTreeMap<String, f64>,
}

pub fn write(folder: &Path, history: &[Point]) -> Result<()> {
    let lines: String = history
        .iter()
        .map(|point| format!("{}\n", serde_json::json!(point)))
        .collect();
    files::write(&folder.join("curves.jsonl"), lines.as_bytes())?;
    let series = |(name, key): (&'static str, &str)| {
        (name, history.iter().map(|point| point.dev[key]).collect())
    };
    let trees = [
        ("S", "span"),
        ("LAS", "las"),
        ("F", "full"),
        ("F from raw text", "raw_full"),
    ];
    let panels = [
        (
            "Training loss",
            vec![("per EDU", history.iter().map(|point| point.loss).collect())],
        ),
        ("Trees on dev", trees.map(series).into()),
        ("Segmentation on dev", vec![series(("F1", "segmentation"))]),
    ];
    let best = history.iter().rposition(|point| point.best).unwrap_or(0);
    files::write(
        &folder.join("curves.svg"),
        curves::draw(&panels, best).as_bytes(),
    )
}
