//! What matters on a GPU, tested on a CPU that is used as one.

use std::num::NonZeroUsize;

use tempfile::tempdir;

use super::support::{corpus, recipe, try_trainer};
use crate::hub;
use crate::nn::backend::Backend;
use crate::nn::bus::Traffic;
use crate::nn::tests::relative_error;
use crate::train::corpus::Corpus;
use crate::train::event::Event;
use crate::train::recipe::Recipe;
use crate::train::train;

/// For each step of a run but the first and last of each epoch, what crossed the bus in it.
fn traffic_of_steps(recipe: &Recipe) -> Vec<Traffic> {
    let backend = Backend::gpu_stand_in().unwrap();
    let bus = backend.bus.clone();
    let folder = tempdir().unwrap();
    let corpora = Corpus::read_all(recipe, &mut |_| {}).unwrap();
    let mut steps = Vec::new();
    let run = || {
        let report = &mut |event| {
            let traffic = bus.take_traffic();
            if let Event::Step { step: 2.. } = event {
                steps.push(traffic);
            }
            Ok(())
        };
        train(recipe, corpora, backend, folder.path(), hub::silent, report)
    };
    bus.run(run).unwrap();
    steps
}

/// The whole run also shows that no dev pass leaves the device's thread.
#[test]
fn a_step_moves_little_and_no_more_for_a_wider_network() {
    let narrow = traffic_of_steps(&recipe(1));
    let mut wide = recipe(1);
    wide.network.hidden *= 4;
    wide.encoder.rank *= 4;
    let wide = traffic_of_steps(&wide);

    // The average of the weights is updated in the fourth step.
    assert!(narrow.len() >= 4);
    for (narrow, wide) in narrow.iter().zip(wide) {
        // The spans' scores, the loss, and the norm of the gradient.
        assert_eq!(narrow.downloads.count, 3);
        assert!((1..400).contains(&narrow.uploads.count), "{narrow:?}");
        // So no mask, activation or weight is among them.
        assert_eq!(narrow.downloads.bytes, wide.downloads.bytes);
        assert_eq!(narrow.uploads.bytes, wide.uploads.bytes);
    }
}

#[test]
fn a_confined_device_refuses_other_threads() {
    let bus = Backend::gpu_stand_in().unwrap().bus;
    assert!(bus.indices([1]).is_err());
    assert!(bus.run(|| bus.indices([1])).is_ok());
}

#[test]
fn the_batch_changes_no_gradient_even_with_dropout() {
    let recipe = recipe(1);
    let gradients = |batch| {
        let backend = Backend::cpu(None).with_batch(NonZeroUsize::new(batch));
        let trainer = try_trainer(&recipe, corpus(&recipe), backend).unwrap();
        trainer.gradients_on_host(0, 0).unwrap()
    };
    assert!(relative_error(&gradients(1), &gradients(100)) < 1e-4);
}

#[test]
fn the_encoder_keeps_no_gradient_of_a_frozen_weight() {
    let recipe = recipe(1);
    let backend = Backend::cpu(None).with_batch(NonZeroUsize::new(100));
    let trainer = try_trainer(&recipe, corpus(&recipe), backend).unwrap();
    let gradients = trainer.gradients(0, 0).unwrap().unwrap().by_weight;
    let architecture = &trainer.pretrained.architecture;
    let frozen = [architecture.hidden_size, architecture.intermediate_size];

    let is_trained = |id| trainer.vars.values().any(|var| var.id() == id);
    for &id in gradients.get_ids().filter(|&&id| !is_trained(id)) {
        assert_ne!(gradients.get_id(id).unwrap().dims(), frozen);
    }
}
