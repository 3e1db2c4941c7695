//! What a model says about itself, on its card and in `rhetor models`.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct About {
    pub languages: Vec<String>,
    pub corpus: String,
    pub credit: String,
    pub licence: String,
}

/// One parser's percentages on the dev set, by the name of the metric.
pub type NamedScores = BTreeMap<String, f64>;
