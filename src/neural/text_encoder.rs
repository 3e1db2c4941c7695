//! From a document to a vector for each of its subwords. All heads share this part of the network.

use std::ops::Range;

use candle_core::backprop::GradStore;
use candle_core::{DType, Tensor};
use candle_nn::VarBuilder;

use super::config::Config;
use super::context::Noise;
use super::head_kind::HeadKind;
use super::subwords::{self, SHAPES, Subword, covering};
use crate::error::Result;
use crate::interrupt;
use crate::nn::backend::Backend;
use crate::nn::encoder::{Encoder, EncoderInput};
use crate::nn::tokenizer::Tokenizer;
use crate::nn::vars::uniform;
use crate::nn::window::{Dropout, Window, Windowing, core_rows};
use crate::text::Document;

/// In parsing, the fused path takes this many windows at once for each thread. More would only cost
/// memory.
const WINDOWS_PER_THREAD: usize = 4;

/// A document's subwords with their vectors.
pub struct EncodedText {
    pub subwords: Vec<Subword>,
    /// `[subwords, encoder width]`.
    pub states: Tensor,
}

impl EncodedText {
    /// The subwords in some bytes of the document, with offsets that count from their start.
    pub fn slice(&self, bytes: Range<usize>) -> Result<Self> {
        let chosen = covering(&self.subwords, &bytes);
        let moved = |offset: usize| offset.saturating_sub(bytes.start);
        let subwords = self.subwords[chosen.clone()].iter().map(|subword| Subword {
            range: moved(subword.range.start)..moved(subword.range.end),
            ..subword.clone()
        });
        Ok(Self {
            subwords: subwords.collect(),
            states: self.states.narrow(0, chosen.start, chosen.len())?,
        })
    }
}

/// What the encoder's backward pass needs of its forward pass.
pub struct EncoderTrace {
    windows: Vec<Window>,
    layer_states: Vec<Tensor>,
}

pub struct TextEncoder {
    pub backend: Backend,
    tokenizer: Tokenizer,
    windowing: Windowing,
    encoder: Box<dyn Encoder>,
    width: usize,
    /// `[SHAPES, width]`.
    shape_embeddings: Option<Tensor>,
    /// The encoder layers whose states are mixed.
    mixed_layers: Vec<usize>,
    /// `[mixed layers]`. Their softmax gives each layer's weight.
    mix_logits: Tensor,
}

impl TextEncoder {
    pub fn new(
        vars: VarBuilder<'_>,
        backend: &Backend,
        config: &Config,
        tokenizer: Tokenizer,
        encoder: Box<dyn Encoder>,
    ) -> Result<Self> {
        let width = config.encoder.architecture.hidden_size;
        let shape_embeddings = config
            .has(HeadKind::Shapes)
            .then(|| vars.get_with_hints((SHAPES, width), "shapes", uniform(0.0)))
            .transpose()?;
        let mixed_layers = layers_to_mix(config.encoder.architecture.num_hidden_layers);
        let mix_logits = vars.get_with_hints(mixed_layers.len(), "mix", uniform(0.0))?;
        let windowing = Windowing {
            size: config.network.window,
            context: config.network.context,
            markers: tokenizer.markers,
        };
        Ok(Self {
            backend: backend.clone(),
            tokenizer,
            windowing,
            encoder,
            width,
            shape_embeddings,
            mixed_layers,
            mix_logits,
        })
    }

    /// See [`Encoder::suits_parallel_documents`].
    pub fn suits_parallel_documents(&self) -> bool {
        self.encoder.suits_parallel_documents()
    }

    /// For parsing: a few windows at a time, without gradients.
    pub fn encode(&self, document: &Document) -> Result<EncodedText> {
        let subwords = self.subwords(document)?;
        let windows = self.windows(&subwords, None);
        let windows_at_once = match self.backend.fused {
            Some(_) => WINDOWS_PER_THREAD * rayon::current_num_threads(),
            None => self.backend.batch,
        };

        // It is filled in place, since a book's states take hundreds of megabytes.
        let states = Tensor::zeros(
            (subwords.len(), self.width),
            DType::F32,
            self.backend.device(),
        )?;
        let mut filled_rows = 0;
        for windows in windows.chunks(windows_at_once) {
            interrupt::check()?;
            let layer_states = self.encoder.forward(self.input(windows))?;
            let mixed = self.mix(windows, &layer_states)?.detach();
            states.slice_set(&mixed, 0, filled_rows)?;
            filled_rows += mixed.dim(0)?;
        }
        Ok(EncodedText { subwords, states })
    }

