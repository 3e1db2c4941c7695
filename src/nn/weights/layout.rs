//! What reading and writing agree on.

use std::collections::BTreeMap;

/// The key in a file's metadata for the CRC-32 of its data.
pub const CHECKSUM: &str = "crc32";

/// A tensor on the host.
#[derive(Clone, Debug, PartialEq)]
pub struct Array {
    pub shape: Vec<usize>,
    pub values: Vec<f32>,
}

pub type Arrays = BTreeMap<String, Array>;

/// An int8 matrix comes with a tensor of this name, which has an f32 scale for each row.
pub fn scale_name(matrix: &str) -> String {
    format!("{matrix}.scale")
}
