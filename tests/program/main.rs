//! Tests of the built program and the public API, in one binary so that they link once.

mod batches;
mod chunks;
mod compatibility;
mod corpora;
mod cuts;
mod disrpt;
mod doctor;
mod documents;
mod hub;
mod labels;
mod languages;
mod linear;
mod models;
mod outline;
mod parsing;
mod records;
mod resegmenting;
mod scripts;
mod server;
mod several_treebanks;
mod signals;
mod sizes;
mod support;
mod texts;
mod training;
mod treebanks;
