//! An encoder's weights: from a Hugging Face checkpoint, from a rhetor model, or from a rhetor
//! model laid over a checkpoint.

use std::borrow::Cow;
use std::sync::Arc;

use super::bert::architecture::Architecture;
use super::bert::tensors::{self, TensorSpec};
use super::lora;
use super::weights::{Array, Arrays, Shards, Weights};
use crate::error::{Result, bad_model};

pub struct Pretrained {
    pub architecture: Architecture,
    /// The contents of `tokenizer.json`.
    pub tokenizer: Cow<'static, [u8]>,
    /// The commit, for an encoder from the hub.
    pub revision: Option<String>,
    pub checkpoint: Option<Arc<Shards>>,
    /// A rhetor model's weights. They replace the checkpoint's, and their LoRA adapters are merged.
    pub trained: Option<Weights>,
}

/// One of the stored tensors that are stacked to make one of the encoder's.
struct Part<'a> {
    file: &'a Weights,
    name: String,
}

impl Pretrained {
    /// The same checkpoint under other trained weights.
    pub fn with_trained(&self, trained: &Arrays) -> Result<Self> {
        Ok(Self {
            trained: Some(Weights::from_arrays(trained)?),
            ..self.with_checkpoint(self.checkpoint.clone())
        })
    }

    /// With all that was trained merged in, as a checkpoint to train further.
    pub fn merged_as_checkpoint(&self) -> Result<Self> {
        let checkpoint = Shards::new(vec![Weights::from_arrays(&self.merged()?)?]);
        Ok(self.with_checkpoint(Some(Arc::new(checkpoint))))
    }

    fn with_checkpoint(&self, checkpoint: Option<Arc<Shards>>) -> Self {
        Self {
            architecture: self.architecture.clone(),
            tokenizer: self.tokenizer.clone(),
            revision: self.revision.clone(),
            checkpoint,
            trained: None,
        }
    }

    /// The whole encoder, with its adapters merged.
    pub fn merged(&self) -> Result<Arrays> {
        let mut arrays = Arrays::new();
        for spec in tensors::all(&self.architecture) {
            let values = self.read(&spec)?;
            arrays.insert(
                spec.name,
                Array {
                    shape: spec.shape,
                    values,
                },
            );
        }
        Ok(arrays)
    }

    /// A whole tensor, with its adapter merged if it has one.
    pub fn read(&self, spec: &TensorSpec) -> Result<Vec<f32>> {
        let parts = self.parts(spec)?;
        let mut stored_shape = spec.shape.clone();
        stored_shape[0] /= parts.len();

        let mut values = parts[0].file.read(&parts[0].name, &stored_shape)?;
        for Part { file, name } in &parts[1..] {
            values.extend(file.read(name, &stored_shape)?);
        }
        if let Some(trained) = &self.trained {
            lora::merge(trained, &spec.name, &spec.shape, &mut values)?;
        }
        Ok(values)
    }

    /// Rows of an embedding table, so that the table need not be loaded.
    pub fn read_rows(
        &self,
        table: &TensorSpec,
        rows: impl IntoIterator<Item = usize>,
    ) -> Result<Vec<f32>> {
        let Part { file, name } = &self.parts(table)?[0];
        let mut values = Vec::new();
        for row in rows {
            values.extend(file.read_rows(name, &table.shape, row..row + 1)?);
        }
        Ok(values)
    }

    fn parts(&self, spec: &TensorSpec) -> Result<Vec<Part<'_>>> {
        if let Some(file) = &self.trained
            && (self.checkpoint.is_none() || file.shape(&spec.name).is_some())
        {
            let name = spec.name.clone();
            return Ok(vec![Part { file, name }]);
        }
        let Some(checkpoint) = &self.checkpoint else {
            return Err(bad_model!("the encoder has no weights"));
        };
        let names = if checkpoint.has(&spec.name) {
            vec![spec.name.clone()]
        } else {
            spec.names_in(checkpoint)
        };
        let parts = names.into_iter().map(|name| Part {
            file: checkpoint.file_of(&name),
            name,
        });
        Ok(parts.collect())
    }
}
