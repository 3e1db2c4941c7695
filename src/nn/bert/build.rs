//! Chooses the path that an encoder runs on, and makes the weights that training changes.

use std::sync::Arc;

use super::architecture::Architecture;
use super::fused::FusedBert;
use super::portable::PortableBert;
use super::tensors::LayerTensors;
use crate::error::Result;
use crate::nn::backend::Backend;
use crate::nn::encoder::{Encoder, Trainable, Tuning};
use crate::nn::lora::LoraAdapter;
use crate::nn::pretrained::Pretrained;

/// An encoder for parsing, or with `trainable` for training.
pub fn build(
    backend: &Backend,
    pretrained: &Arc<Pretrained>,
    trainable: Option<Trainable<'_>>,
) -> Result<Box<dyn Encoder>> {
    let trainable = trainable.filter(|trainable| trainable.tuning != Tuning::Frozen);
    let adapters = (0..pretrained.architecture.num_hidden_layers)
        .map(|layer| adapters_of_layer(&pretrained.architecture, layer, trainable))
        .collect::<Result<_>>()?;
    // The fused layers have no gradients for their own weights.
    let is_fully_tuned = trainable.is_some_and(|trainable| trainable.tuning == Tuning::Full);
    Ok(match backend.fused {
        Some(arithmetic) if !is_fully_tuned => {
            Box::new(FusedBert::new(arithmetic, pretrained, adapters)?)
        }
        _ => Box::new(PortableBert::new(backend, pretrained, adapters, trainable)?),
    })
}

/// One for each of the layer's projections, or none.
fn adapters_of_layer(
    architecture: &Architecture,
    layer: usize,
    trainable: Option<Trainable<'_>>,
) -> Result<Vec<LoraAdapter>> {
    let Some(Trainable {
        vars,
        tuning: Tuning::Adapters,
        first_layer,
        rank,
    }) = trainable
    else {
        return Ok(Vec::new());
    };
    if layer < first_layer {
        return Ok(Vec::new());
    }
    let mut adapters = Vec::new();
    for linear in LayerTensors::new(architecture, layer).linears {
        let outputs = linear.weight.shape[0];
        let inputs = linear.weight.shape[1];
        adapters.push(LoraAdapter::new(
            vars.builder().pp(linear.weight.name),
            inputs,
            outputs,
            rank,
        )?);
    }
    Ok(adapters)
}
