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

/// `$tokenizer` is empty for a model whose encoder comes from the hub.
#[cfg(feature = "models")]
macro_rules! shipped {
    ($name:literal, $tokenizer:expr) => {
        Shipped {
            name: $name,
            config: include_bytes!(concat!("../../models/", $name, "/config.json")),
            weights: include_bytes!(concat!("../../models/", $name, "/model.safetensors")),
            tokenizer: $tokenizer,
        }
    };
}

#[cfg(feature = "models")]
pub static SHIPPED: &[Shipped] = &[
    shipped!("small", include_bytes!("../../models/small/tokenizer.json")),
    shipped!("base", &[]),
    shipped!("scidtb", &[]),
];
#[cfg(not(feature = "models"))]
pub static SHIPPED: &[Shipped] = &[];

pub fn shipped(name: &Path) -> Option<&'static Shipped> {
    SHIPPED
        .iter()
        .find(|shipped| name.as_os_str() == shipped.name)
}

/// The bytes of the config of a shipped model, or of a model's folder.
pub fn config(name: &Path) -> Result<Cow<'static, [u8]>> {
    match shipped(name) {
        Some(shipped) => Ok(shipped.config.into()),
        None if name.is_dir() => Ok(files::read(&name.join(CONFIG))?.into()),
        None => {
            let names: Vec<_> = SHIPPED.iter().map(|shipped| shipped.name).collect();
            let built_in = if names.is_empty() {
                "this build has none".into()
            } else {
                names.join(", ")
            };
            Err(Error::Model(format!(
                "unknown model {}: it is neither a folder nor built in ({built_in})",
                name.display()
            )))
        }
    }
}

/// Opens a shipped model by name, or a model's folder.
pub fn open(name: &Path, progress: OnDownload) -> Result<(Config, Pretrained)> {
    let config =
        Config::parse(&config(name)?).map_err(|error| error.at(name.join(CONFIG).display()))?;
    let pretrained = match shipped(name) {
        Some(shipped) => {
            let weights = Weights::from_bytes(shipped.name, shipped.weights.into())?;
            assemble(&config, weights, || Ok(shipped.tokenizer.into()), progress)
                .map_err(in_model(name))
        }
        None => open_weights(name, &config, progress),
    }?;
    Ok((config, pretrained))
}

/// For a folder whose files are cut short, or are not of one model.
pub fn advised(error: Error) -> Error {
    match error {
        Error::Model(cause) => {
            Error::Model(format!("{cause}; copy the model's whole folder again"))
        }
        other => other,
    }
}

fn in_model(name: &Path) -> impl Fn(Error) -> Error {
    move |error| error.at(format_args!("model {}", name.display()))
}

pub fn load(name: &Path, backend: Backend, progress: OnDownload) -> Result<Network> {
    let (config, pretrained) = open(name, progress)?;
    Network::load(backend, config, pretrained)
        .map_err(in_model(name))
        .map_err(advised)
}

/// Opens a model's folder whose config is at hand.
pub fn open_weights(name: &Path, config: &Config, progress: OnDownload) -> Result<Pretrained> {
    let weights = Weights::open(&name.join(WEIGHTS))
        .and_then(Weights::verified)
        .map_err(advised)?;
    assemble(
        config,
        weights,
        || Ok(files::read(&name.join(TOKENIZER))?.into()),
        progress,
    )
    .map_err(in_model(name))
}

fn assemble(
    config: &Config,
    weights: Weights,
    tokenizer: impl FnOnce() -> Result<Cow<'static, [u8]>>,
    progress: OnDownload,
) -> Result<Pretrained> {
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
        Pretrained {
            trained,
            ..Pretrained::open(&encoder.name, encoder.revision.as_deref(), progress)?
        }
    };
    if pretrained.architecture != encoder.architecture {
        return Err(Error::Model(format!(
            "the encoder {} is not the one that it was trained on; restore that one, or train again",
            encoder.name
        )));
    }
    Ok(pretrained)
}
