//! An encoder with the heads of each treebank on it.

use std::sync::Arc;

use candle_nn::VarBuilder;

use super::config::Config;
use super::heads::HeadSet;
use super::heads::shared::SharedHeads;
use super::text_encoder::TextEncoder;
use crate::error::Result;
use crate::nn::backend::Backend;
use crate::nn::bert;
use crate::nn::encoder::Trainable;
use crate::nn::pretrained::Pretrained;
use crate::nn::tokenizer::Tokenizer;
use crate::nn::vars;

pub struct Network {
    pub backend: Backend,
    pub config: Config,
    pub encoder: TextEncoder,
    pub shared_heads: SharedHeads,
}

impl Network {
    /// A network for parsing. `pretrained.trained` holds the weights of its heads.
    pub fn for_parsing(backend: Backend, config: Config, pretrained: Pretrained) -> Result<Self> {
        let pretrained = Arc::new(pretrained);
        let weights = pretrained
            .trained
            .as_ref()
            .expect("a stored model has weights");
        let vars = vars::stored(weights, backend.device());
        Self::new(vars, backend, config, &pretrained, None)
    }

    /// A network with new heads, whose weights are added to those of `trainable`.
    pub fn for_training(
        backend: Backend,
        config: Config,
        pretrained: &Arc<Pretrained>,
        trainable: Trainable<'_>,
    ) -> Result<Self> {
        Self::new(
            trainable.vars.builder(),
            backend,
            config,
            pretrained,
            Some(trainable),
        )
    }

    fn new(
        vars: VarBuilder<'_>,
        backend: Backend,
        config: Config,
        pretrained: &Arc<Pretrained>,
        trainable: Option<Trainable<'_>>,
    ) -> Result<Self> {
        let (tokenizer, transformer) = rayon::join(
            || Tokenizer::new(&pretrained.tokenizer, pretrained.architecture.vocab_size),
            || bert::build(&backend, pretrained, trainable),
        );
        let encoder = TextEncoder::new(vars.clone(), &backend, &config, tokenizer?, transformer?)?;
        let shared_heads = SharedHeads::new(&vars, &backend, &config)?;
        Ok(Self {
            backend,
            config,
            encoder,
            shared_heads,
        })
    }

    /// The heads of the treebank with this index, from the weights as they are now.
    pub fn heads(&self, treebank: usize) -> Result<HeadSet> {
        Ok(self.shared_heads.heads(treebank)?)
    }
}
