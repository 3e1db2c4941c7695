//! Everything that must stay the same for a run to be resumed.

use std::path::Path;

use serde_json::{Value, json};

use super::recipe::{EncoderRecipe, TeacherRecipe};
use super::trainer::Trainer;

/// Paths and output settings may change, so only the names of files count.
pub fn of(trainer: &Trainer<'_>) -> Value {
    let recipe = trainer.recipe;
    let mut training = recipe.training.clone();
    for model in training.models_mut() {
        *model = file_name(model).into();
    }
    let teacher = recipe.teacher.as_ref().map(|teacher| {
        (
            file_name(&teacher.model),
            teacher.share,
            teacher.temperature,
        )
    });
    let first = &trainer.network.config.treebanks[0];
    json!({
        "encoder": encoder(trainer),
        "network": recipe.network,
        "training": training,
        "teacher": teacher,
        "teaching": recipe.teacher.as_ref().map(teaching),
        "joint_signals": trainer.signals.as_ref().map(|_| recipe.signals.weight),
        "heads": first.heads,
        "data": {
            "checksum": trainer.corpora[0].fingerprint(),
            "examples": trainer.set.examples.len(),
            "labels": first.labels,
        },
        "treebanks": listed_treebanks(trainer),
    })
}

fn teaching(teacher: &TeacherRecipe) -> Value {
    let others: Vec<String> = teacher
        .others
        .iter()
        .map(|model| file_name(model))
        .collect();
    json!({
        "others": others,
        "keep": teacher.keep,
        "gold_repeats": teacher.gold_repeats,
        "gold_ending": teacher.gold_ending,
    })
}

fn encoder(trainer: &Trainer<'_>) -> EncoderRecipe {
    let mut encoder = trainer.recipe.encoder.clone();
    encoder
        .revision
        .clone_from(&trainer.network.config.encoder.revision);
    let is_local = encoder.revision.is_none();
    if is_local {
        encoder.name = file_name(Path::new(&encoder.name));
    }
    encoder
}

fn listed_treebanks(trainer: &Trainer<'_>) -> Vec<Value> {
    let config = &trainer.network.config;
    let mut treebanks = Vec::new();
    for (index, data) in trainer.recipe.treebanks.iter().enumerate() {
        let treebank = &config.treebanks[index];
        let shared_classes: Vec<_> = treebank
            .labels
            .all
            .iter()
            .map(|label| config.shared_classes.get(&label.name))
            .collect();
        treebanks.push(json!({
            "name": data.name,
            "weight": data.weight,
            "also_teaches": data.also_teaches,
            "checksum": trainer.corpora[index].fingerprint(),
            "heads": treebank.heads,
            "labels": treebank.labels,
            "shared_classes": shared_classes,
        }));
    }
    treebanks
}

fn file_name(path: &Path) -> String {
    path.file_name()
        .unwrap_or_default()
        .to_string_lossy()
        .into_owned()
}
