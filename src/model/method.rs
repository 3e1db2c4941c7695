//! The kinds of model by name.

use clap::ValueEnum;
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum Method {
    /// A neural network, for every parser; the most accurate
    #[default]
    Neural,
    /// A linear model trained with MIRA, for the eisner and mst parsers
    Li2014,
    /// A linear model (a conditional random field), for the chart parser
    Joty2012,
    /// Linear support vector machines, for the two-stage parser
    Wang2017,
    /// A linear model (a perceptron), for the shift-reduce parser
    Sagae2009,
    /// Logistic regressions, for the dep-chain and dep-tree parsers
    Morey2018,
}

impl std::fmt::Display for Method {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let value = self.to_possible_value().ok_or(std::fmt::Error)?;
        out.pad(value.get_name())
    }
}
