//! The signal head's file in a model's folder.

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::head::{Inventory, SignalHead};
use super::predictor::{SignalCalibration, SignalPredictor};
use crate::error::{Result, invalid};
use crate::files;
use crate::model::about::NamedScores;
use crate::model::folder::{ModelFiles, SIGNALS};
use crate::neural::network::Network;
use crate::nn::vars;
use crate::nn::weights::{Arrays, Note, Weights, serialise};

const FORMAT_VERSION: u32 = 1;

/// The key in the file's metadata that holds the [`Description`] as JSON.
const DESCRIPTION_KEY: &str = "rhetor";

#[derive(Serialize, Deserialize)]
pub struct Description {
    format_version: u32,
    /// That of the weights on which the head was trained. On others it would give nonsense.
    model_checksum: Option<String>,
    pub inventory: Inventory,
    pub calibration: SignalCalibration,
    pub dev_scores: NamedScores,
}

impl Description {
    /// For a head on the model in `folder`.
    pub fn new(
        folder: &Path,
        predictor: &SignalPredictor,
        dev_scores: NamedScores,
    ) -> Result<Self> {
        Ok(Self {
            format_version: FORMAT_VERSION,
            model_checksum: ModelFiles::Folder(folder).weights_checksum()?,
            inventory: predictor.head.inventory.clone(),
            calibration: predictor.calibration,
            dev_scores,
        })
    }

    pub fn read(file: &Weights) -> Result<Self> {
        let json = file.note(DESCRIPTION_KEY).unwrap_or_default();
        let damaged = |cause| file.error(format_args!("this is not a rhetor signal head: {cause}"));
        let value: serde_json::Value = serde_json::from_str(json).map_err(damaged)?;
        let version = value["format_version"].as_u64().unwrap_or_default();
        if version > FORMAT_VERSION.into() {
            return Err(file.error(format_args!(
                "it has format version {version}: upgrade rhetor"
            )));
        }
        serde_json::from_value(value).map_err(damaged)
    }
}

/// `None` if the model has no signal head.
pub fn load(files: ModelFiles<'_>, network: &Network) -> Result<Option<SignalPredictor>> {
    let Some(file) = files.signals()? else {
        return Ok(None);
    };
    let description = Description::read(&file)?;
    if description.model_checksum != files.weights_checksum()? {
        return Err(
            file.error("it was trained on another model's weights: delete it, or train it again")
        );
    }
    predictor(
        &file,
        network,
        description.inventory,
        description.calibration,
    )
    .map(Some)
}

pub fn predictor(
    weights: &Weights,
    network: &Network,
    inventory: Inventory,
    calibration: SignalCalibration,
) -> Result<SignalPredictor> {
    let backend = network.backend.clone();
    let vars = vars::stored(weights, backend.device());
    Ok(SignalPredictor {
        head: SignalHead::new(&vars, &backend, &network.config, inventory)?,
        backend,
        calibration,
    })
}

/// The weights as they will be read back.
pub fn as_stored(arrays: &Arrays, int8: bool) -> Result<Weights> {
    Weights::from_bytes(SIGNALS, serialise(arrays, int8, None)?.into())
}

pub fn save(folder: &Path, arrays: &Arrays, int8: bool, description: &Description) -> Result<()> {
    let note = Note {
        key: DESCRIPTION_KEY,
        value: serde_json::to_string(description).map_err(|cause| invalid!("{cause}"))?,
    };
    files::write(&folder.join(SIGNALS), &serialise(arrays, int8, Some(note))?)
}
