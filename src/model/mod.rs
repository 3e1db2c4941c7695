//! What every kind of model shares: the names of parsers and methods, label sets, calibration, and
//! the folder that a model is stored in.

pub mod about;
pub mod algorithm;
pub mod calibration;
pub mod confidence;
pub mod folder;
pub mod labels;
pub mod method;
pub mod signal_kinds;
pub mod summary;
pub mod version;
