//! The neural scorers, one file a head, and the folder that a model is stored in.

pub mod arcs;
pub mod boundaries;
pub mod confidence;
pub mod config;
mod edus;
pub mod folder;
pub mod labels;
pub mod layers;
pub mod network;
pub mod pieces;
pub mod relations;
mod slots;
pub mod transitions;
