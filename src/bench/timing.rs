//! How a piece of work is timed.

use std::time::Instant;

use crate::error::Result;

/// The median of `runs`, after one to warm up.
pub fn median_seconds<T>(runs: usize, mut work: impl FnMut() -> Result<T>) -> Result<f64> {
    work()?;
    let mut seconds = Vec::with_capacity(runs);
    for _ in 0..runs {
        let start = Instant::now();
        work()?;
        seconds.push(start.elapsed().as_secs_f64());
    }
    seconds.sort_by(f64::total_cmp);
    Ok(seconds[runs / 2])
}
