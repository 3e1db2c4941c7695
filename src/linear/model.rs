//! A feature-based model, and how it is stored. `docs/linear.md` describes the files.

use std::path::Path;

use bytemuck::cast_slice;
use rayon::prelude::*;
use safetensors::Dtype;

use super::config::Config;
use super::store::{Index, Matrix, Table, Tables};
use crate::error::{Error, Result};
use crate::files;
use crate::model::folder::{CONFIG, ModelFiles, WEIGHTS, advise_copying, write_config};
use crate::model::version::parse_config;
use crate::nn::weights::{RawTensor, Weights, serialise_raw};

/// The tensor that ties the weights to their config.
pub const SEAL: &str = "seal";

pub struct LinearModel {
    pub config: Config,
    pub tables: Tables,
}

impl LinearModel {
    pub fn open(files: ModelFiles<'_>) -> Result<Self> {
        let config: Config = files.config(parse_config)?;
        let file = files.weights()?;
        let is_sealed = file
            .read_bytes(SEAL, Dtype::U8)
            .is_ok_and(|seal| seal == config.seal());
        if !is_sealed || !config.parsers_suit_method() {
            return Err(advise_copying(file.error(format_args!(
                "these weights do not belong to {}",
                files.name().join(CONFIG).display()
            ))));
        }
        let tables = config
            .tables
            .par_iter()
            .map(|(name, outcomes)| Ok((name.clone(), read_table(&file, name, outcomes)?)))
            .collect::<Result<_>>()
            .map_err(advise_copying)?;
        Ok(Self { config, tables })
    }

    /// The config goes last, since it is what makes a folder a model.
    pub fn save(&self, folder: &Path) -> Result<()> {
        let seal = self.config.seal();
        let mut tensors = vec![vector(SEAL.into(), Dtype::U8, &seal)];
        for (name, table) in &self.tables {
            tensors.extend(table_tensors(name, table));
        }
        files::write(&folder.join(WEIGHTS), &serialise_raw(tensors, None)?)?;
        write_config(folder, &self.config)
    }

    pub fn table(&self, name: &str) -> Result<&Table> {
        self.tables.get(name).ok_or_else(|| {
            advise_copying(Error::Model(format!("the model lacks its table {name}")))
        })
    }
}

fn table_tensors<'a>(name: &str, table: &'a Table) -> [RawTensor<'a>; 4] {
    let part = |part: &str, dtype, bytes| vector(format!("{name}.{part}"), dtype, bytes);
    [
        part("features", Dtype::U8, table.index.lines().as_bytes()),
        part("starts", Dtype::U32, cast_slice(&table.weights.starts)),
        part("columns", Dtype::U16, cast_slice(&table.weights.columns)),
        part("values", Dtype::F32, cast_slice(&table.weights.values)),
    ]
}

/// A tensor with one dimension.
fn vector(name: String, dtype: Dtype, bytes: &[u8]) -> RawTensor<'_> {
    RawTensor {
        name,
        dtype,
        shape: vec![8 * bytes.len() / dtype.bitsize()],
        bytes: bytes.into(),
    }
}

fn read_table(file: &Weights, name: &str, outcomes: &[String]) -> Result<Table> {
    let part = |part: &str, dtype| file.read_bytes(&format!("{name}.{part}"), dtype);
    let Ok(lines) = String::from_utf8(part("features", Dtype::U8)?) else {
        return Err(damaged_table(file, name));
    };
    let index = Index::from_lines(lines);
    let weights = Matrix {
        outcomes: outcomes.len(),
        starts: numbers(&part("starts", Dtype::U32)?, u32::from_le_bytes),
        columns: numbers(&part("columns", Dtype::U16)?, u16::from_le_bytes),
        values: numbers(&part("values", Dtype::F32)?, f32::from_le_bytes),
    };
    if !weights.is_valid(index.names().count()) {
        return Err(damaged_table(file, name));
    }
    Ok(Table {
        index,
        weights,
        outcomes: outcomes.to_vec(),
    })
}

fn damaged_table(file: &Weights, name: &str) -> Error {
    file.error(format_args!(
        "damaged weights: the parts of the table {name} do not fit together"
    ))
}

fn numbers<T, const BYTES: usize>(bytes: &[u8], from_bytes: impl Fn([u8; BYTES]) -> T) -> Vec<T> {
    let (chunks, _) = bytes.as_chunks();
    chunks.iter().copied().map(from_bytes).collect()
}
