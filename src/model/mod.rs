//! The neural scorers, one file a head, and the folder that a model is stored in.

pub mod algorithm;
pub mod arcs;
pub mod boundaries;
pub mod confidence;
pub mod config;
mod edus;
pub mod folder;
pub mod labelled_transitions;
pub mod labels;
pub mod layers;
pub mod lesson;
pub mod network;
pub mod order;
pub mod pieces;
pub mod relations;
mod slots;
pub mod spans;
pub mod summary;
pub mod transitions;
