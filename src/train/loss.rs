//! The joint loss of all heads on one example.

use candle_core::Tensor;
use candle_core::backprop::GradStore;

use super::example::Example;
use super::recipe::Training;
use crate::error::Result;
use crate::neural::context::ForwardContext;
use crate::neural::heads::auxiliary::AuxiliaryHeads;
use crate::neural::network::Network;
use crate::neural::text_encoder::{EncodedText, EncoderTrace};

/// The loss per EDU, with what the backward pass needs.
pub struct Loss {
    value: Tensor,
    trace: EncoderTrace,
}

/// The result of a backward pass.
pub struct Gradients {
    pub loss: f32,
    pub by_weight: GradStore,
}

impl Loss {
    /// `None` if the example holds nothing to learn.
    pub fn of(
        network: &Network,
        auxiliary: Option<&AuxiliaryHeads>,
        context: &mut ForwardContext<'_>,
        example: &Example,
        training: &Training,
    ) -> Result<Option<Self>> {
        let heads = &network.heads;
        let document = &example.document;
        let (text, trace) = network
            .encoder
            .encode_with_trace(document, context.noise.as_mut())?;
        // The heads over words share one dropout. The EDU encoder has its own, after pooling.
        let dropped = EncodedText {
            subwords: text.subwords.clone(),
            states: context.dropout(&text.states)?,
        };

        let mut terms = Vec::new();
        if let Some(loss) = heads.boundaries.loss(context, document, &dropped)? {
            terms.push((loss * training.boundary_weight)?);
        }
        if let Some(auxiliary) = auxiliary {
            for loss in auxiliary.losses(context, &example.words, &dropped)? {
                terms.push((loss * training.auxiliary_weight)?);
            }
        }
        if let Some(tree) = &example.tree
            && tree.attached().next().is_some()
        {
            let edus = heads.edu_encoder.forward(context, document, &text)?;
            terms.extend(heads.tree_losses(context, &edus, tree, example.is_ranked)?);
        }

        if terms.is_empty() {
            return Ok(None);
        }
        let total = Tensor::stack(&terms, 0)?.sum_all()?;
        let value = (total / document.edu_ranges().len() as f64)?;
        Ok(Some(Self { value, trace }))
    }

    pub fn backward(&self, network: &Network) -> Result<Gradients> {
        Ok(Gradients {
            loss: self.value.to_scalar()?,
            by_weight: network.encoder.backward(&self.value, &self.trace)?,
        })
    }
}
