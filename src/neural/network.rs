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
    /// The heads' backend. The encoder has its own.
    pub backend: Backend,
    pub config: Config,
    pub encoder: TextEncoder,
    pub shared_heads: SharedHeads,
}

impl Network {
    /// A network for parsing. `pretrained.trained` holds the weights of its heads.
    ///
    /// A GPU gets only the encoder. The heads take many small steps between the decoders' own, so
    /// they stay on the host, where each thread can parse a document.
    pub fn for_parsing(backend: Backend, config: Config, pretrained: Pretrained) -> Result<Self> {
        let pretrained = Arc::new(pretrained);
        let weights = pretrained
            .trained
            .as_ref()
            .expect("a stored model has weights");
        let vars = vars::stored(weights, backend.device());
        let encoder = text_encoder(vars, &backend, &config, &pretrained, None)?;
        let host = backend.host();
        Self::new(&vars::stored(weights, host.device()), host, config, encoder)
    }

    /// A network with new heads, whose weights are added to those of `trainable`. Call it on the
    /// device's thread.
    pub fn for_training(
        backend: Backend,
        config: Config,
        pretrained: &Arc<Pretrained>,
        trainable: Trainable<'_>,
    ) -> Result<Self> {
        let vars = trainable.vars.builder();
        let encoder = text_encoder(vars.clone(), &backend, &config, pretrained, Some(trainable))?;
        Self::new(&vars, backend, config, encoder)
    }

    fn new(
        vars: &VarBuilder<'_>,
        backend: Backend,
        config: Config,
        encoder: TextEncoder,
    ) -> Result<Self> {
        Ok(Self {
            shared_heads: SharedHeads::new(vars, &backend, &config)?,
            backend,
            config,
            encoder,
        })
    }

    /// The heads of the treebank with this index, from the weights as they are now.
    pub fn heads(&self, treebank: usize) -> Result<HeadSet> {
        Ok(self.shared_heads.heads(treebank)?)
    }

    /// The same for parsing with a network that may be in training on a GPU.
    pub fn heads_on_host(&self, treebank: usize) -> Result<HeadSet> {
        Ok(self.shared_heads.heads_on_host(treebank)?)
    }
}

fn text_encoder(
    vars: VarBuilder<'_>,
    backend: &Backend,
    config: &Config,
    pretrained: &Arc<Pretrained>,
    trainable: Option<Trainable<'_>>,
) -> Result<TextEncoder> {
    let (tokenizer, transformer) = rayon::join(
        || Tokenizer::new(&pretrained.tokenizer, pretrained.architecture.vocab_size),
        || bert::build(backend, pretrained, trainable),
    );
    let (tokenizer, transformer) = (tokenizer?, transformer?);
    let build = || TextEncoder::new(vars, backend, config, tokenizer, transformer);
    backend.bus.run(build)
}
