//! Settings for the whole process. The program makes them; the library leaves them to its host.
#![allow(unsafe_code)]

use std::env;

use libmimalloc_sys::{mi_option_set, mi_option_t};
use rayon::{ThreadPool, ThreadPoolBuildError, ThreadPoolBuilder};

/// candle walks and drops its graphs recursively.
const STACK_BYTES: usize = 64 << 20;

/// What the process will compute with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ComputePath {
    /// rhetor's own CPU kernels.
    Fused,
    /// Stock candle ops.
    Portable,
}

/// Starts the thread pool, with a thread for each core if `threads` is 0. Call it before any other
/// thread exists.
pub fn start_threads(threads: usize, path: ComputePath) -> Result<(), ThreadPoolBuildError> {
    // candle has a second pool for element-wise ops, whose threads spin. The fused path is faster
    // without them.
    let candle_threads = match path {
        ComputePath::Fused => 1,
        ComputePath::Portable => threads,
    };
    if candle_threads > 0 {
        // SAFETY: no other thread exists yet, so none can be reading the environment.
        unsafe { env::set_var("CANDLE_NUM_THREADS", candle_threads.to_string()) };
    }
    pool_builder(threads).build_global()
}

/// A further pool, whose threads have stacks that are large enough for training.
pub fn thread_pool(threads: usize) -> Result<ThreadPool, ThreadPoolBuildError> {
    pool_builder(threads).build()
}

fn pool_builder(threads: usize) -> ThreadPoolBuilder {
    ThreadPoolBuilder::new()
        .num_threads(threads)
        .stack_size(STACK_BYTES)
}

/// Keeps freed memory for the next training step, which would otherwise fault it all in again.
pub fn keep_freed_memory() {
    /// mimalloc's `mi_option_purge_delay`, in milliseconds, which the bindings do not name.
    const PURGE_DELAY: mi_option_t = 15;
    // SAFETY: this only stores a number.
    unsafe { mi_option_set(PURGE_DELAY, 30_000) };
}
