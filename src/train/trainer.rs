//! A network with its examples and its optimiser, and one step of training.

use std::path::Path;
use std::sync::Arc;

use fastrand::Rng;

use super::corpus::Corpus;
use super::example::Example;
use super::loss::{Gradients, Loss};
use super::recipe::Recipe;
use super::start::Start;
use super::teacher::Teacher;
use crate::error::{Result, bad_model};
use crate::hub::OnDownload;
use crate::model::algorithm::Algorithm;
use crate::neural::context::{ForwardContext, Noise};
use crate::neural::distillation::Distillation;
use crate::neural::heads::auxiliary::{self, AuxiliaryHeads, TagSets};
use crate::neural::network::Network;
use crate::nn::backend::Backend;
use crate::nn::encoder::{self, Trainable};
use crate::nn::optimiser::{AdamW, StepOutcome};
use crate::nn::pretrained::Pretrained;
use crate::nn::vars::{SeededVars, Vars};

pub struct Trainer<'a> {
    pub recipe: &'a Recipe,
    pub corpus: Corpus,
    pub examples: Vec<Example>,
    /// The encoder as it was before training.
    pub pretrained: Arc<Pretrained>,
    pub network: Network,
    /// Those that the network is trained for.
    pub parsers: Vec<Algorithm>,
    pub vars: Vars,
    pub optimiser: AdamW,
    auxiliary: AuxiliaryHeads,
    teacher: Option<Teacher<'a>>,
}

/// What a random number generator is for.
#[derive(Clone, Copy)]
enum Stream {
    /// The order of the examples in an epoch.
    Shuffle = 1,
    /// The augmentation and the noise of a step.
    Step = 2,
}

impl<'a> Trainer<'a> {
    pub fn new(
        recipe: &'a Recipe,
        corpus: Corpus,
        backend: Backend,
        on_download: OnDownload,
        warn: &mut dyn FnMut(String),
    ) -> Result<Self> {
        let training = &recipe.training;
        let Start {
            pretrained,
            config,
            parsers,
            earlier_heads,
        } = Start::new(recipe, &corpus, on_download)?;
        let pretrained = Arc::new(pretrained);
        let architecture = &pretrained.architecture;

        let teacher = match &recipe.teacher {
            Some(teacher) => Some(Teacher::open(
                teacher,
                &backend,
                &config.labels,
                on_download,
            )?),
            None => None,
        };
        let model_labelled = match &teacher {
            Some(teacher) => teacher.label_texts(&corpus.dev, recipe.leaks, warn)?,
            None => Vec::new(),
        };
        let tag_sets = if training.auxiliary_weight > 0.0 {
            TagSets::collect(&corpus.train)
        } else {
            TagSets::default()
        };
        let documents = corpus.train.iter().chain(&model_labelled);
        let examples = documents
            .flat_map(|document| Example::sections_of(document, &tag_sets, training.longest))
            .collect();

        let vars = SeededVars::new(training.seed, &backend.device);
        let trainable = Trainable {
            vars: &vars,
            tuning: recipe.encoder.tuning,
            first_layer: recipe
                .encoder
                .first_tuned_layer(architecture.num_hidden_layers),
            rank: recipe.encoder.rank,
        };
        let network = Network::for_training(backend, config, &pretrained, trainable)?;
        let auxiliary = AuxiliaryHeads::new(
            vars.builder().pp(auxiliary::PREFIX),
            &network.backend,
            architecture.hidden_size,
            &tag_sets,
        )?;
        let vars = vars.into_vars();
        if let Some(earlier_heads) = earlier_heads {
            earlier_heads.copy_to(&network.heads, &vars)?;
        }
        let optimiser = AdamW::new(&vars, training.weight_decay, training.clip)?;
        Ok(Self {
            recipe,
            corpus,
            examples,
            pretrained,
            network,
            parsers,
            vars,
            optimiser,
            auxiliary,
            teacher,
        })
    }

    pub fn steps_per_epoch(&self) -> usize {
        self.examples.len()
    }

    pub fn total_steps(&self) -> usize {
        self.recipe
            .training
            .epochs
            .saturating_mul(self.steps_per_epoch())
    }

