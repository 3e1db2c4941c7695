//! A network with its examples and its optimiser, and one step of training.

use std::sync::Arc;

use fastrand::Rng;

use super::corpus::Corpus;
use super::event::{Event, Report};
use super::example::{Annotations, Example};
use super::gold_signals;
use super::loss::{Gradients, JointSignals, Objective};
use super::memory::MemoryEstimate;
use super::recipe::{Recipe, SignalTraining};
use super::start::Start;
use super::teacher::Panel;
use super::training_set::TrainingSet;
use crate::error::{Result, bad_model};
use crate::hub::OnDownload;
use crate::model::algorithm::Algorithm;
use crate::neural::context::{ForwardContext, Noise};
use crate::neural::distillation::Distillation;
use crate::neural::heads::auxiliary::{self, AuxiliaryHeads, TagSets};
use crate::neural::heads::shared::OFFSET_PREFIX;
use crate::neural::network::Network;
use crate::neural::signals::head::SignalHead;
use crate::nn::backend::Backend;
use crate::nn::encoder::{self, Trainable, Tuning};
use crate::nn::optimiser::{AdamW, StepOutcome, warm_up_and_decay};
use crate::nn::pretrained::Pretrained;
use crate::nn::vars::{SeededVars, Vars};

/// A treebank's offsets are trained in only its own steps, so their learning rate is this many
/// times that of the heads.
const OFFSET_RATE_FACTOR: f64 = 4.0;

pub struct Trainer<'a> {
    pub recipe: &'a Recipe,
    /// One for each treebank.
    pub corpora: Vec<Corpus>,
    pub set: TrainingSet,
    /// The encoder as it was before training.
    pub pretrained: Arc<Pretrained>,
    /// Of the weights of `training.init`, from which `pretrained` is then taken.
    pub init_checksum: Option<String>,
    pub network: Network,
    /// For each treebank, those that the network is trained for.
    pub parsers: Vec<Vec<Algorithm>>,
    pub vars: Vars,
    pub optimiser: AdamW,
    /// Set if it is trained jointly.
    pub signals: Option<SignalHead>,
    auxiliary: AuxiliaryHeads,
}

/// What a random number generator is for.
#[derive(Clone, Copy)]
enum Stream {
    /// The order of the batches in an epoch.
    Shuffle = 1,
    /// The augmentation and the noise of a step.
    Step = 2,
    /// Which batches an epoch has.
    Sample = 3,
    /// The order of the treebank's documents after a student's last model-labelled text.
    GoldEnding = 4,
}

impl<'a> Trainer<'a> {
    pub fn new(
        recipe: &'a Recipe,
        corpora: Vec<Corpus>,
        backend: Backend,
        on_download: OnDownload,
        report: Report<'_>,
    ) -> Result<Self> {
        let training = &recipe.training;
        let Start {
            pretrained,
            config,
            parsers,
            earlier_heads,
            init_checksum,
        } = Start::new(recipe, &corpora, on_download)?;
        let pretrained = Arc::new(pretrained);
        let architecture = &pretrained.architecture;

        if backend.fused.is_none() || recipe.encoder.tuning == Tuning::Full {
            let window = config.network.window;
            let estimate = MemoryEstimate::new(recipe, architecture, window, backend.batch);
            let device = backend.device_name();
            report(Event::Stage(format!("memory on {device}: {estimate}")))?;
        }

        let tag_sets = if training.auxiliary_weight > 0.0 {
            TagSets::collect(corpora.iter().flat_map(|corpus| &corpus.train))
        } else {
            TagSets::default()
        };
        let signal_inventory = match recipe.signals.training {
            SignalTraining::Jointly => gold_signals::inventory(&corpora[0]),
            SignalTraining::OnTop | SignalTraining::Never => None,
        };
        let annotations = Annotations {
            tag_sets: &tag_sets,
            signals: signal_inventory.as_ref(),
        };
        let panel = Panel::open(recipe, &backend, &config.treebanks[0].labels, on_download)?;
        let set = match panel {
            Some(panel) => TrainingSet::taught(recipe, &corpora[0], annotations, &panel, report)?,
            None => TrainingSet::new(recipe, &corpora, annotations),
        };

        let vars = SeededVars::new(training.seed, backend.device());
        let trainable = Trainable {
            vars: &vars,
            tuning: recipe.encoder.tuning,
            first_layer: recipe
                .encoder
                .first_tuned_layer(architecture.num_hidden_layers),
            rank: recipe.encoder.rank,
        };
        let backend = if recipe.encoder.int8 {
            backend.with_int8_weights()
        } else {
            backend
        };
        let network = Network::for_training(backend, config, &pretrained, trainable)?;
        let auxiliary = AuxiliaryHeads::new(
            vars.builder().pp(auxiliary::PREFIX),
            &network.backend,
            architecture.hidden_size,
            &tag_sets,
        )?;
        let signals = signal_inventory
            .map(|inventory| {
                SignalHead::new(
                    &vars.builder(),
                    &network.backend,
                    &network.config,
                    inventory,
                )
            })
            .transpose()?;
        let vars = vars.into_vars();
        if let Some(earlier_heads) = earlier_heads {
            earlier_heads.copy_to(&network.backend.bus, &network.shared_heads, &vars)?;
        }
        let optimiser = AdamW::new(&vars, training.weight_decay, training.clip)?;
        Ok(Self {
            recipe,
            corpora,
            set,
            pretrained,
            init_checksum,
            network,
            parsers,
            vars,
            optimiser,
            signals,
            auxiliary,
        })
    }

    pub fn steps_per_epoch(&self) -> usize {
        self.set.sampler.steps_per_epoch()
    }

    pub fn total_steps(&self) -> usize {
        self.recipe
            .training
            .epochs
            .saturating_mul(self.steps_per_epoch())
    }

