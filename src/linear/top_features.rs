//! The features that speak most for each relation, in a form for people to read.

use std::collections::BTreeMap;

use super::learners::crf::LINK_TEMPLATE;
use super::model::LinearModel;
use super::outcomes::RelationOutcome;
use super::store::Table;

/// The names of the tables that choose relations start with this.
const RELATION_TABLES: &str = "relations";

pub struct TopFeature {
    pub weight: f32,
    /// Such as `right first word: despite / NS`.
    pub description: String,
    /// The nuclearity and the classifier that the weight belongs to. It is empty if there is only
    /// one to choose from.
    pub classifier: String,
}

/// For each relation, the `count` features with the largest positive weights, largest first.
pub fn top_features(model: &LinearModel, count: usize) -> BTreeMap<&str, Vec<TopFeature>> {
    let mut candidates: BTreeMap<&str, Vec<Candidate<'_>>> = BTreeMap::new();
    for label in &model.config.labels.all {
        candidates.insert(&label.name, Vec::new());
    }
    for (name, table) in &model.tables {
        if let Some(table_suffix) = name.strip_prefix(RELATION_TABLES) {
            add_candidates(table, table_suffix, &mut candidates);
        }
    }

    let mut top = BTreeMap::new();
    for (relation, mut candidates) in candidates {
        candidates.sort_by(|a, b| b.weight.total_cmp(&a.weight));
        let largest = candidates.iter().take(count);
        top.insert(relation, largest.map(Candidate::describe).collect());
    }
    top
}

/// A positive weight. There are millions, so it only borrows its names.
struct Candidate<'a> {
    weight: f32,
    feature: &'a str,
    nuclearity: &'a str,
    /// What its table's name has after [`RELATION_TABLES`].
    table_suffix: &'a str,
}

impl Candidate<'_> {
    fn describe(&self) -> TopFeature {
        let classifier = [self.nuclearity, self.table_suffix].concat();
        TopFeature {
            weight: self.weight,
            description: readable(self.feature),
            classifier: classifier.replace('.', " ").trim().to_owned(),
        }
    }
}

fn add_candidates<'a>(
    table: &'a Table,
    table_suffix: &'a str,
    by_relation: &mut BTreeMap<&str, Vec<Candidate<'a>>>,
) {
    // A CRF's links say nothing about the text.
    let link = format!("\t{LINK_TEMPLATE}\t");
    for (row, feature) in table.index.names().enumerate() {
        if feature.contains(&link) {
            continue;
        }
        for weight in table.weights.row(row).filter(|weight| weight.value > 0.0) {
            let outcome = RelationOutcome::parse(&table.outcomes[weight.outcome]);
            if let Some(candidates) = by_relation.get_mut(outcome.relation) {
                candidates.push(Candidate {
                    weight: weight.value,
                    feature,
                    nuclearity: outcome.nuclearity,
                    table_suffix,
                });
            }
        }
    }
}

/// A feature's name as a phrase: its subject and template, a colon, and its values.
fn readable(name: &str) -> String {
    let parts: Vec<&str> = name.split('\t').collect();
    let (subject_and_template, values) = parts.split_at(parts.len().min(2));
    let phrase = format!(
        "{}: {}",
        subject_and_template.join(" ").trim(),
        values.join(" ")
    );
    phrase.trim_end_matches([':', ' ']).to_owned()
}
