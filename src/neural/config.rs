//! What a neural model consists of, apart from its weights.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use super::head_kind::HeadKind;
use crate::error::{Result, bad_model};
use crate::model::about::{About, NamedScores};
use crate::model::algorithm::Algorithm;
use crate::model::calibration::Calibration;
use crate::model::labels::Labels;
use crate::nn::bert::architecture::{Architecture, SHORTEST_WINDOW};

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Config {
    pub format_version: u32,
    pub encoder: EncoderConfig,
    pub network: Sizes,
    pub about: About,
    /// The class through which a label learns from other treebanks' labels, by the label's name.
    pub shared_classes: BTreeMap<String, String>,
    /// The first is the default. If the recipe listed none, there is one without a name.
    pub treebanks: Vec<TreebankConfig>,
}

/// What a model has learnt of one treebank.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct TreebankConfig {
    pub name: String,
    pub about: About,
    pub heads: BTreeSet<HeadKind>,
    pub labels: Labels,
    pub mixture: Mixture,
    /// `None` if the treebank teaches segmentation alone.
    pub default_parser: Option<Algorithm>,
    /// The parsers that it has, each with its calibration.
    pub parsers: BTreeMap<Algorithm, Calibration>,
    pub dev_scores: BTreeMap<Algorithm, NamedScores>,
    /// The segmenter's F1, if there is no parser whose scores hold it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub dev_segmentation: Option<f64>,
}

/// All that decides the shape of a set of heads.
pub struct HeadConfig {
    pub format_version: u32,
    pub encoder_width: usize,
    pub network: Sizes,
    pub heads: BTreeSet<HeadKind>,
    pub labels: Labels,
    pub mixture: Mixture,
}

impl HeadConfig {
    pub fn has(&self, head: HeadKind) -> bool {
        self.heads.contains(&head)
    }
}

impl Config {
    pub fn has_named_treebanks(&self) -> bool {
        self.treebanks
            .iter()
            .any(|treebank| !treebank.name.is_empty())
    }

    /// Whether any treebank has this head.
    pub fn has(&self, head: HeadKind) -> bool {
        self.treebanks
            .iter()
            .any(|treebank| treebank.heads.contains(&head))
    }

    pub fn heads_of(&self, treebank: &TreebankConfig) -> HeadConfig {
        HeadConfig {
            heads: treebank.heads.clone(),
            mixture: treebank.mixture,
            ..self.all_heads(treebank.labels.clone())
        }
    }

    /// Every head that any treebank has, for these labels.
    pub fn all_heads(&self, labels: Labels) -> HeadConfig {
        let heads = self.treebanks.iter().flat_map(|treebank| &treebank.heads);
        HeadConfig {
            format_version: self.format_version,
            encoder_width: self.encoder.architecture.hidden_size,
            network: self.network.clone(),
            heads: heads.copied().collect(),
            labels,
            mixture: Mixture::default(),
        }
    }

    pub(super) fn check(&self) -> Result<()> {
        self.encoder.architecture.check()?;
        self.network.check(&self.encoder.architecture)?;
        if self
            .treebanks
            .first()
            .is_none_or(|first| first.default_parser.is_none())
        {
            return Err(bad_model!("damaged config: it has no default parser"));
        }
        if self.treebanks.len() > 1 && !self.has_named_treebanks() {
            return Err(bad_model!("damaged config: its treebanks have no names"));
        }
        self.treebanks.iter().try_for_each(TreebankConfig::check)
    }
}

impl TreebankConfig {
    fn check(&self) -> Result<()> {
        let builds_trees = self.heads.iter().any(|&head| head != HeadKind::Shapes);
        if builds_trees && self.labels.all.is_empty() {
            return Err(bad_model!("damaged config: it has no labels"));
        }
        for &parser in self.parsers.keys() {
            let needed = HeadKind::needed_by(parser);
            if !needed.iter().all(|head| self.heads.contains(head)) {
                return Err(bad_model!(
                    "damaged config: it lacks the heads for its {parser} parser"
                ));
            }
        }
        Ok(())
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct EncoderConfig {
    pub name: String,
    pub revision: Option<String>,
    /// Whether the model's folder holds the whole encoder.
    pub included: bool,
    pub architecture: Architecture,
}

/// The shape of everything around the encoder.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Sizes {
    /// The subwords in a window, with its context and markers.
    pub window: usize,
    /// The subwords of context on each side of a window.
    pub context: usize,
    /// The width of EDU vectors and of the heads' hidden layers.
    pub hidden: usize,
    /// There is one convolution across EDUs for each of these.
    pub dilations: Vec<usize>,
    /// Whether the two-stage parser has a relation head for each level.
    pub levels: bool,
    /// Whether its relation heads see the bare tree.
    pub tree_features: bool,
}

impl Default for Sizes {
    fn default() -> Self {
        Self {
            window: 320,
            context: 24,
            hidden: 256,
            dilations: vec![1, 2, 4, 8],
            levels: true,
            tree_features: true,
        }
    }
}

impl Sizes {
    pub fn check(&self, architecture: &Architecture) -> Result<()> {
        let shortest = self
            .context
            .saturating_mul(2)
            .saturating_add(SHORTEST_WINDOW);
        let longest = architecture.longest_window();
        if !(shortest..=longest).contains(&self.window) {
            return Err(bad_model!(
                "network.window must exceed twice the context plus 2, and be at most {longest}"
            ));
        }
        let dilations_fit = self
            .dilations
            .iter()
            .all(|dilation| (1..=1024).contains(dilation));
        if !(4..=8192).contains(&self.hidden) || !dilations_fit {
            return Err(bad_model!(
                "network.hidden must be 4 to 8192, and each dilation 1 to 1024"
            ));
        }
        Ok(())
    }
}

/// How the combined parser weighs the heads. The span head has the weight 1.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Mixture {
    /// Divides every head's scores, which are overconfident.
    pub temperature: f32,
    pub transitions: f32,
    pub labelled_transitions: f32,
    pub arcs: f32,
    /// What a right span is worth, if a node with the right span, nuclearity and class is worth 1.
    pub bare_span: f32,
}

impl Default for Mixture {
    fn default() -> Self {
        Self {
            temperature: 1.5,
            transitions: 1.0,
            labelled_transitions: 0.5,
            arcs: 0.5,
            bare_span: 0.2,
        }
    }
}
