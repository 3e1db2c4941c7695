//! The encoder with all heads on it.

use std::sync::Arc;

use candle_core::Tensor;

use super::algorithm::Head;
use super::arcs::Arcs;
use super::boundaries::Boundaries;
use super::config::Config;
use super::edus::EduVectors;
use super::labelled_transitions::LabelledTransitions;
use super::layers::Run;
use super::order::Order;
use super::pieces::{self, Piece, SHAPES};
use super::relations::Relations;
use super::spans::Spans;
use super::transitions::Transitions;
use crate::error::Result;
use crate::nn::backend::{Backend, softmax};
use crate::nn::encoder::Encoder;
use crate::nn::params::Supply;
use crate::nn::pretrained::Pretrained;
use crate::nn::tokenizer::Tokenizer;
use crate::nn::window::{self, Dropout, Window};
use crate::text::{Document, Positions};

/// Windows that go through the encoder together in parsing, for each thread. More would only cost memory.
const WINDOWS_PER_THREAD: usize = 4;

pub struct Network {
    pub backend: Backend,
    pub config: Config,
    pub tokenizer: Tokenizer,
    pub encoder: Encoder,
    /// The encoder layers whose states are mixed, and the logits of their shares.
    pub layers: Vec<usize>,
    mix: Tensor,
    pub boundaries: Boundaries,
    edus: EduVectors,
    /// The two stages.
    pub transitions: Option<(Transitions, Relations)>,
    pub labelled_transitions: Option<LabelledTransitions>,
    pub spans: Option<Spans>,
    pub arcs: Option<Arcs>,
    pub order: Option<Order>,
}

impl Network {
    pub fn new(
        backend: Backend,
        config: Config,
        tokenizer: Tokenizer,
        mut encoder: Encoder,
        supply: &mut dyn Supply,
    ) -> Result<Self> {
        let (architecture, sizes, labels) = (
            &config.encoder.architecture,
            &config.network,
            &config.labels,
        );
        let (has, hidden) = (|head| config.heads.contains(&head), sizes.hidden);
        let shapes = has(Head::Shapes)
            .then(|| supply.get("shapes", &[SHAPES, architecture.hidden_size], 0.0));
        encoder.shapes = shapes.transpose()?;
        // The upper half: the last layer alone is too specialised to its pretraining task.
        let mut layers: Vec<usize> = (3..=6)
            .map(|sixth| (architecture.num_hidden_layers * sixth).div_ceil(6) - 1)
            .collect();
        layers.dedup();
        Ok(Self {
            mix: supply.get("mix", &[layers.len()], 0.0)?,
            boundaries: Boundaries::new(supply, architecture.hidden_size, sizes.hidden)?,
            edus: EduVectors::new(supply, architecture.hidden_size, sizes)?,
            transitions: match has(Head::Transitions) {
                true => Some((
                    Transitions::new(supply, hidden)?,
                    Relations::new(supply, &config)?,
                )),
                false => None,
            },
            arcs: has(Head::Arcs)
                .then(|| Arcs::new(supply, hidden, labels.len(), has(Head::TreeArcs)))
                .transpose()?,
            order: has(Head::Order)
                .then(|| Order::new(supply, hidden))
                .transpose()?,
            spans: has(Head::Spans)
                .then(|| Spans::new(supply, hidden, labels))
                .transpose()?,
            labelled_transitions: has(Head::LabelledTransitions)
                .then(|| LabelledTransitions::new(supply, hidden, labels))
                .transpose()?,
            backend,
            config,
            tokenizer,
            encoder,
            layers,
        })
    }