    /// For training: the windows of all documents at once, so that [`Self::backward`] can follow.
    pub fn encode_with_trace(
        &self,
        documents: &[&Document],
        mut noise: Option<&mut Noise>,
    ) -> Result<(Vec<EncodedText>, EncoderTrace)> {
        let mut all_subwords = Vec::new();
        let mut windows = Vec::new();
        for document in documents {
            let subwords = self.subwords(document)?;
            windows.extend(self.windows(&subwords, noise.as_deref_mut()));
            all_subwords.push(subwords);
        }
        let layer_states = self.encoder.forward(self.input(&windows))?;
        let all_states = self.mix(&windows, &layer_states)?;

        let mut texts = Vec::new();
        let mut first_row = 0;
        for subwords in all_subwords {
            let states = all_states.narrow(0, first_row, subwords.len())?;
            first_row += subwords.len();
            texts.push(EncodedText { subwords, states });
        }
        let trace = EncoderTrace {
            windows,
            layer_states,
        };
        Ok((texts, trace))
    }

    /// The gradients of all weights, those of the heads too.
    pub fn backward(&self, loss: &Tensor, trace: &EncoderTrace) -> Result<GradStore> {
        self.encoder
            .backward(loss, self.input(&trace.windows), &trace.layer_states)
    }

    pub fn subwords(&self, document: &Document) -> Result<Vec<Subword>> {
        subwords::split(document, &self.tokenizer)
    }

    /// With `noise`, some subwords are masked, and each window gets its dropout.
    pub fn windows(&self, subwords: &[Subword], noise: Option<&mut Noise>) -> Vec<Window> {
        let mut ids: Vec<u32> = subwords.iter().map(|subword| subword.id).collect();
        let shapes: Vec<u8> = subwords.iter().map(Subword::shape).collect();
        let Some(noise) = noise else {
            return self.windowing.split(&ids, &shapes);
        };
        self.mask_words(&mut ids, subwords, noise);
        let mut windows = self.windowing.split(&ids, &shapes);
        for window in &mut windows {
            window.dropout = Some(Dropout {
                seed: noise.random.u32(..),
                rate: noise.encoder_dropout,
            });
        }
        windows
    }

    /// Paragraph markers and punctuation are never masked.
    fn mask_words(&self, ids: &mut [u32], subwords: &[Subword], noise: &mut Noise) {
        let mask = match self.tokenizer.mask {
            Some(mask) if noise.masking_rate > 0.0 => mask,
            _ => return,
        };
        for (id, subword) in ids.iter_mut().zip(subwords) {
            if subword.is_part_of_word() && noise.random.f32() < noise.masking_rate {
                *id = mask;
            }
        }
    }

    fn input<'a>(&'a self, windows: &'a [Window]) -> EncoderInput<'a> {
        EncoderInput {
            windows,
            shape_embeddings: self.shape_embeddings.as_ref(),
            layers: &self.mixed_layers,
        }
    }

    /// The scalar mix of the layers' states, without the windows' context: `[subwords, width]`.
    fn mix(&self, windows: &[Window], layer_states: &[Tensor]) -> Result<Tensor> {
        let weights = self.backend.softmax(&self.mix_logits)?;
        let mut sum = layer_states[0].zeros_like()?;
        for (layer, states) in layer_states.iter().enumerate() {
            sum = self
                .backend
                .add_scaled(&sum, &weights.narrow(0, layer, 1)?, states)?;
        }
        let cores = self.backend.rows(&sum, core_rows(windows))?;
        Ok(self.backend.layer_norm(&cores)?)
    }
}

/// Up to four layers, evenly spaced from the middle to the top. The last layer alone is too
/// specialised to its pretraining task.
fn layers_to_mix(layer_count: usize) -> Vec<usize> {
    let mut layers: Vec<usize> = (3..=6)
        .map(|sixths| (layer_count * sixths).div_ceil(6) - 1)
        .collect();
    layers.dedup();
    layers
}
