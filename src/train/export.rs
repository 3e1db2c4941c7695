//! Writes trained weights and their card to a model folder.

use std::path::Path;

use super::trainer::Trainer;
use crate::error::Result;
use crate::files;
use crate::model::about::NamedScores;
use crate::model::folder::{ModelFiles, SIGNALS, TOKENIZER, WEIGHTS};
use crate::model::summary::{Fact, Summary};
use crate::neural::heads::auxiliary;
use crate::neural::signals;
use crate::nn::encoder;
use crate::nn::weights::{Arrays, serialise};

/// It tells rhetor's own cards from a user's README.
const CARD_TITLE: &str = "# A rhetor model\n";

/// The heading and the metric of each column in the card's table.
const CARD_COLUMNS: [(&str, &str); 8] = [
    ("S", "span"),
    ("N", "nuclearity"),
    ("R", "relation"),
    ("F", "full"),
    ("UAS", "uas"),
    ("LAS", "las"),
    ("EDUs from raw text", "segmentation"),
    ("F from raw text", "raw_full"),
];

/// Also writes the tokenizer, if the model includes its encoder.
pub fn write_weights(folder: &Path, trainer: &Trainer<'_>, trained: &Arrays) -> Result<()> {
    let mut arrays = trained.clone();
    arrays.retain(|name, _| {
        !name.starts_with(auxiliary::PREFIX) && !name.starts_with(signals::head::PREFIX)
    });
    if trainer.network.config.encoder.included {
        files::write(&folder.join(TOKENIZER), &trainer.pretrained.tokenizer)?;
        arrays.retain(|name, _| !name.starts_with(encoder::PREFIX));
        arrays.extend(trainer.pretrained.with_trained(trained)?.merged()?);
    }
    let bytes = serialise(&arrays, trainer.recipe.output.quantise, None)?;
    // A signal head that is there belongs to the weights that are now replaced.
    files::remove_if_present(&folder.join(SIGNALS))?;
    files::write(&folder.join(WEIGHTS), &bytes)
}

/// The card for the model in `folder`. A `README.md` that rhetor did not write is left alone.
pub fn write_card(folder: &Path) -> Result<()> {
    let path = folder.join("README.md");
    if std::fs::read(&path).is_ok_and(|old| !old.starts_with(CARD_TITLE.as_bytes())) {
        return Ok(());
    }
    let summary = Summary::read(ModelFiles::Folder(folder))?;
    files::write(&path, card(&summary).as_bytes())
}

fn card(summary: &Summary) -> String {
    let mut card = format!("{CARD_TITLE}\nUse it with `rhetor parse --model FOLDER`.\n\n");
    for Fact { name, value } in summary.facts() {
        card += &format!("- {name}: {value}\n");
    }
    card += "\nScores on the dev set, which also tuned the model: coarse labels, original Parseval, \
             right-binarised.\n\n";
    if summary.has_named_treebanks() {
        let rows = summary
            .treebanks
            .iter()
            .map(|treebank| (treebank.name.clone(), treebank.default_scores()));
        card + &score_table("Treebank", rows) + &credits(summary)
    } else {
        let rows = summary.treebanks[0]
            .dev_scores
            .iter()
            .map(|(parser, scores)| (parser.to_string(), scores.clone()));
        card + &score_table("Parser", rows)
    }
}

fn score_table(subject: &str, rows: impl Iterator<Item = (String, NamedScores)>) -> String {
    let headings = CARD_COLUMNS.map(|(heading, _)| heading);
    let mut table = format!("| {subject} | {} |\n", headings.join(" | "));
    table += &format!("|---|{}\n", "---|".repeat(headings.len()));
    for (name, scores) in rows {
        let cells = CARD_COLUMNS.map(|(_, metric)| match scores.get(metric) {
            Some(score) => format!("{score:.1}"),
            None => String::new(),
        });
        table += &format!("| {name} | {} |\n", cells.join(" | "));
    }
    table
}

fn credits(summary: &Summary) -> String {
    let mut table =
        "\n| Treebank | Languages | Corpus | Credit | Licence |\n|---|---|---|---|---|\n"
            .to_owned();
    for treebank in &summary.treebanks {
        let about = &treebank.about;
        let cells = [
            &treebank.name,
            &about.languages.join(", "),
            &about.corpus,
            &about.credit,
            &about.licence,
        ];
        table += &format!("| {} |\n", cells.map(String::as_str).join(" | "));
    }
    table
}
