//! A student and its teacher.

use std::collections::HashMap;
use std::path::Path;

use tempfile::tempdir;

use super::support::{TOY_TREEBANK, corpus, exact_backend, recipe, run, trainer, try_trainer};
use crate::hub;
use crate::model::folder::ModelFiles;
use crate::neural::distillation::Distillation;
use crate::neural::load;
use crate::neural::network::Network;
use crate::train::corpus::Corpus;
use crate::train::event::Event;
use crate::train::example::Example;
use crate::train::loss::Objective;
use crate::train::recipe::{Recipe, TeacherRecipe};
use crate::train::trainer::Trainer;

/// The tasks whose outcomes are relations.
const LABELLING_TASKS: [&str; 4] = ["relations", "labelled transitions", "spans", "arc labels"];

fn quick_learner() -> Recipe {
    let mut recipe = recipe(20);
    recipe.training.learning_rate = 5e-3;
    recipe.training.dropout = 0.0;
    recipe
}

fn with_teacher(teacher: TeacherRecipe) -> Recipe {
    Recipe {
        teacher: Some(teacher),
        ..quick_learner()
    }
}

/// The same labels on other arcs: each satellite's relation is replaced by the next one.
fn with_wrong_labels(mut corpus: Corpus) -> Corpus {
    let arcs = corpus.trees().flat_map(|tree| tree.attached());
    let satellites = arcs.filter(|(_, arc)| !arc.nucleus);
    let mut names: Vec<String> = satellites.map(|(_, arc)| arc.relation.clone()).collect();
    names.sort();
    names.dedup();
    for tree in corpus.train.iter_mut().flat_map(|gold| &mut gold.tree) {
        tree.relabel(|name| match names.iter().position(|known| known == name) {
            Some(index) => names[(index + 1) % names.len()].clone(),
            None => name.to_owned(),
        });
    }
    corpus
}

fn probabilities(network: &Network, example: &Example) -> Distillation {
    let heads = network.heads(0).unwrap();
    let mut context = heads.inference();
    context.distillation = Distillation::teacher(1.0);
    let objective = Objective {
        encoder: &network.encoder,
        heads: &heads,
        auxiliary: None,
        signals: None,
        training: &Default::default(),
    };
    objective
        .loss(&mut context, std::slice::from_ref(example))
        .unwrap();
    context.distillation
}

/// For each task, how far the student's probabilities are from the teacher's on all examples.
fn distances(student: &Trainer<'_>, teacher: &Network) -> HashMap<&'static str, f32> {
    let mut sums = HashMap::new();
    for example in &student.examples {
        let taught = probabilities(teacher, example);
        for (task, distance) in probabilities(&student.network, example).distances(&taught) {
            *sums.entry(task).or_default() += distance;
        }
    }
    sums
}

/// The distances before and after training on wrong labels, with this share for the teacher.
fn distances_over_a_run(model: &Path, share: f32) -> [HashMap<&'static str, f32>; 2] {
    let teacher = load::network(ModelFiles::Folder(model), exact_backend(), hub::silent).unwrap();
    let recipe = with_teacher(TeacherRecipe {
        model: model.into(),
        share,
        temperature: 1.0,
        texts: Vec::new(),
    });
    let student =
        try_trainer(&recipe, with_wrong_labels(corpus(&recipe)), exact_backend()).unwrap();
    let before = distances(&student, &teacher);
    for step in 0..student.total_steps() {
        student.step(step, student.batch_at(step)).unwrap();
    }
    [before, distances(&student, &teacher)]
}

#[test]
fn a_students_probabilities_move_towards_its_teachers() {
    let folder = tempdir().unwrap();
    run(&quick_learner(), folder.path()).unwrap();
    let [before, taught] = distances_over_a_run(folder.path(), 1.0);
    let [_, untaught] = distances_over_a_run(folder.path(), 0.0);

    for (task, distance) in &taught {
        assert!(
            *distance < 0.7 * before[task],
            "{task}: {taught:?} {before:?}"
        );
    }
    for task in LABELLING_TASKS {
        assert!(
            taught[task] < 0.7 * untaught[task],
            "{task}: {taught:?} {untaught:?}"
        );
    }
}

#[test]
fn a_teachers_texts_are_trained_on_unless_they_quote_the_dev_set() {
    let folder = tempdir().unwrap();
    let model = folder.path().join("teacher");
    run(&recipe(1), &model).unwrap();
    let alone = quick_learner();
    let gold_examples = trainer(&alone).examples.len();

    let quoting = folder.path().join("quoting.txt");
    let dev_text = corpus(&alone).dev[0].text().to_uppercase();
    std::fs::write(
        &quoting,
        format!("Here is what they wrote. {dev_text} That was all."),
    )
    .unwrap();
    let with_texts = |texts: &[&Path]| {
        let recipe = with_teacher(TeacherRecipe {
            model: model.clone(),
            texts: texts.iter().map(Into::into).collect(),
            ..TeacherRecipe::default()
        });
        let mut warnings = String::new();
        let warn = &mut |event| {
            if let Event::Warning(warning) = event {
                warnings += &warning;
            }
            Ok(())
        };
        let student = Trainer::new(
            &recipe,
            vec![corpus(&recipe)],
            exact_backend(),
            hub::silent,
            warn,
        );
        (student.unwrap().examples.len() - gold_examples, warnings)
    };

    let (added, warnings) = with_texts(&[Path::new("data/sample.txt")]);
    assert_eq!((added, warnings.as_str()), (1, ""));
    let (added, warnings) = with_texts(&[&quoting, Path::new(TOY_TREEBANK)]);
    assert_eq!(added, 0);
    assert!(
        warnings.contains("left out 7 of the teacher's texts"),
        "{warnings}"
    );
}
