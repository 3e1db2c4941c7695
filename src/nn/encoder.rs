//! What every family of encoders does: windows of subwords in, the states of chosen layers out.

use candle_core::Tensor;
use candle_core::backprop::GradStore;
use serde::{Deserialize, Serialize};

use super::vars::SeededVars;
use super::window::Window;
use crate::error::Result;

/// The start of the name of each of an encoder's weights.
pub const PREFIX: &str = "encoder.";

pub trait Encoder: Send + Sync {
    /// For each wanted layer, `[subwords of all windows, hidden]`. If the windows have dropout,
    /// this is a training step, and [`Self::backward`] can follow.
    fn forward(&self, input: EncoderInput<'_>) -> Result<Vec<Tensor>>;

    /// All gradients of a loss over the `states` that [`Self::forward`] gave for this input.
    fn backward(
        &self,
        loss: &Tensor,
        input: EncoderInput<'_>,
        states: &[Tensor],
    ) -> Result<GradStore>;

    /// Whether it needs so little memory that each thread can run it on a document of its own.
    fn suits_parallel_documents(&self) -> bool;
}

#[derive(Clone, Copy)]
pub struct EncoderInput<'a> {
    pub windows: &'a [Window],
    /// `[shapes, hidden]`: the rows that [`Window::shapes`] name are added to the embeddings. It
    /// can be trained only if the lowest layer is.
    pub shape_embeddings: Option<&'a Tensor>,
    /// The layers whose states are wanted, ascending.
    pub layers: &'a [usize],
}

impl EncoderInput<'_> {
    pub fn is_training(&self) -> bool {
        self.windows.iter().any(|window| window.dropout.is_some())
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Tuning {
    Frozen,
    /// LoRA on every linear layer.
    Adapters,
    Full,
}

/// What training changes in an encoder.
#[derive(Clone, Copy)]
pub struct Trainable<'a> {
    pub vars: &'a SeededVars,
    pub tuning: Tuning,
    /// The layers below this one stay frozen.
    pub first_layer: usize,
    /// Of the LoRA adapters.
    pub rank: usize,
}