    /// The index of the example that a step sees. Each epoch is a new shuffle.
    pub fn example_at(&self, step: usize) -> usize {
        let epoch = step / self.steps_per_epoch();
        let mut order: Vec<usize> = (0..self.examples.len()).collect();
        self.generator(Stream::Shuffle, epoch).shuffle(&mut order);
        order[step % self.steps_per_epoch()]
    }

    /// Learns from one example, and returns its loss. `step` counts from 0.
    pub fn step(&self, step: usize, example: usize) -> Result<f32> {
        let Some(gradients) = self.gradients(step, example)? else {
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

    /// `None` if the example holds nothing to learn.
    pub fn gradients(&self, step: usize, example: usize) -> Result<Option<Gradients>> {
        let example = &self.examples[example];
        self.forward_and_backward(step, example)
            .map_err(|error| error.at(&example.document.id))
    }

    fn forward_and_backward(&self, step: usize, example: &Example) -> Result<Option<Gradients>> {
        let training = &self.recipe.training;
        let mut random = self.generator(Stream::Step, step);
        let example = example.augment(training, &mut random)?;
        let mut context = ForwardContext {
            backend: &self.network.backend,
            noise: Some(Noise {
                random,
                head_dropout: training.dropout,
                encoder_dropout: self.recipe.encoder.dropout,
                masking_rate: training.masked,
            }),
            distillation: match &self.teacher {
                Some(teacher) => teacher.teach(&example, training)?,
                None => Distillation::Off,
            },
        };
        let loss = Loss::of(
            &self.network,
            Some(&self.auxiliary),
            &mut context,
            &example,
            training,
        )?;
        loss.map(|loss| loss.backward(&self.network)).transpose()
    }

    fn update_weights(&self, step: usize, gradients: &Gradients) -> Result<StepOutcome> {
        let factor = self.schedule(step);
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
        } else {
            self.recipe.training.learning_rate
        }
    }

    /// The fraction of the peak learning rate at a step: a linear warm-up, then a linear decay.
    fn schedule(&self, step: usize) -> f64 {
        let total = self.total_steps() as f64;
        let warm_up = (self.recipe.training.warm_up * total).max(1.0);
        let rising = (step + 1) as f64 / warm_up;
        let falling = (total - step as f64) / (total - warm_up + 1.0);
        rising.min(falling)
    }

    /// Each epoch and each step has a generator of its own, so that a resumed run draws what an
    /// unbroken one would.
    fn generator(&self, stream: Stream, index: usize) -> Rng {
        let seed = mix_into_seed(self.recipe.training.seed, stream as u64);
        Rng::with_seed(mix_into_seed(seed, index as u64))
    }

    /// Everything that must stay the same for a run to be resumed. Paths and output settings may
    /// change, so only the names of files count.
    pub fn setup(&self) -> serde_json::Value {
        let config = &self.network.config;
        let mut encoder = self.recipe.encoder.clone();
        encoder.revision.clone_from(&config.encoder.revision);
        let is_local = encoder.revision.is_none();
        if is_local {
            encoder.name = file_name(Path::new(&encoder.name));
        }
        let mut training = self.recipe.training.clone();
        training.init = training.init.map(|path| file_name(&path).into());
        let teacher = self.recipe.teacher.as_ref().map(|teacher| {
            (
                file_name(&teacher.model),
                teacher.share,
                teacher.temperature,
            )
        });
        serde_json::json!({
            "encoder": encoder,
            "network": self.recipe.network,
            "training": training,
            "teacher": teacher,
            "heads": config.heads,
            "data": {
                "checksum": self.corpus.fingerprint(),
                "examples": self.examples.len(),
                "labels": config.labels,
            },
        })
    }
}

fn mix_into_seed(seed: u64, value: u64) -> u64 {
    // 2^64 divided by the golden ratio, which spreads small values over all bits.
    const SPREAD: u64 = 0x9e37_79b9_7f4a_7c15;
    Rng::with_seed(seed ^ value.wrapping_mul(SPREAD)).u64(..)
}

fn file_name(path: &Path) -> String {
    path.file_name()
        .unwrap_or_default()
        .to_string_lossy()
        .into_owned()
}
