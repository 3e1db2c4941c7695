//! Settings for the whole process. The program makes them; the library leaves them to its host.
#![allow(unsafe_code)]

/// Starts the thread pool, with a thread for each core if `threads` is 0. Call it before any other thread exists.
///
/// candle has a second pool for element-wise ops, whose threads spin. The tuned path is faster without them.
pub fn start_threads(threads: usize, tuned: bool) -> Result<(), rayon::ThreadPoolBuildError> {
    if tuned || threads > 0 {
        // SAFETY: no other thread exists yet.
        unsafe {
            std::env::set_var(
                "CANDLE_NUM_THREADS",
                if tuned { 1 } else { threads }.to_string(),
            )
        };
    }
    // candle walks and drops its graphs recursively.
    rayon::ThreadPoolBuilder::new()
        .num_threads(threads)
        .stack_size(64 << 20)
        .build_global()
}

/// Keeps freed memory for the next training step, which would otherwise fault it all in again.
pub fn keep_freed_memory() {
    // mimalloc's `mi_option_purge_delay`, which the bindings do not name.
    const PURGE_DELAY: libmimalloc_sys::mi_option_t = 15;
    // SAFETY: this only stores a number.
    unsafe { libmimalloc_sys::mi_option_set(PURGE_DELAY, 30_000) };
}
