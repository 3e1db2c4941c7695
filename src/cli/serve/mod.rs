//! `rhetor serve`: a page for people, and routes for programs.
//!
//! A request is turned into the options of a subcommand, and runs that subcommand's task. So the
//! routes give what the command line gives, and the OpenAPI document comes from the same options.

mod catalogue;
mod command;
mod connections;
mod guard;
mod job;
mod lanes;
mod openapi;
mod operation;
mod page;
mod problem;
mod routes;
mod submission;

pub use command::{Arguments, run};
