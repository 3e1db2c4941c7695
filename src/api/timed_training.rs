//! A training run on an encoder with random weights, whose steps are timed.

use std::path::Path;
use std::time::Instant;

use super::training::Training;
use crate::error::{Result, invalid};
use crate::files;
use crate::hub;
use crate::model::folder::{CONFIG, TOKENIZER, WEIGHTS};
use crate::neural::subwords;
use crate::nn::bert::architecture::CheckpointConfig;
use crate::nn::bert::random::random_weights;
use crate::nn::tokenizer::Tokenizer;
use crate::nn::weights::serialise;
use crate::nn::window::Windowing;
use crate::train::corpus::Corpus;
use crate::train::event::Event;

pub struct Timing {
    /// The mean over the last epoch. The earlier ones warm the device up.
    pub seconds_per_step: f64,
    /// For each training document, the length of each of its windows, so that a peer can be timed
    /// on the same work.
    pub windows: Vec<Vec<usize>>,
}

impl Training {
    /// The recipe's encoder is a folder with a config and a tokenizer, to which this adds weights.
    pub(crate) fn run_timed(&self, folder: &Path) -> Result<Timing> {
        let tokenizer = add_random_weights(Path::new(&self.recipe.encoder.name))?;
        let mut clock = EpochClock::default();
        self.run_reporting(&self.backend()?, folder, hub::silent, |event| {
            clock.note(&event);
            Ok(())
        })?;
        Ok(Timing {
            seconds_per_step: clock.seconds / clock.steps as f64,
            windows: self.window_lengths(&tokenizer)?,
        })
    }

    fn window_lengths(&self, tokenizer: &Tokenizer) -> Result<Vec<Vec<usize>>> {
        let windowing = Windowing {
            size: self.recipe.network.window,
            context: self.recipe.network.context,
            markers: tokenizer.markers,
        };
        let mut lengths = Vec::new();
        for analysis in Corpus::read(&self.recipe.data, &mut |_| {})?.train {
            let count = subwords::split(&analysis.document, tokenizer)?.len();
            let windows = windowing.split(&vec![0; count], &vec![0; count]);
            lengths.push(windows.iter().map(|window| window.ids.len()).collect());
        }
        Ok(lengths)
    }
}

/// Returns the encoder's tokenizer. Weights that are there already are an error, and stay.
fn add_random_weights(encoder: &Path) -> Result<Tokenizer> {
    let weights = encoder.join(WEIGHTS);
    if weights.exists() {
        return Err(invalid!(
            "{} exists, and random weights would replace it",
            weights.display()
        ));
    }
    let config = encoder.join(CONFIG);
    let architecture = CheckpointConfig::parse(&files::read(&config)?)
        .and_then(CheckpointConfig::into_architecture)
        .map_err(|error| error.at(config.display()))?;
    files::write(
        &weights,
        &serialise(&random_weights(&architecture), false, None)?,
    )?;
    Tokenizer::new(
        &files::read(&encoder.join(TOKENIZER))?,
        architecture.vocab_size,
    )
}

/// The steps of the latest epoch and their time, without the scoring and the checkpoint after it.
#[derive(Default)]
struct EpochClock {
    /// Set from the start of an epoch until its first step is done.
    epoch_starts: bool,
    last_event: Option<Instant>,
    steps: usize,
    seconds: f64,
}

impl EpochClock {
    fn note(&mut self, event: &Event) {
        let previous = self.last_event.replace(Instant::now());
        match (event, previous) {
            (Event::Started { .. } | Event::Epoch { .. }, _) => self.epoch_starts = true,
            (Event::Step { .. }, Some(previous)) => {
                if std::mem::take(&mut self.epoch_starts) {
                    (self.steps, self.seconds) = (0, 0.0);
                }
                self.steps += 1;
                self.seconds += previous.elapsed().as_secs_f64();
            }
            _ => {}
        }
    }
}
