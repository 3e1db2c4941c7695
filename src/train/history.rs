//! The learning curves of a run.

use std::collections::BTreeMap;
use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::error::Result;
use crate::files;
use crate::model::about::NamedScores;
use crate::render::curves::{self, Panel, Series};

pub const RECORDS_FILE: &str = "curves.jsonl";
pub const PICTURE_FILE: &str = "curves.svg";

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct EpochRecord {
    #[serde(rename = "pass")]
    pub epoch: usize,
    pub loss: f64,
    /// Whether it was the best so far.
    pub best: bool,
    /// With a list of treebanks, the mean over them.
    pub dev: NamedScores,
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub treebanks: BTreeMap<String, NamedScores>,
}

/// Writes `curves.jsonl` and `curves.svg`.
pub fn write(folder: &Path, history: &[EpochRecord]) -> Result<()> {
    let lines: String = history
        .iter()
        .map(|record| format!("{}\n", serde_json::json!(record)))
        .collect();
    files::write(&folder.join(RECORDS_FILE), lines.as_bytes())?;

    let best = history.iter().rposition(|record| record.best).unwrap_or(0);
    let picture = curves::draw(&panels(history), best);
    files::write(&folder.join(PICTURE_FILE), picture.as_bytes())
}

fn panels(history: &[EpochRecord]) -> [Panel; 3] {
    let losses = Series {
        name: "per EDU",
        values: history.iter().map(|record| record.loss).collect(),
    };
    [
        Panel {
            title: "Training loss",
            series: vec![losses],
        },
        Panel {
            title: "Trees on dev",
            series: vec![
                dev_series(history, "S", "span"),
                dev_series(history, "LAS", "las"),
                dev_series(history, "F", "full"),
                dev_series(history, "F from raw text", "raw_full"),
            ],
        },
        Panel {
            title: "Segmentation on dev",
            series: vec![dev_series(history, "F1", "segmentation")],
        },
    ]
}

fn dev_series(history: &[EpochRecord], name: &'static str, metric: &str) -> Series {
    Series {
        name,
        values: history.iter().map(|record| record.dev[metric]).collect(),
    }
}
