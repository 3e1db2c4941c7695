//! The joint loss of all heads on the examples of a step.

use candle_core::Tensor;
use candle_core::backprop::GradStore;

use super::example::Example;
use super::recipe::Training;
use crate::error::Result;
use crate::neural::context::ForwardContext;
use crate::neural::heads::HeadSet;
use crate::neural::heads::auxiliary::AuxiliaryHeads;
use crate::neural::signals::head::SignalHead;
use crate::neural::text_encoder::{EncodedText, EncoderTrace, TextEncoder};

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

/// The parts of a network that one step trains, and how their losses are weighted.
pub struct Objective<'a> {
    pub encoder: &'a TextEncoder,
    pub heads: &'a HeadSet,
    pub auxiliary: Option<&'a AuxiliaryHeads>,
    pub signals: Option<JointSignals<'a>>,
    pub training: &'a Training,
}

/// A signal head that is trained with the rest.
pub struct JointSignals<'a> {
    pub head: &'a SignalHead,
    pub weight: f64,
}

impl Objective<'_> {
    /// `None` if the examples hold nothing to learn.
    pub fn loss(
        &self,
        context: &mut ForwardContext<'_>,
        examples: &[Example],
    ) -> Result<Option<Loss>> {
        let documents: Vec<_> = examples.iter().map(|example| &example.document).collect();
        let (texts, trace) = self
            .encoder
            .encode_with_trace(&documents, context.noise.as_mut())?;
        let mut terms = Vec::new();
        for (example, text) in examples.iter().zip(&texts) {
            terms.extend(self.terms(context, example, text)?);
        }
        if terms.is_empty() {
            return Ok(None);
        }
        let edus: usize = examples.iter().map(Example::edu_count).sum();
        let value = (Tensor::stack(&terms, 0)?.sum_all()? / edus as f64)?;
        Ok(Some(Loss { value, trace }))
    }

    /// The weighted loss of each head that has something to learn from the example.
    pub fn terms(
        &self,
        context: &mut ForwardContext<'_>,
        example: &Example,
        text: &EncodedText,
    ) -> Result<Vec<Tensor>> {
        let Self {
            heads, training, ..
        } = self;
        let document = &example.document;
        // The heads over words share one dropout. The EDU encoder has its own, after pooling.
        let dropped = EncodedText {
            subwords: text.subwords.clone(),
            states: context.dropout(&text.states)?,
        };

        let mut terms = Vec::new();
        if let Some(loss) = heads.boundaries.loss(context, document, &dropped)? {
            terms.push((loss * training.boundary_weight)?);
        }
        if let Some(auxiliary) = self.auxiliary {
            for loss in auxiliary.losses(context, &example.words, &dropped)? {
                terms.push((loss * training.auxiliary_weight)?);
            }
        }
        if let Some(tree) = &example.tree
            && tree.attached().next().is_some()
        {
            let edus = heads.edu_encoder.forward(context, document, text)?;
            terms.extend(heads.tree_losses(context, &edus, tree, example.is_ranked)?);
            if let Some(signals) = &self.signals
                && let Some(loss) = example.signal_loss(signals.head, context, text, &edus)?
            {
                terms.push((loss * signals.weight)?);
            }
        }
        Ok(terms)
    }
}

impl Loss {
    pub fn backward(&self, encoder: &TextEncoder) -> Result<Gradients> {
        Ok(Gradients {
            loss: encoder.backend.bus.download_scalar(&self.value)?,
            by_weight: encoder.backward(&self.value, &self.trace)?,
        })
    }
}
