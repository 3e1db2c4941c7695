//! Nuclei and satellites: the role of one node, and the pattern of roles in a binary node.

use serde::{Deserialize, Serialize};

/// What a node is to its parent.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Role {
    /// It has no parent.
    Root,
    /// The central part, or one of several.
    Nucleus,
    /// It supports a nucleus.
    Satellite,
}

/// The nuclearity of a binary node.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Nuclearity {
    /// Nucleus, nucleus.
    NN,
    /// Nucleus, satellite.
    NS,
    /// Satellite, nucleus.
    SN,
}

impl Nuclearity {
    pub const ALL: [Self; 3] = [Self::NN, Self::NS, Self::SN];
}
