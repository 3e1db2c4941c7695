//! Writes trained weights to a model folder.

use std::path::Path;

use super::trainer::Trainer;
use crate::error::Result;
use crate::files;
use crate::model::folder::{SIGNALS, TOKENIZER, WEIGHTS, refuse_foreign_files};
use crate::neural::heads::auxiliary;
use crate::neural::signals;
use crate::nn::encoder;
use crate::nn::weights::{Arrays, serialise};

/// Also writes the tokenizer, if the model includes its encoder.
pub fn write_weights(folder: &Path, trainer: &Trainer<'_>, trained: &Arrays) -> Result<()> {
    let mut arrays = trained.clone();
    arrays.retain(|name, _| {
        !name.starts_with(auxiliary::PREFIX) && !name.starts_with(signals::head::PREFIX)
    });
    if trainer.network.config.encoder.included {
        // A run's tokenizer never changes, so another is not from an earlier epoch.
        let (path, tokenizer) = (folder.join(TOKENIZER), &trainer.pretrained.tokenizer);
        refuse_foreign_files(files::differs(&path, tokenizer).then(|| path.clone()))?;
        files::write(&path, tokenizer)?;
        arrays.retain(|name, _| !name.starts_with(encoder::PREFIX));
        arrays.extend(trainer.pretrained.with_trained(trained)?.merged()?);
    }
    let bytes = serialise(&arrays, trainer.recipe.output.quantise, None)?;
    // A signal head that is there belongs to the weights that are now replaced.
    files::remove_if_present(&folder.join(SIGNALS))?;
    files::write(&folder.join(WEIGHTS), &bytes)
}
