//! Reads a stored neural model.

use super::config::Config;
use super::network::Network;
use crate::error::{Error, Result};
use crate::hub::{OnDownload, reopen_encoder};
use crate::model::folder::{ModelFiles, advise_copying};
use crate::nn::backend::Backend;
use crate::nn::pretrained::Pretrained;
use crate::nn::weights::Weights;

/// The model, ready to parse.
pub fn network(
    files: ModelFiles<'_>,
    backend: Backend,
    on_download: OnDownload,
) -> Result<Network> {
    let config = files.config(Config::parse)?;
    let pretrained = weights(files, &config, on_download)?;
    Network::for_parsing(backend, config, pretrained)
        .map_err(|error| advise_copying(in_model(files, error)))
}

/// The model's weights, laid over its encoder's checkpoint if it does not hold the encoder.
pub fn weights(
    files: ModelFiles<'_>,
    config: &Config,
    on_download: OnDownload,
) -> Result<Pretrained> {
    let trained = files.weights()?;
    with_encoder(trained, files, config, on_download).map_err(|error| in_model(files, error))
}

fn with_encoder(
    trained: Weights,
    files: ModelFiles<'_>,
    config: &Config,
    on_download: OnDownload,
) -> Result<Pretrained> {
    let encoder = &config.encoder;
    if encoder.included {
        return Ok(Pretrained {
            architecture: encoder.architecture.clone(),
            tokenizer: files.tokenizer()?,
            revision: None,
            checkpoint: None,
            trained: Some(trained),
        });
    }
    let checkpoint = reopen_encoder(
        &encoder.name,
        encoder.revision.as_deref(),
        &encoder.architecture,
        on_download,
    )?;
    Ok(Pretrained {
        trained: Some(trained),
        ..checkpoint
    })
}

fn in_model(files: ModelFiles<'_>, error: Error) -> Error {
    error.at(format_args!("model {}", files.name().display()))
}