    /// The index of the batch that a step sees. Each epoch is a new shuffle.
    pub fn batch_at(&self, step: usize) -> usize {
        if let Some(step) = step.checked_sub(self.start_of_gold_ending()) {
            let count = self.set.gold_examples;
            let mut order = Vec::from_iter(0..count);
            self.generator(Stream::GoldEnding, step / count)
                .shuffle(&mut order);
            return order[step % count];
        }
        let epoch = step / self.steps_per_epoch();
        let mut order = self
            .set
            .sampler
            .draw_epoch(&mut self.generator(Stream::Sample, epoch));
        self.generator(Stream::Shuffle, epoch).shuffle(&mut order);
        order[step % self.steps_per_epoch()]
    }

    /// From this step on, a student sees no more model-labelled text.
    fn start_of_gold_ending(&self) -> usize {
        let Some(teacher) = &self.recipe.teacher else {
            return usize::MAX;
        };
        let steps = self.total_steps();
        steps - (teacher.gold_ending * steps as f64) as usize
    }

    /// Learns from one batch, and returns its loss. `step` counts from 0.
    pub fn step(&self, step: usize, batch: usize) -> Result<f32> {
        let Some(gradients) = self.gradients(step, batch)? else {
            return Ok(0.0);
        };
        if gradients.loss.is_finite()
            && self.update_weights(step, &gradients)? == StepOutcome::Applied
        {
            return Ok(gradients.loss);
        }
        Err(bad_model!(
            "training diverged at step {}: the loss or its gradient is not finite. The last \
             checkpoint and the best model so far are kept; lower the learning rates and train anew",
            step + 1
        ))
    }

    /// `None` if the batch holds nothing to learn.
    pub fn gradients(&self, step: usize, batch: usize) -> Result<Option<Gradients>> {
        let batch = &self.set.sampler.batches[batch];
        let examples = &self.set.examples[batch.examples.clone()];
        let distillation = self.set.distillation(self.recipe, batch)?;
        self.forward_and_backward(step, batch.treebank, examples, distillation)
            .map_err(|error| error.at(&examples[0].document.id))
    }

    /// All gradients of a step in one vector, for comparing two backends.
    pub fn gradients_on_host(&self, step: usize, batch: usize) -> Result<Vec<f32>> {
        let mut values = Vec::new();
        if let Some(Gradients { by_weight, .. }) = self.gradients(step, batch)? {
            for gradient in self.vars.values().filter_map(|var| by_weight.get(var)) {
                values.extend(self.network.backend.bus.download(gradient)?);
            }
        }
        Ok(values)
    }

    fn forward_and_backward(
        &self,
        step: usize,
        treebank: usize,
        examples: &[Example],
        distillation: Distillation,
    ) -> Result<Option<Gradients>> {
        let training = &self.recipe.training;
        let mut random = self.generator(Stream::Step, step);
        let heads = self
            .network
            .heads(self.treebank_taught(treebank, &mut random))?;
        let examples: Vec<Example> = examples
            .iter()
            .map(|example| example.augment(training, &mut random))
            .collect::<Result<_>>()?;
        let mut context = ForwardContext {
            backend: &self.network.backend,
            noise: Some(Noise {
                random,
                head_dropout: training.dropout,
                encoder_dropout: self.recipe.encoder.dropout,
                masking_rate: training.masked,
            }),
            distillation,
        };
        let encoder = &self.network.encoder;
        let objective = Objective {
            encoder,
            heads: &heads,
            auxiliary: Some(&self.auxiliary),
            signals: self.signals.as_ref().map(|head| JointSignals {
                head,
                weight: self.recipe.signals.weight,
            }),
            training,
        };
        let loss = objective.loss(&mut context, &examples)?;
        loss.map(|loss| loss.backward(encoder)).transpose()
    }

    /// The treebank whose heads a step on a batch of `treebank` trains.
    fn treebank_taught(&self, treebank: usize, random: &mut Rng) -> usize {
        let all = self.recipe.all_treebanks();
        match &all[treebank].also_teaches {
            Some(name) if random.bool() => all
                .iter()
                .position(|other| other.name == *name)
                .expect("a recipe is checked to list it"),
            _ => treebank,
        }
    }

    fn update_weights(&self, step: usize, gradients: &Gradients) -> Result<StepOutcome> {
        let factor = warm_up_and_decay(step, self.total_steps(), self.recipe.training.warm_up);
        let rate = |name: &str| factor * self.peak_learning_rate(name);
        Ok(self.optimiser.step(
            &self.network.backend,
            &self.vars,
            &gradients.by_weight,
            step + 1,
            rate,
        )?)
    }

    fn peak_learning_rate(&self, weight_name: &str) -> f64 {
        if weight_name.starts_with(encoder::PREFIX) {
            self.recipe.encoder.peak_learning_rate()
        } else if weight_name.starts_with(OFFSET_PREFIX) {
            OFFSET_RATE_FACTOR * self.recipe.training.learning_rate
        } else {
            self.recipe.training.learning_rate
        }
    }

    /// Each epoch and each step has a generator of its own, so that a resumed run draws what an
    /// unbroken one would.
    fn generator(&self, stream: Stream, index: usize) -> Rng {
        let seed = mix_into_seed(self.recipe.training.seed, stream as u64);
        Rng::with_seed(mix_into_seed(seed, index as u64))
    }
}

fn mix_into_seed(seed: u64, value: u64) -> u64 {
    // 2^64 divided by the golden ratio, which spreads small values over all bits.
    const SPREAD: u64 = 0x9e37_79b9_7f4a_7c15;
    Rng::with_seed(seed ^ value.wrapping_mul(SPREAD)).u64(..)
}
