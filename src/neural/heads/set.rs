//! All heads for one treebank's labels. They see only subword states, and not what made them.

use candle_core::Tensor;
use candle_nn::VarBuilder;

use super::arcs::ArcHead;
use super::boundaries::BoundaryHead;
use super::edus::{EduEncoder, EduVectors};
use super::label_tensors::LabelTensor;
use super::labelled_transitions::LabelledTransitionHead;
use super::order::OrderHead;
use super::relations::RelationHead;
use super::spans::SpanHead;
use super::transitions::TransitionHead;
use crate::error::{Result, bad_model};
use crate::model::labels::Labels;
use crate::neural::config::{HeadConfig, Mixture};
use crate::neural::context::ForwardContext;
use crate::neural::head_kind::HeadKind;
use crate::neural::text_encoder::EncodedText;
use crate::nn::backend::Backend;
use crate::parse::oracle::Derivation;
use crate::parse::segmentation::Segmented;
use crate::text::Document;
use crate::tree::{Side, Tree};

pub struct HeadSet {
    pub backend: Backend,
    pub labels: Labels,
    pub mixture: Mixture,
    pub boundaries: BoundaryHead,
    pub edu_encoder: EduEncoder,
    transitions: Option<TransitionHead>,
    relations: Option<RelationHead>,
    arcs: Option<ArcHead>,
    pub order: Option<OrderHead>,
    spans: Option<SpanHead>,
    labelled_transitions: Option<LabelledTransitionHead>,
}

impl HeadSet {
    /// New weights are drawn in the order of the fields. A new head goes last, so that a seed keeps
    /// giving the others the same start.
    pub fn new(
        vars: VarBuilder<'_>,
        backend: &Backend,
        config: &HeadConfig,
    ) -> candle_core::Result<Self> {
        Ok(Self {
            backend: backend.clone(),
            labels: config.labels.clone(),
            mixture: config.mixture,
            boundaries: BoundaryHead::new(vars.pp("boundaries"), backend, config)?,
            edu_encoder: EduEncoder::new(vars.pp("edus"), backend, config)?,
            transitions: config
                .has(HeadKind::Transitions)
                .then(|| TransitionHead::new(vars.pp("transitions"), backend, config))
                .transpose()?,
            relations: config
                .has(HeadKind::Transitions)
                .then(|| RelationHead::new(vars.pp("relations"), backend, config))
                .transpose()?,
            arcs: config
                .has(HeadKind::Arcs)
                .then(|| ArcHead::new(vars.pp("arcs"), backend, config))
                .transpose()?,
            order: config
                .has(HeadKind::Order)
                .then(|| OrderHead::new(vars.pp("order"), backend, config))
                .transpose()?,
            spans: config
                .has(HeadKind::Spans)
                .then(|| SpanHead::new(vars.pp("spans"), backend, config))
                .transpose()?,
            labelled_transitions: config
                .has(HeadKind::LabelledTransitions)
                .then(|| {
                    LabelledTransitionHead::new(vars.pp("labelled_transitions"), backend, config)
                })
                .transpose()?,
        })
    }

    pub fn inference(&self) -> ForwardContext<'_> {
        ForwardContext::inference(&self.backend)
    }

    pub fn transitions(&self) -> Result<&TransitionHead> {
        required(self.transitions.as_ref())
    }

    pub fn relations(&self) -> Result<&RelationHead> {
        required(self.relations.as_ref())
    }

    pub fn arcs(&self) -> Result<&ArcHead> {
        required(self.arcs.as_ref())
    }

    pub fn spans(&self) -> Result<&SpanHead> {
        required(self.spans.as_ref())
    }

    pub fn labelled_transitions(&self) -> Result<&LabelledTransitionHead> {
        required(self.labelled_transitions.as_ref())
    }

    /// Finds the EDUs and the sentences, whichever the document lacks.
    pub fn segment(&self, document: Document, text: &EncodedText) -> Result<Segmented> {
        Ok(self
            .boundaries
            .segment(&mut self.inference(), document, text)?)
    }

    /// The loss of each head that has something to learn from a tree with at least one arc.
    /// `is_ranked` says that the order of attachment is the annotators', and no convention.
    pub fn tree_losses(
        &self,
        context: &mut ForwardContext<'_>,
        edus: &EduVectors,
        tree: &Tree,
        is_ranked: bool,
    ) -> Result<Vec<Tensor>> {
        let labels = &self.labels;
        let derivation = Derivation::of(tree);
        // Binarised, the arcs are in the chain scheme, which is easier to learn.
        // Parsers flatten it.
        let chain = tree.binarised(Side::Right);

        let mut losses = Vec::new();
        if let Some(head) = &self.relations {
            losses.extend(head.loss(context, edus, &derivation, labels)?);
        }
        if let Some(head) = &self.transitions {
            losses.extend(head.loss(context, edus, &derivation)?);
        }
        if let Some(head) = &self.labelled_transitions {
            losses.extend(head.loss(context, edus, &derivation, labels)?);
        }
        if let Some(head) = &self.spans {
            losses.extend(head.loss(context, edus, tree, labels)?);
        }
        if let Some(head) = &self.arcs {
            losses.extend(head.losses(context, edus, &chain, labels)?);
        }
        if let Some(head) = &self.order
            && is_ranked
        {
            losses.extend(head.loss(context, edus, &chain)?);
        }
        Ok(losses)
    }

    /// The weights whose shape depends on the labels.
    pub fn label_tensors(&self) -> Vec<LabelTensor<'_>> {
        let mut tensors = Vec::new();
        tensors.extend(self.relations.iter().flat_map(RelationHead::label_tensors));
        tensors.extend(self.arcs.iter().flat_map(ArcHead::label_tensors));
        tensors.extend(self.spans.iter().flat_map(SpanHead::label_tensors));
        tensors.extend(
            self.labelled_transitions
                .iter()
                .flat_map(LabelledTransitionHead::label_tensors),
        );
        tensors
    }

    /// The weights, apart from biases, that most decide how one treebank's conventions differ from
    /// another's.
    pub fn convention_tensors(&self) -> [&Tensor; 3] {
        let [features, output] = self.boundaries.convention_tensors();
        [features, output, &self.edu_encoder.feature_embeddings]
    }

    /// The weights that read the encoder's states, and so fit no other encoder.
    pub fn input_tensors(&self) -> [&Tensor; 3] {
        let [attention, projection] = self.edu_encoder.input_tensors();
        [self.boundaries.input_tensor(), attention, projection]
    }
}

fn required<T>(head: Option<&T>) -> Result<&T> {
    head.ok_or_else(|| bad_model!("the model lacks a head that this parser needs"))
}
