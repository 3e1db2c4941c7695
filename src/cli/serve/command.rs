//! The server's options, and its start.

use std::net::TcpListener;
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::catalogue::Catalogue;
use super::connections;
use super::guard::Guard;
use super::lanes::Lanes;
use super::routes::{self, Server};
use crate::api::Options;
use crate::cli::failure::Outcome;
use crate::cli::hardware::Hardware;
use crate::cli::help::heading;
use crate::cli::messages;
use crate::error::Error;
use crate::limits::{Limits, parse_size};

#[derive(clap::Args)]
pub struct Arguments {
    /// The address to listen on. Any but loopback lets other machines in, so set RHETOR_TOKEN then
    #[arg(long, value_name = "ADDRESS", default_value = "127.0.0.1", help_heading = heading::SERVER)]
    host: String,

    /// The port to listen on, or 0 for any that is free
    #[arg(long, value_name = "N", default_value_t = 8080, help_heading = heading::SERVER)]
    port: u16,

    /// A model that requests may name. Repeat it for several; the first is the default
    #[arg(long = "model", value_name = "NAME|DIR", default_value = "small", help_heading = heading::MODEL)]
    models: Vec<PathBuf>,

    /// A tokenizer that requests for chunks may name. Repeat it for several
    #[arg(long = "tokenizer", value_name = "NAME|FILE", help_heading = heading::MODEL)]
    tokenizers: Vec<PathBuf>,

    /// The largest request
    #[arg(
        long,
        value_name = "SIZE",
        default_value = "32M",
        help_heading = "Limits"
    )]
    #[arg(value_parser = parse_size)]
    max_body: usize,

    /// How many short requests may wait their turn, and how many long ones
    #[arg(long, value_name = "N", default_value_t = 64, help_heading = "Limits")]
    max_queue: u16,

    /// How long a request may wait and run
    #[arg(
        long,
        value_name = "SECONDS",
        default_value_t = 600,
        help_heading = "Limits"
    )]
    #[arg(value_parser = clap::value_parser!(u32).range(1..))]
    timeout: u32,

    #[command(flatten)]
    limits: Limits,

    #[command(flatten)]
    hardware: Hardware,
}

pub fn run(arguments: &Arguments) -> Outcome {
    arguments.hardware.warn_if_gpu_is_unused();
    let name = format!("{}:{}", arguments.host, arguments.port);
    let failed = Error::io(Path::new(&name));
    let host = arguments.host.trim_matches(['[', ']']);
    let listener = TcpListener::bind((host, arguments.port)).map_err(&failed)?;
    let address = listener.local_addr().map_err(&failed)?;

    let guard = Guard {
        is_loopback: address.ip().to_canonical().is_loopback(),
        token: std::env::var("RHETOR_TOKEN")
            .ok()
            .filter(|token| !token.is_empty()),
    };
    if !guard.is_loopback && guard.token.is_none() {
        messages::warning(
            "anyone who can reach this machine can use the server; set RHETOR_TOKEN to ask for a token",
        );
    }
    let hardware = Options {
        device: arguments.hardware.device,
        batch: arguments.hardware.batch,
        full_precision: arguments.hardware.full_precision,
        ..Options::default()
    };
    let server = Server {
        catalogue: Catalogue::load(&arguments.models, &arguments.tokenizers, hardware)?,
        lanes: Lanes::new(rayon::current_num_threads(), arguments.max_queue.into())?,
        limits: arguments.limits,
        max_body: arguments.max_body,
        timeout: Duration::from_secs(arguments.timeout.into()),
    };
    Ok(connections::serve(listener, routes::router(server, guard)).map_err(failed)?)
}
