//! A model as files: in a folder, or built into the binary.

use std::borrow::Cow;
use std::path::Path;

use super::config::Config;
use super::network::Network;
use crate::error::{Error, Result};
use crate::files;
use crate::nn::backend::Backend;
use crate::nn::pretrained::{OnDownload, Pretrained};
use crate::nn::weights::Weights;

pub const CONFIG: &str = "config.json";
pub const WEIGHTS: &str = "model.safetensors";
pub const TOKENIZER: &str = "tokenizer.json";

pub struct Shipped {
    pub name: &'static str,
    pub config: &'static [u8],
    weights: &'static [u8],
    tokenizer: &'static [u8],
}

pub static SHIPPED: [Shipped; 1] = [Shipped {
    name: "small",
    config: include_bytes!("../../models/small/config.json"),
    weights: include_bytes!("../../models/small/model.safetensors"),
    tokenizer: include_bytes!("../../models/small/tokenizer.json"),
}];

/// Opens a shipped model by name, or a model's folder.
pub fn load(name: &Path, backend: Backend, progress: OnDownload) -> Result<Network> {
    if let Some(shipped) = SHIPPED.iter().find(|shipped| name.as_os_str() == shipped.name) {
        let weights = Weights::from_bytes(shipped.name, shipped.weights.into())?;
        return assemble(backend, Config::parse(shipped.config)?, weights, || Ok(shipped.tokenizer.into()), progress);
    }
    if !name.is_dir() {
        let names: Vec<_> = SHIPPED.iter().map(|shipped| shipped.name).collect();
        return Err(Error::Model(format!(
            "unknown model {}: it is neither a folder nor built in ({})",
            name.display(),
            names.join(", ")
        )));
    }
    let path = name.join(CONFIG);
    let config = Config::parse(&files::read(&path)?).map_err(|error| error.at(path.display()))?;
    load_weights(name, config, backend, progress)
}

/// Opens a model's folder whose config is at hand.
pub fn load_weights(name: &Path, config: Config, backend: Backend, progress: OnDownload) -> Result<Network> {
    let weights = Weights::open(&name.join(WEIGHTS))?.verified()?;
    let tokenizer = || Ok(files::read(&name.join(TOKENIZER))?.into());
    assemble(backend, config, weights, tokenizer, progress)
        .map_err(|error| error.at(format_args!("model {}", name.display())))
}

fn assemble(
    backend: Backend,
    config: Config,
    weights: Weights,
    tokenizer: impl FnOnce() -> Result<Cow<'static, [u8]>>,
    progress: OnDownload,
) -> Result<Network> {
    let (encoder, trained) = (&config.encoder, Some(weights));
    let pretrained = if encoder.included {
        Pretrained {
            architecture: encoder.architecture.clone(),
            tokenizer: tokenizer()?,
            revision: None,
            checkpoint: None,
            trained,
        }
    } else {
        Pretrained { trained, ..Pretrained::open(&encoder.name, encoder.revision.as_deref(), progress)? }
    };
    if pretrained.architecture != encoder.architecture {
        return Err(Error::Model(format!("the encoder {} is not the one that it was trained on", encoder.name)));
    }
    Network::load(backend, config, pretrained)
}
