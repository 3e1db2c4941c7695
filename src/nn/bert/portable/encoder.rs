//! Runs a document's windows in batches, with gradient checkpointing if there are several.

use candle_core::backprop::GradStore;
use candle_core::{Tensor, Var};

use super::stack::Stack;
use crate::error::Result;
use crate::nn::backend::Backend;
use crate::nn::bert::tensors::TensorSpec;
use crate::nn::encoder::{Encoder, EncoderInput, Trainable, Tuning};
use crate::nn::lora::LoraAdapter;
use crate::nn::portable::ops::multiply;
use crate::nn::pretrained::Pretrained;

pub struct PortableBert {
    stack: Stack,
    is_trainable: bool,
    batch_size: usize,
}

impl PortableBert {
    /// `trainable` is `None` for a frozen encoder.
    pub fn new(
        backend: &Backend,
        pretrained: &Pretrained,
        adapters: Vec<Vec<LoraAdapter>>,
        trainable: Option<Trainable<'_>>,
    ) -> Result<Self> {
        let fully_tuned = trainable.filter(|trainable| trainable.tuning == Tuning::Full);
        let stack = Stack::new(
            backend,
            &pretrained.architecture,
            adapters,
            |layer, spec: &TensorSpec| {
                let values = pretrained.read(spec)?;
                Ok(match fully_tuned {
                    Some(tuned) if layer >= tuned.first_layer => {
                        tuned.vars.insert(&spec.name, &spec.shape, values)?
                    }
                    _ => backend.bus.upload(values, &spec.shape[..])?,
                })
            },
        )?;
        Ok(Self {
            stack,
            is_trainable: trainable.is_some(),
            batch_size: backend.batch,
        })
    }

    fn batches<'a>(&self, input: EncoderInput<'a>) -> impl Iterator<Item = EncoderInput<'a>> {
        input
            .windows
            .chunks(self.batch_size)
            .map(move |windows| EncoderInput { windows, ..input })
    }

    /// The states without their graph, which is dropped after each batch.
    fn forward_detached(&self, input: EncoderInput<'_>) -> Result<Vec<Tensor>> {
        let mut by_layer = vec![Vec::new(); input.layers.len()];
        for batch in self.batches(input) {
            for (parts, state) in by_layer.iter_mut().zip(self.stack.forward(batch)?) {
                parts.push(state.detach());
            }
        }
        by_layer
            .iter()
            .map(|parts| Ok(Tensor::cat(parts, 0)?))
            .collect()
    }
}

impl Encoder for PortableBert {
    fn forward(&self, input: EncoderInput<'_>) -> Result<Vec<Tensor>> {
        if !(self.is_trainable && input.is_training()) {
            return self.forward_detached(input);
        }
        if input.windows.len() <= self.batch_size {
            return Ok(self.stack.forward(input)?);
        }
        // As variables, the states collect the gradients that `backward` then carries on.
        let states = self.forward_detached(input)?;
        states
            .iter()
            .map(|state| Ok(Var::from_tensor(state)?.into_inner()))
            .collect()
    }

    fn backward(
        &self,
        loss: &Tensor,
        input: EncoderInput<'_>,
        states: &[Tensor],
    ) -> Result<GradStore> {
        let mut gradients = loss.backward()?;
        let is_checkpointed = states.iter().any(Tensor::is_variable);
        if !is_checkpointed {
            return Ok(gradients);
        }
        let mut first_row = 0;
        for batch in self.batches(input) {
            let recomputed = self.stack.forward(batch)?;
            let surrogate = surrogate_loss(&recomputed, first_row, states, &gradients)?;
            accumulate(&mut gradients, &surrogate)?;
            first_row += recomputed[0].dim(0)?;
        }
        Ok(gradients)
    }

    fn suits_parallel_documents(&self) -> bool {
        false
    }
}

/// The inner product of a batch's states with the gradients of their rows in `states`. By the chain
/// rule, its gradient is the batch's part of the gradient of the real loss.
fn surrogate_loss(
    batch_states: &[Tensor],
    first_row: usize,
    states: &[Tensor],
    gradients: &GradStore,
) -> Result<Tensor> {
    let mut terms = Vec::new();
    for (batch_state, state) in batch_states.iter().zip(states) {
        if let Some(grad_state) = gradients.get(state) {
            let grad_batch = grad_state
                .detach()
                .narrow(0, first_row, batch_state.dim(0)?)?;
            terms.push(multiply(batch_state, &grad_batch)?.sum_all()?);
        }
    }
    Ok(Tensor::stack(&terms, 0)?.sum_all()?)
}

/// Adds the gradients of `loss`. Only those of weights are kept, detached, since candle also
/// computes one for every constant.
fn accumulate(gradients: &mut GradStore, loss: &Tensor) -> Result<()> {
    let new_gradients = loss.backward()?;
    for weight in loss
        .sorted_nodes()
        .into_iter()
        .filter(|node| node.is_variable())
    {
        let Some(new) = new_gradients.get(weight) else {
            continue;
        };
        let sum = match gradients.remove(weight) {
            Some(old) => (old + new.detach())?,
            None => new.detach(),
        };
        gradients.insert(weight, sum);
    }
    Ok(())
}
