//! Writes a trained model's card.

use std::path::Path;

use crate::error::Result;
use crate::files;
use crate::model::about::NamedScores;
use crate::model::folder::ModelFiles;
use crate::model::summary::{Fact, Summary};
use crate::text::language;

// Either tells rhetor's own cards from a user's README. Earlier cards have no front matter.
const CARD_OPENING: &str = "---\nlibrary_name: rhetor\n";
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

/// The card for the model in `folder`. A `README.md` that rhetor did not write is left alone.
pub fn write(folder: &Path) -> Result<()> {
    let path = folder.join("README.md");
    if std::fs::read(&path).is_ok_and(|old| !is_own_card(&String::from_utf8_lossy(&old))) {
        return Ok(());
    }
    let summary = Summary::read(ModelFiles::Folder(folder))?;
    files::write(&path, card(&summary).as_bytes())
}

fn is_own_card(text: &str) -> bool {
    text.starts_with(CARD_TITLE) || (text.starts_with(CARD_OPENING) && text.contains(CARD_TITLE))
}

/// What the Hugging Face hub reads of a card.
fn front_matter(summary: &Summary) -> String {
    let mut yaml =
        format!("{CARD_OPENING}tags:\n- discourse-parsing\n- rhetorical-structure-theory\n");
    let languages = summary.about.languages.iter();
    let codes: Vec<&str> = languages.filter_map(|name| language::code(name)).collect();
    if !codes.is_empty() {
        yaml += &format!("language: [{}]\n", codes.join(", "));
    }
    if let Some(encoder) = summary.encoder_on_hub() {
        yaml += &format!("base_model: {encoder}\n");
    }
    yaml + "---\n\n"
}

fn card(summary: &Summary) -> String {
    let mut card = front_matter(summary) + CARD_TITLE;
    card +=
        "\nUse it with `rhetor parse --model FOLDER`, or by its name on the Hugging Face hub.\n\n";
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
