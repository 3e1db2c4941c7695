//! A student and its teacher.

use std::collections::HashMap;
use std::fs;
use std::ops::Range;
use std::path::Path;

use tempfile::tempdir;

use super::support::{TOY_TREEBANK, corpus, exact_backend, recipe, run, trainer, try_trainer};
use crate::hub;
use crate::model::folder::ModelFiles;
use crate::neural::distillation::{Distillation, SoftTargets, TaskTargets};
use crate::neural::load;
use crate::neural::network::Network;
use crate::nn::weights::Weights;
use crate::train::corpus::Corpus;
use crate::train::event::Event;
use crate::train::example::Example;
use crate::train::loss::Objective;
use crate::train::recipe::{Recipe, TeacherRecipe};
use crate::train::trainer::Trainer;
use crate::tree::Analysis;

/// The tasks whose outcomes are relations.
const LABELLING_TASKS: [&str; 4] = ["relations", "labelled transitions", "spans", "arc labels"];

fn quick_learner() -> Recipe {
    let mut recipe = recipe(20);
    recipe.training.learning_rate = 5e-3;
    recipe.training.dropout = 0.0;
    recipe
}

/// The answers go into the teacher's folder.
fn with_teacher(mut teacher: TeacherRecipe) -> Recipe {
    teacher.answers = Some(teacher.model.join("answers"));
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

fn probabilities(network: &Network, example: &Example) -> SoftTargets {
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
    context.distillation.into_recorded()
}

/// For each task, how far the student's probabilities are from the teacher's on all examples.
fn distances(student: &Trainer<'_>, teacher: &Network) -> HashMap<String, f32> {
    let mut sums = HashMap::new();
    for example in &student.set.examples {
        let taught = probabilities(teacher, example);
        for (task, learnt) in probabilities(&student.network, example) {
            let pairs = learnt
                .probabilities
                .iter()
                .zip(&taught[&task].probabilities);
            let distance: f32 = pairs.map(|(a, b)| (a - b).abs()).sum();
            *sums.entry(task).or_default() += distance;
        }
    }
    sums
}

/// The distances before and after training on wrong labels, with this share for the teacher.
fn distances_over_a_run(model: &Path, share: f32) -> [HashMap<String, f32>; 2] {
    let teacher = load::network(ModelFiles::Folder(model), exact_backend(), hub::silent).unwrap();
    let recipe = with_teacher(TeacherRecipe {
        model: model.into(),
        share,
        temperature: 1.0,
        ..TeacherRecipe::default()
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
    let gold_examples = trainer(&alone).set.examples.len();

    let quoting = folder.path().join("quoting.txt");
    let dev_text = corpus(&alone).dev[0].text().to_uppercase();
    fs::write(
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
        (
            student.unwrap().set.examples.len() - gold_examples,
            warnings,
        )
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

/// A model with a signal head, and a treebank with its labels.
const SIGNALLED: &str = "tests/fixtures/v3/signalled";
const SIGNALLED_TREEBANK: &str = "tests/fixtures/v3/signals";

/// A student of [`SIGNALLED`], with four long texts of its own in `folder`.
fn student_with_texts(folder: &Path) -> Recipe {
    let texts = folder.join("texts");
    fs::create_dir_all(&texts).unwrap();
    let sample = fs::read_to_string("data/sample.txt").unwrap();
    for copies in 3..7 {
        let text = vec![sample.as_str(); copies].join("\n\n");
        fs::write(texts.join(format!("{copies}.txt")), text).unwrap();
    }
    let mut recipe = recipe(1);
    recipe.data.train = Some(SIGNALLED_TREEBANK.into());
    recipe.teacher = Some(TeacherRecipe {
        model: SIGNALLED.into(),
        texts: vec![texts],
        answers: Some(folder.join("answers")),
        ..TeacherRecipe::default()
    });
    recipe
}

fn teaching(recipe: &mut Recipe) -> &mut TeacherRecipe {
    recipe.teacher.as_mut().unwrap()
}

/// Whether the teacher had to read anything, and the student's first gradients.
fn start(recipe: &Recipe) -> (bool, Vec<f32>) {
    let mut has_read = false;
    let report = &mut |event| {
        has_read |= matches!(event, Event::Stage(stage) if stage.contains("left to read"));
        Ok(())
    };
    let student = Trainer::new(
        recipe,
        vec![corpus(recipe)],
        exact_backend(),
        hub::silent,
        report,
    );
    let student = student.unwrap();
    let last = student.set.examples.len() - 1;
    (has_read, student.gradients_on_host(0, last).unwrap())
}

#[test]
fn the_teacher_reads_each_text_once_unless_its_answer_would_differ() {
    let folder = tempdir().unwrap();
    let mut recipe = student_with_texts(folder.path());
    let (has_read, gradients) = start(&recipe);
    assert!(has_read);
    assert!(start(&recipe) == (false, gradients));

    recipe.network.hidden *= 2;
    teaching(&mut recipe).share = 0.2;
    assert!(!start(&recipe).0);
    teaching(&mut recipe).temperature = 3.0;
    assert!(start(&recipe).0);
    fs::write(folder.path().join("texts/3.txt"), "Something new.").unwrap();
    assert!(start(&recipe).0);

    for answer in fs::read_dir(folder.path().join("answers")).unwrap() {
        fs::write(answer.unwrap().path(), "spoilt").unwrap();
    }
    let Err(error) = try_trainer(&recipe, corpus(&recipe), exact_backend()) else {
        panic!("the answers are damaged");
    };
    assert!(error.to_string().contains("delete it"), "{error}");
}

#[test]
fn stored_targets_fit_every_section_in_every_spelling() {
    let folder = tempdir().unwrap();
    let mut recipe = student_with_texts(folder.path());
    recipe.training.longest = 8;
    recipe.training.tokenised = 1.0;
    recipe.training.lowercased = 1.0;
    recipe.training.unparagraphed = 0.0;
    let student = trainer(&recipe);
    assert!(student.set.examples.len() > student.set.gold_examples + 4);

    let random = &mut fastrand::Rng::with_seed(1);
    for (example, batch) in student
        .set
        .examples
        .iter()
        .zip(&student.set.sampler.batches)
    {
        let Ok(Distillation::Student { teachers, .. }) = student.set.distillation(&recipe, batch)
        else {
            panic!("it has a teacher");
        };
        let respelled = example.augment(&recipe.training, random).unwrap();
        for (task, asked) in probabilities(&student.network, &respelled) {
            let stored = &teachers[0][&task];
            let known = asked.keys.iter().filter(|key| stored.keys.contains(key));
            // Tokenising may part a word, and so make a place that the teacher did not have.
            let needed = if task == "boundaries" { 0.8 } else { 1.0 };
            assert!(
                known.count() as f64 >= needed * asked.keys.len() as f64,
                "{task}"
            );
            let width = |targets: &TaskTargets| targets.probabilities.len() / targets.keys.len();
            assert_eq!(width(stored), width(&asked), "{task}");
        }
    }
}

#[test]
fn the_recipe_weighs_gold_against_the_surest_of_the_teachers_texts() {
    let folder = tempdir().unwrap();
    let mut recipe = student_with_texts(folder.path());
    let confidence = |text: &Analysis| {
        text.extras.confidence.iter().sum::<f32>() / text.extras.confidence.len() as f32
    };
    let all = trainer(&recipe).set.model_labelled;
    assert!(all.iter().all(|text| !text.extras.signals.is_empty()));

    teaching(&mut recipe).keep = 0.5;
    teaching(&mut recipe).gold_repeats = 3;
    teaching(&mut recipe).gold_ending = 0.5;
    recipe.training.epochs = 2;
    let student = trainer(&recipe);
    assert_eq!(student.set.model_labelled.len(), 2);
    for kept in &student.set.model_labelled {
        let surer = all
            .iter()
            .filter(|text| confidence(text) > confidence(kept));
        assert!(surer.count() < 2);
    }

    let gold = student.set.gold_examples;
    let steps = student.steps_per_epoch();
    assert_eq!(steps, 3 * gold + 2);
    let labelled_in =
        |steps: Range<usize>| steps.filter(|&step| student.batch_at(step) >= gold).count();
    assert_eq!(labelled_in(0..steps), 2);
    assert_eq!(labelled_in(steps..2 * steps), 0);
}

#[test]
fn a_second_teacher_and_the_first_ones_signals_reach_the_student() {
    let folder = tempdir().unwrap();
    let mut recipe = student_with_texts(folder.path());
    recipe.signals.epochs = 1;
    let signals = |name: &str, recipe: &Recipe| {
        run(recipe, &folder.path().join(name)).unwrap();
        fs::read(folder.path().join(name).join("signals.safetensors")).unwrap()
    };
    let tensors = |bytes: Vec<u8>| {
        Weights::from_bytes("head", bytes.into())
            .unwrap()
            .read_all()
            .unwrap()
    };
    let taught = tensors(signals("taught", &recipe));
    recipe.signals.labelled_texts = 0;
    assert!(tensors(signals("untaught", &recipe)) != taught);

    let (_, alone) = start(&recipe);
    teaching(&mut recipe).others = vec![folder.path().join("taught")];
    assert!(start(&recipe).1 != alone);
}
