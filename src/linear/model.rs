//! A linear model, and its folder. `docs/linear.md` describes the files.

use std::collections::BTreeMap;
use std::path::Path;

use rayon::prelude::*;
use safetensors::Dtype;
use serde::{Deserialize, Serialize};

use super::settings::Settings;
use super::store::{Index, Matrix, Table};
use super::syntax::Tables;
use crate::error::{Error, Result};
use crate::files;
use crate::model::about::About;
use crate::model::algorithm::Algorithm;
use crate::model::calibration::Calibration;
use crate::model::folder::{CONFIG, ModelFiles, WEIGHTS, advise_copying, write_config};
use crate::model::labels::Labels;
use crate::model::method::Method;
use crate::model::version::parse_config;
use crate::nn::weights::{RawTensor, Weights, serialise_raw};

/// The tensor that ties the weights to their config.
pub const SEAL: &str = "seal";

#[derive(Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Config {
    pub format_version: u32,
    pub method: Method,
    pub linear: Settings,
    /// Of the treebank and the recipe, to tell whether a run has been done.
    pub checksum: u32,
    /// Whether the treebank had constituents, and not only dependencies.
    pub ranked: bool,
    pub labels: Labels,
    /// The outcomes of each table.
    pub tables: BTreeMap<String, Vec<String>>,
    pub default_parser: Algorithm,
    pub parsers: BTreeMap<Algorithm, Calibration>,
    pub about: About,
    pub dev_scores: BTreeMap<Algorithm, BTreeMap<String, f64>>,
}

impl Config {
    /// Changes with all that gives the weights their meaning.
    fn seal(&self) -> Vec<u8> {
        let labels = self
            .labels
            .all
            .iter()
            .map(|label| (&label.name, label.multinuclear))
            .collect::<Vec<_>>();
        crc32fast::hash(
            serde_json::json!([self.method, labels, self.tables])
                .to_string()
                .as_bytes(),
        )
        .to_le_bytes()
        .into()
    }
}

pub struct LinearModel {
    pub config: Config,
    pub tables: Tables,
}

fn numbers<T, const BYTES: usize>(bytes: &[u8], read: impl Fn([u8; BYTES]) -> T) -> Vec<T> {
    bytes.as_chunks().0.iter().copied().map(read).collect()
}

fn read_table(file: &Weights, name: &str, outcomes: &[String]) -> Result<Table> {
    let part = |part: &str, kind| file.read_bytes(&format!("{name}.{part}"), kind);
    let damaged = || {
        file.error(format_args!(
            "damaged weights: the parts of the table {name} do not fit together"
        ))
    };
    let index =
        Index::from_names(String::from_utf8(part("features", Dtype::U8)?).map_err(|_| damaged())?);
    let weights = Matrix {
        outcomes: outcomes.len(),
        starts: numbers(&part("starts", Dtype::U32)?, u32::from_le_bytes),
        columns: numbers(&part("columns", Dtype::U16)?, u16::from_le_bytes),
        values: numbers(&part("values", Dtype::F32)?, f32::from_le_bytes),
    };
    let fits = weights.starts.len() == index.names().count() + 1
        && weights.starts.is_sorted()
        && [weights.columns.len(), weights.values.len()]
            == [weights.starts[weights.starts.len() - 1] as usize; 2]
        && weights
            .columns
            .iter()
            .all(|&column| usize::from(column) < outcomes.len());
    fits.then(|| Table {
        index,
        weights,
        outcomes: outcomes.to_vec(),
    })
    .ok_or_else(damaged)
}

/// A feature's name as a phrase.
fn readable(name: &str) -> String {
    let mut parts = name.split('\t');
    let template = parts.by_ref().take(2).collect::<Vec<_>>().join(" ");
    [template.trim(), &parts.collect::<Vec<_>>().join(" ")]
        .join(": ")
        .trim_end_matches([':', ' '])
        .to_owned()
}

