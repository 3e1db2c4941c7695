//! Starts new heads from those of a finished model, whose labels and encoder may be other ones.

use crate::error::Result;
use crate::model::labels::Labels;
use crate::neural::config::Config;
use crate::neural::heads::label_tensors::{LabelKind, LabelLayout};
use crate::neural::heads::shared::{CLASS_PREFIX, OFFSET_PREFIX, SharedHeads};
use crate::nn::backend::Backend;
use crate::nn::bus::Bus;
use crate::nn::encoder;
use crate::nn::kernels::storage::to_floats;
use crate::nn::vars::{self, NamedTensors, Vars};
use crate::nn::weights::Weights;

/// Those of the model's default treebank.
pub struct EarlierHeads {
    labels: Labels,
    heads: NamedTensors,
    /// All that the model stores, if its encoder is kept. Its mix of layers is among them.
    weights: Option<Weights>,
}

impl EarlierHeads {
    pub fn for_same_encoder(config: &Config, weights: Weights) -> Result<Self> {
        let heads = stored_heads(config, &weights)?.weights_of(0)?;
        Ok(Self {
            labels: config.treebanks[0].labels.clone(),
            heads,
            weights: Some(weights),
        })
    }

    /// Without the weights that read the encoder's states, even if the new one is as wide.
    pub fn for_another_encoder(config: &Config, weights: &Weights) -> Result<Self> {
        let shared = stored_heads(config, weights)?;
        let mut heads = shared.weights_of(0)?;
        heads.retain(|name, _| !shared.weights[name].reads_encoder);
        Ok(Self {
            labels: config.treebanks[0].labels.clone(),
            heads,
            weights: None,
        })
    }

    /// Sets each weight outside the encoder that the earlier model has too, if it is of the same
    /// size there.
    pub fn copy_to(&self, bus: &Bus, heads: &SharedHeads, vars: &Vars) -> Result<()> {
        for (name, var) in vars {
            let Some(values) = self.values_for(name, heads)? else {
                continue;
            };
            if values.len() == var.elem_count() {
                var.set(&bus.upload(values, var.shape())?)?;
            }
        }
        Ok(())
    }

    fn values_for(&self, name: &str, heads: &SharedHeads) -> Result<Option<Vec<f32>>> {
        if name.starts_with(encoder::PREFIX) || name.starts_with(OFFSET_PREFIX) {
            return Ok(None);
        }
        let Some(weight) = heads.weights.get(name) else {
            return self.values_outside_heads(name);
        };
        let Some(earlier) = self.heads.get(name) else {
            return Ok(None);
        };
        let values = to_floats(earlier)?;
        Ok(Some(match weight.layout {
            Some(layout) => relabel(&values, layout, &self.labels, &heads.inventory),
            None => values,
        }))
    }

    fn values_outside_heads(&self, name: &str) -> Result<Option<Vec<f32>>> {
        let Some(weights) = &self.weights else {
            return Ok(None);
        };
        let shape = weights.shape(name);
        shape.map(|shape| weights.read(name, shape)).transpose()
    }
}

fn stored_heads(config: &Config, weights: &Weights) -> Result<SharedHeads> {
    let backend = Backend::cpu(None);
    let vars = vars::stored(weights, backend.device());
    Ok(SharedHeads::new(&vars, &backend, config)?)
}

/// What the values of one label in a tensor stand for.
#[derive(PartialEq)]
struct Output<'a> {
    /// Its nuclearity as a number; for a plain label, whether it is multinuclear.
    group: usize,
    relation: &'a str,
}

fn outputs(labels: &Labels, kind: LabelKind) -> Vec<Output<'_>> {
    match kind {
        LabelKind::Plain => labels
            .all
            .iter()
            .map(|label| Output {
                group: label.multinuclear.into(),
                relation: &label.name,
            })
            .collect(),
        LabelKind::Joint => labels
            .joint
            .iter()
            .map(|joint| Output {
                group: joint.nuclearity as usize,
                relation: &labels.all[joint.label].name,
            })
            .collect(),
    }
}

/// The old outputs whose mean a new one starts as: its namesake, or else all with its nuclearity,
/// which keeps what they knew of structure. A shared class is added to such outputs, so it starts as zero.
fn sources(new: &Output<'_>, old: &[Output<'_>]) -> Vec<usize> {
    if new.relation.starts_with(CLASS_PREFIX) {
        return Vec::new();
    }
    match old.iter().position(|output| output == new) {
        Some(namesake) => vec![namesake],
        None => (0..old.len())
            .filter(|&index| old[index].group == new.group)
            .collect(),
    }
}

/// The values of a tensor for the old labels, as those for the new ones.
fn relabel(values: &[f32], layout: LabelLayout, old: &Labels, new: &Labels) -> Vec<f32> {
    let LabelLayout {
        kind,
        leading,
        values_per_label,
    } = layout;
    let old_outputs = outputs(old, kind);
    let all_sources: Vec<Vec<usize>> = outputs(new, kind)
        .iter()
        .map(|output| sources(output, &old_outputs))
        .collect();

    let mut relabelled = Vec::new();
    for row in values.chunks_exact(leading + old_outputs.len() * values_per_label) {
        let (unlabelled, by_label) = row.split_at(leading);
        relabelled.extend(unlabelled);
        for sources in &all_sources {
            for index in 0..values_per_label {
                let old_values = sources
                    .iter()
                    .map(|source| by_label[source * values_per_label + index]);
                relabelled.push(old_values.map(|value| value / sources.len() as f32).sum());
            }
        }
    }
    relabelled
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::labels::tests::labels;

    #[test]
    fn a_label_starts_as_its_namesake_or_as_the_mean_of_its_kind() {
        let old = labels(&[("a", false), ("b", false), ("c", true)]);
        let new = labels(&[("b", false), ("x", false), ("y", true)]);
        let layout = LabelLayout {
            leading: 1,
            ..LabelLayout::PLAIN
        };
        let values = [9.0, 1.0, 3.0, 5.0, 8.0, 2.0, 6.0, 7.0];
        assert_eq!(
            relabel(&values, layout, &old, &new),
            [9.0, 3.0, 2.0, 5.0, 8.0, 6.0, 4.0, 7.0]
        );
    }
}
