//! Runs work on threads of its own while Python's lock is free, and gives up when a signal arrives.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

/// How often Python gets to look for Ctrl-C.
const PATIENCE: Duration = Duration::from_millis(50);

pub type Stop = Arc<AtomicBool>;

#[derive(Default)]
pub struct Pool {
    /// 0 for one a core.
    threads: usize,
    /// With the process that started it, since threads do not survive a fork.
    started: Mutex<Option<(u32, Arc<ThreadPool>)>>,
}

impl Pool {
    pub fn new(threads: usize) -> Self {
        Self {
            threads,
            started: Mutex::default(),
        }
    }

    fn get(&self) -> PyResult<Arc<ThreadPool>> {
        let mut started = self.started.lock().expect("no panic holds the lock");
        if let Some((_, pool)) = started
            .as_ref()
            .filter(|(process, _)| *process == std::process::id())
        {
            return Ok(Arc::clone(pool));
        }
        let pool = ThreadPoolBuilder::new()
            .num_threads(self.threads)
            .stack_size(16 << 20)
            .build();
        let pool = Arc::new(pool.map_err(|cause| PyRuntimeError::new_err(cause.to_string()))?);
        // A parent's pool must not be woken, even to be dropped.
        std::mem::forget(started.replace((std::process::id(), Arc::clone(&pool))));
        Ok(pool)
    }

    pub fn run<T: Send + 'static>(
        &self,
        python: Python<'_>,
        work: impl FnOnce(&Stop) -> T + Send + 'static,
    ) -> PyResult<T> {
        let ((sender, mut receiver), stop) = (channel(), Stop::default());
        let seen = Arc::clone(&stop);
        self.get()?.spawn(move || {
            // A panic would abort the interpreter. Dropping the sender reports it instead.
            let result = catch_unwind(AssertUnwindSafe(|| {
                rhetor::interrupt::until(&seen, || work(&seen))
            }));
            let _ = result.map(|result| sender.send(result));
        });
        loop {
            let waiting = &mut receiver;
            match python.detach(move || waiting.recv_timeout(PATIENCE)) {
                Ok(result) => return Ok(result),
                Err(RecvTimeoutError::Timeout) => python
                    .check_signals()
                    .inspect_err(|_| stop.store(true, Ordering::Relaxed))?,
                Err(RecvTimeoutError::Disconnected) => {
                    return Err(PyRuntimeError::new_err("rhetor failed unexpectedly"));
                }
            }
        }
    }
}