impl LinearModel {
    pub fn open(files: ModelFiles<'_>) -> Result<Self> {
        let path = files.name().join(CONFIG);
        let config: Config = files.config(parse_config)?;
        let file = files.weights()?;
        let offered = config.linear.parsers(config.method);
        if file.read_bytes(SEAL, Dtype::U8).ok() != Some(config.seal())
            || !config.parsers.keys().all(|parser| offered.contains(parser))
        {
            return Err(advise_copying(file.error(format_args!(
                "these weights do not belong to {}",
                path.display()
            ))));
        }
        let read = |(name, outcomes): (&String, &Vec<String>)| {
            Ok((name.clone(), read_table(&file, name, outcomes)?))
        };
        Ok(Self {
            tables: config
                .tables
                .par_iter()
                .map(read)
                .collect::<Result<_>>()
                .map_err(advise_copying)?,
            config,
        })
    }

    /// The config goes last, since it is what makes a folder a model.
    pub fn save(&self, folder: &Path) -> Result<()> {
        let mut tensors = vec![(SEAL.into(), Dtype::U8, vec![4], self.config.seal().into())];
        for (name, Table { index, weights, .. }) in &self.tables {
            let parts: [(_, _, &[u8]); 4] = [
                ("features", Dtype::U8, index.names.as_bytes()),
                ("starts", Dtype::U32, bytemuck::cast_slice(&weights.starts)),
                (
                    "columns",
                    Dtype::U16,
                    bytemuck::cast_slice(&weights.columns),
                ),
                ("values", Dtype::F32, bytemuck::cast_slice(&weights.values)),
            ];
            tensors.extend(parts.map(|(part, kind, bytes)| {
                (
                    format!("{name}.{part}"),
                    kind,
                    vec![8 * bytes.len() / kind.bitsize()],
                    bytes.into(),
                )
            }));
        }
        let tensors = tensors
            .into_iter()
            .map(|(name, dtype, shape, bytes)| RawTensor {
                name,
                dtype,
                shape,
                bytes,
            })
            .collect();
        files::write(&folder.join(WEIGHTS), &serialise_raw(tensors, None)?)?;
        write_config(folder, &self.config)
    }

    pub fn table(&self, name: &str) -> Result<&Table> {
        self.tables.get(name).ok_or_else(|| {
            advise_copying(Error::Model(format!("the model lacks its table {name}")))
        })
    }

    /// For each relation, the `count` features that speak most for it: each one's weight, classifier and name.
    pub fn heaviest(&self, count: usize) -> BTreeMap<&str, Vec<(f32, String, String)>> {
        let mut found: BTreeMap<_, _> = self
            .config
            .labels
            .all
            .iter()
            .map(|label| (&*label.name, Vec::new()))
            .collect();
        for (name, table) in self
            .tables
            .iter()
            .filter_map(|(name, table)| Some((name.strip_prefix("relations")?, table)))
        {
            for (row, feature) in table
                .index
                .names()
                .enumerate()
                .filter(|row| !row.1.contains("\tchain link\t"))
            {
                for (outcome, weight) in table.weights.row(row).filter(|own| own.1 > 0.0) {
                    let (relation, nuclearity) =
                        table.outcomes[outcome].split_once('\t').unwrap_or_default();
                    found
                        .get_mut(relation)
                        .into_iter()
                        .for_each(|own| own.push((weight, [nuclearity, name], feature)));
                }
            }
        }
        let top = |mut all: Vec<(f32, [&str; 2], &str)>| {
            all.sort_by(|a, b| b.0.total_cmp(&a.0));
            let place = |parts: [&str; 2]| parts.concat().replace('.', " ").trim().to_owned();
            all.into_iter()
                .take(count)
                .map(|(weight, parts, name)| (weight, place(parts), readable(name)))
                .collect()
        };
        found
            .into_iter()
            .map(|(relation, all)| (relation, top(all)))
            .collect()
    }
}
