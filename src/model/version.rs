//! The version of the model format.

use serde::de::DeserializeOwned;
use serde_json::Value;

use super::folder::advise_copying;
use crate::error::{Error, Result, bad_model};

/// That of a model of one treebank. Version 1 differs only in lacking keys, whose defaults describe
/// it.
pub const FORMAT_VERSION: u32 = 2;

/// That of a model with a list of treebanks. It is the newest.
pub const TREEBANKS_VERSION: u32 = 3;

/// Parses any kind of `config.json`, after checking that this rhetor reads its version.
pub fn parse_config<T: DeserializeOwned>(json: &[u8]) -> Result<T> {
    let value: Value = serde_json::from_slice(json).map_err(damaged)?;
    let Some(version) = value["format_version"].as_u64() else {
        return Err(bad_model!(
            "this is not a rhetor model: it has no format_version"
        ));
    };
    if !(1..=TREEBANKS_VERSION.into()).contains(&version) {
        return Err(bad_model!(
            "the model has format version {version}, and this rhetor reads up to \
             {TREEBANKS_VERSION}: upgrade rhetor"
        ));
    }
    serde_json::from_value(value).map_err(damaged)
}

fn damaged(cause: serde_json::Error) -> Error {
    advise_copying(bad_model!("damaged config: {cause}"))
}
