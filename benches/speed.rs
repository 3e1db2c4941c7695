//! Times rhetor's internals and prints JSON. `scripts/compare_speed.py` sets the results beside its peers'.
//!
//!     cargo bench --features bench -- [products | encode ENCODER FILE | step RECIPE tuned|stock RUNS]

use std::error::Error;

use rhetor::bench;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> Result<(), Box<dyn Error + Send + Sync>> {
    let arguments: Vec<String> = std::env::args()
        .skip(1)
        .filter(|argument| argument != "--bench")
        .collect();
    let arguments: Vec<&str> = arguments.iter().map(String::as_str).collect();
    let products = matches!(arguments[..], [] | ["products"]);
    bench::start_threads(products.into(), !arguments.contains(&"stock"))?;
    let result = rayon::scope(|_| -> Result<_, Box<dyn Error + Send + Sync>> {
        Ok(match arguments[..] {
            _ if products => bench::products()?,
            ["encode", encoder, file] => bench::encode(encoder, &std::fs::read_to_string(file)?)?,
            ["step", recipe, path, runs] => {
                bench::keep_freed_memory();
                bench::step(recipe.as_ref(), path == "tuned", runs.parse()?)?
            }
            _ => return Err("unknown arguments; see benches/speed.rs".into()),
        })
    })?;
    println!("{result}");
    Ok(())
}
