//! The weights from which the heads of each of a model's treebanks are made.
//!
//! With one treebank they are simply its heads' weights. Several treebanks share every hidden
//! layer, and two things make each one's heads its own:
//!
//! - The weights of a label are the sum of those of its name and those of its shared class. So
//!   treebanks that use one name learn it together, and a small treebank's `concesión` learns from
//!   all the `concession` of the others.
//! - Each treebank adds offsets to all biases, to the segmenter's output layer, and to the
//!   embeddings of the segmenter's and the EDUs' features.

use std::collections::{BTreeMap, BTreeSet};

use candle_core::{Result, Shape, Tensor};
use candle_nn::VarBuilder;

use super::label_tensors::{LabelKind, LabelLayout};
use super::set::HeadSet;
use crate::model::labels::{Label, Labels};
use crate::neural::config::{Config, HeadConfig};
use crate::nn::backend::Backend;
use crate::nn::vars::{self, NamedTensors, uniform};

/// The start of the name of each treebank's offset.
pub const OFFSET_PREFIX: &str = "treebanks.";

/// The start of the name of a shared class among the labels of the inventory.
pub const CLASS_PREFIX: &str = "class:";

pub struct SharedHeads {
    backend: Backend,
    /// The labels that the weights have values for.
    pub inventory: Labels,
    pub weights: BTreeMap<String, SharedWeight>,
    treebanks: Vec<TreebankHeads>,
}

pub struct SharedWeight {
    tensor: Tensor,
    /// `None` if it does not depend on the labels.
    pub layout: Option<LabelLayout>,
    /// Whether it is one of [`HeadSet::input_tensors`].
    pub reads_encoder: bool,
    has_offsets: bool,
}

struct TreebankHeads {
    config: HeadConfig,
    /// One for each of its labels; `None` if its labels are the inventory.
    sources: Option<Vec<Sources>>,
    offsets: NamedTensors,
}

/// The labels of the inventory whose weights add up to those of a treebank's label.
#[derive(Clone, Copy)]
struct Sources {
    name: usize,
    class: Option<usize>,
}

impl SharedHeads {
    pub fn new(vars: &VarBuilder<'_>, backend: &Backend, config: &Config) -> Result<Self> {
        let inventory = inventory(config);
        let all_heads = config.all_heads(inventory.clone());
        let (heads, tensors) =
            vars::recording(vars, |vars| HeadSet::new(vars, backend, &all_heads))?;
        let mut shared = Self {
            backend: backend.clone(),
            inventory,
            weights: describe(tensors, &heads),
            treebanks: Vec::new(),
        };

        for (index, treebank) in config.treebanks.iter().enumerate() {
            let sources = config
                .has_named_treebanks()
                .then(|| shared.sources(&treebank.labels, &config.shared_classes));
            shared.treebanks.push(TreebankHeads {
                config: config.heads_of(treebank),
                sources,
                offsets: NamedTensors::new(),
            });
            if config.has_named_treebanks() {
                let vars = vars.pp(format!("{OFFSET_PREFIX}{}", treebank.name));
                shared.treebanks[index].offsets = shared.offsets(&vars, index)?;
            }
        }
        Ok(shared)
    }

    /// The heads of the treebank with this index. They hold sums of the weights as those are now,
    /// so training makes them anew for each step.
    pub fn heads(&self, treebank: usize) -> Result<HeadSet> {
        let config = &self.treebanks[treebank].config;
        HeadSet::new(self.vars_of(treebank), &self.backend, config)
    }

    /// The weights that a model of only this treebank would store for the same heads.
    pub fn weights_of(&self, treebank: usize) -> Result<NamedTensors> {
        let config = &self.treebanks[treebank].config;
        let (_, tensors) = vars::recording(&self.vars_of(treebank), |vars| {
            HeadSet::new(vars, &self.backend, config)
        })?;
        Ok(tensors)
    }

