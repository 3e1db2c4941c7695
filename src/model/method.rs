//! The kinds of model by name.

use clap::ValueEnum;
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum Method {
    /// One encoder under every parser; the most accurate
    #[default]
    Neural,
    /// MIRA over labelled arcs, for eisner and mst
    Li2014,
    /// A dynamic CRF, for chart
    Joty2012,
    /// SVMs, for two-stage
    Wang2017,
    /// A perceptron, for shift-reduce
    Sagae2009,
    /// Logistic regressions, for dep-chain and dep-tree
    Morey2018,
}

impl std::fmt::Display for Method {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let value = self.to_possible_value().ok_or(std::fmt::Error)?;
        out.pad(value.get_name())
    }
}