    /// A network for parsing. `pretrained.trained` holds its heads.
    pub fn load(backend: Backend, config: Config, pretrained: Pretrained) -> Result<Self> {
        let pretrained = Arc::new(pretrained);
        let (tokenizer, encoder) = rayon::join(
            || Tokenizer::new(&pretrained.tokenizer, pretrained.architecture.vocab_size),
            || Encoder::new(&backend, &pretrained, None),
        );
        let (weights, device) = (
            pretrained
                .trained
                .as_ref()
                .expect("a stored model has weights"),
            backend.device.clone(),
        );
        Self::new(
            backend,
            config,
            tokenizer?,
            encoder?,
            &mut crate::nn::params::Stored(weights, &device),
        )
    }

    pub fn run(&self) -> Run<'_> {
        Run::plain(&self.backend)
    }

    pub fn windows(&self, run: &mut Run<'_>, pieces: &[Piece]) -> Vec<Window> {
        let (mut ids, shapes): (Vec<u32>, Vec<u8>) =
            pieces.iter().map(|piece| (piece.id, piece.shape())).unzip();
        if let (Some(noise), Some(mask)) = (
            run.noise.as_mut().filter(|noise| noise.masked > 0.0),
            self.tokenizer.mask,
        ) {
            // Paragraph marks and punctuation stay.
            let words = ids
                .iter_mut()
                .zip(pieces)
                .filter(|(_, piece)| !piece.range.is_empty() && piece.case < 3);
            words
                .filter(|_| noise.random.f32() < noise.masked)
                .for_each(|(id, _)| *id = mask);
        }
        let sizes = &self.config.network;
        let mut windows = window::split(&ids, self.tokenizer.marks, sizes.window, sizes.context);
        window::shape(&mut windows, &shapes);
        if let Some(noise) = &mut run.noise {
            windows.iter_mut().for_each(|window| {
                window.dropout = Some(Dropout {
                    seed: noise.random.u32(..),
                    rate: noise.encoder_dropout,
                })
            });
        }
        windows
    }

    /// The layers' states for `windows`, mixed and without context: `[pieces, encoder width]`.
    pub fn mixed(&self, windows: &[Window], states: &[Tensor]) -> Result<Tensor> {
        let (shares, mut sum) = (softmax(&self.mix)?, states[0].zeros_like()?);
        for (layer, state) in states.iter().enumerate() {
            sum = self
                .backend
                .add_scaled(&sum, &shares.narrow(0, layer, 1)?, state)?;
        }
        Ok(self
            .backend
            .normalise(&self.backend.rows(&sum, window::core_rows(windows))?, 1e-5)?)
    }

    /// A document's pieces and their states, for parsing.
    pub fn read(&self, document: &Document) -> Result<(Vec<Piece>, Tensor)> {
        let pieces = pieces::split(document, &self.tokenizer)?;
        let windows = self.windows(&mut self.run(), &pieces);
        // The portable path pads its batches, so their make-up must not depend on the threads.
        let group = if self.backend.tuned.is_some() {
            WINDOWS_PER_THREAD * rayon::current_num_threads()
        } else {
            12
        };
        // Filled in place, since a book's states take hundreds of megabytes.
        let width = self.config.encoder.architecture.hidden_size;
        let (states, mut filled) = (
            Tensor::zeros(
                (pieces.len(), width),
                self.mix.dtype(),
                &self.backend.device,
            )?,
            0,
        );
        for windows in windows.chunks(group) {
            crate::interrupt::check()?;
            let part = self
                .mixed(windows, &self.encoder.forward(windows, &self.layers)?)?
                .detach();
            states.slice_set(&part, 0, filled)?;
            filled += part.dim(0)?;
        }
        Ok((pieces, states))
    }

    /// `[edus, hidden]`.
    pub fn edu_vectors(
        &self,
        run: &mut Run<'_>,
        document: &Document,
        positions: &Positions,
        pieces: &[Piece],
        states: &Tensor,
    ) -> Result<Tensor> {
        let edus: Vec<_> = document
            .edu_ranges()
            .iter()
            .map(|edu| pieces::covering(pieces, edu))
            .collect();
        Ok(self.edus.forward(run, states, &edus, positions)?)
    }
}