    fn vars_of(&self, treebank: usize) -> VarBuilder<'_> {
        let treebank = &self.treebanks[treebank];
        vars::computed(self.backend.device(), move |shape, name, _| {
            self.weight(treebank, shape, name)
        })
    }

    fn weight(&self, treebank: &TreebankHeads, shape: Shape, name: &str) -> Result<Tensor> {
        let shared = &self.weights[name];
        let mut tensor = shared.tensor.clone();
        if let (Some(layout), Some(sources)) = (shared.layout, &treebank.sources) {
            let outputs = self.outputs(layout.kind, &treebank.config.labels, sources);
            tensor = self
                .sum_of_sources(&tensor, layout, &outputs)?
                .reshape(shape)?;
        }
        match treebank.offsets.get(name) {
            Some(offset) => tensor + offset,
            None => Ok(tensor),
        }
    }

    /// New offsets are zero.
    fn offsets(&self, vars: &VarBuilder<'_>, treebank: usize) -> Result<NamedTensors> {
        let mut offsets = NamedTensors::new();
        for (name, tensor) in self.weights_of(treebank)? {
            if self.weights[&name].has_offsets {
                let offset = vars.get_with_hints(tensor.shape(), &name, uniform(0.0))?;
                offsets.insert(name, offset);
            }
        }
        Ok(offsets)
    }

    fn sources(&self, labels: &Labels, classes: &BTreeMap<String, String>) -> Vec<Sources> {
        let sources = labels.all.iter().map(|label| {
            let index = |name: &str| {
                let index = self.inventory.index(name, label.multinuclear);
                index.expect("the inventory has every treebank's labels and their classes")
            };
            Sources {
                name: index(&label.name),
                class: class_name(classes, label).map(|class| index(&class)),
            }
        });
        sources.collect()
    }

    /// The sources of each output of a tensor, as outputs of the inventory's tensor.
    fn outputs(&self, kind: LabelKind, labels: &Labels, sources: &[Sources]) -> Vec<Sources> {
        if let LabelKind::Plain = kind {
            return sources.to_vec();
        }
        let outputs = labels.joint.iter().map(|joint| {
            let joint_index = |label: usize| {
                let name = &self.inventory.all[label].name;
                let index = self.inventory.joint_index(name, joint.nuclearity);
                index.expect("a label has the nuclearities of its sources")
            };
            Sources {
                name: joint_index(sources[joint.label].name),
                class: sources[joint.label].class.map(joint_index),
            }
        });
        outputs.collect()
    }

    /// From the inventory's tensor to `[repeats of the layout, leading + outputs * values]`.
    fn sum_of_sources(
        &self,
        tensor: &Tensor,
        layout: LabelLayout,
        outputs: &[Sources],
    ) -> Result<Tensor> {
        let width = layout.width(&self.inventory);
        // The added column of zeros stands in where there is no class.
        let table = tensor.reshape(((), width))?.pad_with_zeros(1, 0, 1)?;
        let zeros = width;

        let mut of_names: Vec<usize> = (0..layout.leading).collect();
        let mut of_classes = vec![zeros; layout.leading];
        for output in outputs {
            of_names.extend(layout.columns(output.name));
            match output.class {
                Some(class) => of_classes.extend(layout.columns(class)),
                None => of_classes.resize(of_names.len(), zeros),
            }
        }
        let select =
            |columns: Vec<usize>| table.index_select(&self.backend.bus.indices(columns)?, 1);
        select(of_names)? + select(of_classes)?
    }
}

/// Each treebank's labels, and their shared classes.
fn inventory(config: &Config) -> Labels {
    if !config.has_named_treebanks() {
        return config.treebanks[0].labels.clone();
    }
    let mut entries = BTreeSet::new();
    for label in config
        .treebanks
        .iter()
        .flat_map(|treebank| &treebank.labels.all)
    {
        entries.insert((label.name.clone(), label.multinuclear));
        if let Some(class) = class_name(&config.shared_classes, label) {
            entries.insert((class, label.multinuclear));
        }
    }
    let labels = entries.into_iter().map(|(name, multinuclear)| Label {
        class: name.clone(),
        name,
        multinuclear,
    });
    labels.collect::<Vec<_>>().into()
}

fn class_name(classes: &BTreeMap<String, String>, label: &Label) -> Option<String> {
    Some(format!("{CLASS_PREFIX}{}", classes.get(&label.name)?))
}

/// `tensors` are those of `heads`.
fn describe(tensors: NamedTensors, heads: &HeadSet) -> BTreeMap<String, SharedWeight> {
    let label_tensors = heads.label_tensors();
    let conventions = heads.convention_tensors();
    let weights = tensors.into_iter().map(|(name, tensor)| {
        let is_it = |other: &Tensor| other.id() == tensor.id();
        let labelled = label_tensors.iter().find(|labelled| is_it(labelled.tensor));
        let is_bias = tensor.rank() == 1;
        let weight = SharedWeight {
            layout: labelled.map(|labelled| labelled.layout),
            reads_encoder: heads.input_tensors().into_iter().any(is_it),
            has_offsets: is_bias || conventions.into_iter().any(is_it),
            tensor,
        };
        (name, weight)
    });
    weights.collect()
}
