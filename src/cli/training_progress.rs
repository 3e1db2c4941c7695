//! Shows the events of a training run as a progress bar and lines on standard error.

use std::time::Instant;

use indicatif::{HumanDuration, ProgressBar};

use super::messages;
use crate::train::event::Event;

pub struct TrainingProgress {
    device_name: String,
    epochs: usize,
    bar: ProgressBar,
    /// When this process began to train the current model.
    start_time: Instant,
    /// The step at which it began, which is not 0 if it resumed from a checkpoint.
    start_step: usize,
}

impl TrainingProgress {
    pub fn new(device_name: String, epochs: usize) -> Self {
        Self {
            device_name,
            epochs,
            bar: ProgressBar::hidden(),
            start_time: Instant::now(),
            start_step: 0,
        }
    }

    pub fn show(&mut self, event: Event) {
        let epochs = self.epochs;
        match event {
            Event::Warning(warning) => messages::warning(warning),
            Event::Stage(stage) => messages::note(stage),
            Event::Started {
                train,
                dev,
                weights,
                step,
                steps,
            } => {
                messages::note(format_args!(
                    "training {weights} weights on {}: {train} documents, {dev} for dev, \
                     {epochs} epochs",
                    self.device_name
                ));
                self.start(step, steps);
            }
            Event::Step { step } => self.bar.set_position(step as u64),
            Event::Epoch {
                epoch,
                loss,
                scores,
                by_treebank,
                best,
            } => {
                let mark = if best { " (best)" } else { "" };
                messages::note(format_args!(
                    "epoch {epoch}/{epochs}: loss {loss:.3}; dev: {scores}{mark}; {} left",
                    self.time_left()
                ));
                for treebank in by_treebank {
                    messages::note(format_args!("  {treebank}"));
                }
                // The bar would take the time of scoring for that of the next step.
                self.bar.reset_eta();
            }
            Event::Final(scores) => {
                self.bar.finish_and_clear();
                messages::note(scores);
            }
            Event::Fold(scores) => messages::note(scores),
        }
    }

    fn start(&mut self, step: usize, total_steps: usize) {
        if step > 0 {
            messages::note(format_args!("resuming at step {step} of {total_steps}"));
        }
        self.bar = messages::progress_bar(total_steps as u64, "step {pos}/{len}")
            .with_position(step as u64);
        self.bar.reset_eta();
        self.start_time = Instant::now();
        self.start_step = step;
    }

    /// Extrapolates from the steps that this process has taken.
    fn time_left(&self) -> HumanDuration {
        let step = self.bar.position() as f64;
        let total_steps = self.bar.length().unwrap_or(0) as f64;
        let steps_taken = step - self.start_step as f64;
        let steps_left = total_steps - step;
        HumanDuration(self.start_time.elapsed().mul_f64(steps_left / steps_taken))
    }
}
