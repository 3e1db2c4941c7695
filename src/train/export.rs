//! Writes trained weights as a model folder.

use std::fmt::Write;
use std::path::Path;

use super::auxiliary;
use super::trainer::Trainer;
use crate::error::{Error, Result, invalid};
use crate::files;
use crate::model::config::Config;
use crate::model::folder::{CONFIG, TOKENIZER, WEIGHTS};
use crate::model::summary::Summary;
use crate::nn::weights::{Arrays, serialise};

pub fn write_weights(folder: &Path, trainer: &Trainer<'_>, trained: &Arrays) -> Result<()> {
    let mut arrays = trained.clone();
    arrays.retain(|name, _| !name.starts_with(auxiliary::PREFIX));
    if trainer.network.config.encoder.included {
        files::write(&folder.join(TOKENIZER), &trainer.base.tokenizer)?;
        arrays.retain(|name, _| !name.starts_with("encoder."));
        arrays.extend(trainer.base.under(trained)?.merged()?);
    }
    files::write(
        &folder.join(WEIGHTS),
        &serialise(&arrays, trainer.recipe.output.quantise, None)?,
    )
}

pub fn write_config(folder: &Path, config: &Config) -> Result<()> {
    let json = serde_json::to_string_pretty(config).map_err(|cause| invalid!("{cause}"))?;
    files::write(&folder.join(CONFIG), (json + "\n").as_bytes())
}

/// The card for the model in `folder`. Leaves a `README.md` that rhetor did not write alone.
pub fn write_card(folder: &Path) -> Result<()> {
    const TITLE: &str = "# A rhetor model\n";
    let path = folder.join("README.md");
    if std::fs::read(&path).is_ok_and(|old| !old.starts_with(TITLE.as_bytes())) {
        return Ok(());
    }
    // With its full path, since a folder may be named like a shipped model.
    let config = Summary::read(&std::path::absolute(folder).map_err(Error::io(folder))?)?;
    let mut card = format!("{TITLE}\nUse it with `rhetor parse --model FOLDER`.\n\n");
    for (name, fact) in config.facts() {
        let _ = writeln!(card, "- {name}: {fact}");
    }
    card += "\nScores on the dev set, which also tuned the model: coarse labels, original Parseval, right-binarised.\n\n";
    card += "| Parser | S | N | R | F | UAS | LAS | EDUs from raw text | F from raw text |\n|---|---|---|---|---|---|---|---|---|\n";
    for (parser, scores) in &config.dev_scores {
        let row = [
            "span",
            "nuclearity",
            "relation",
            "full",
            "uas",
            "las",
            "segmentation",
            "raw_full",
        ]
        .map(|name| format!("{:.1}", scores[name]));
        let _ = writeln!(card, "| {parser} | {} |", row.join(" | "));
    }
    files::write(&path, card.as_bytes())
}
