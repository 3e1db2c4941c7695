//! Times rhetor's internals and prints JSON. `scripts/compare_speed.py` sets the results beside
//! those of its peers.
//!
//!     cargo bench --features bench -- [products]
//!     cargo bench --features bench -- encode ENCODER FILE
//!     cargo bench --features bench -- step RECIPE fused|portable RUNS

use rhetor::bench::{self, ComputePath};
use serde_json::Value;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error + Send + Sync>>;

fn run_benchmark(arguments: &[&str]) -> Result<Value> {
    match *arguments {
        [] | ["products"] => Ok(bench::products()?),
        ["encode", encoder, file] => {
            let text = std::fs::read_to_string(file)?;
            Ok(bench::encode(encoder, &text)?)
        }
        ["step", recipe, kernels, runs] => {
            bench::keep_freed_memory();
            let path = if kernels == "fused" {
                ComputePath::Fused
            } else {
                ComputePath::Portable
            };
            Ok(bench::step(recipe.as_ref(), path, runs.parse()?)?)
        }
        _ => Err("unknown arguments; see benches/speed.rs".into()),
    }
}

fn main() -> Result<()> {
    // `cargo bench` adds `--bench`.
    let arguments: Vec<String> = std::env::args()
        .skip(1)
        .filter(|argument| argument != "--bench")
        .collect();
    let arguments: Vec<&str> = arguments.iter().map(String::as_str).collect();

    // Matrix products are timed on one thread. 0 asks for the default number.
    let times_products = matches!(arguments[..], [] | ["products"]);
    let threads = if times_products { 1 } else { 0 };
    let path = if arguments.contains(&"portable") {
        ComputePath::Portable
    } else {
        ComputePath::Fused
    };
    bench::start_threads(threads, path)?;

    // The scope moves the work on to a thread of the pool.
    let timings = rayon::scope(|_| run_benchmark(&arguments))?;
    println!("{timings}");
    Ok(())
}
