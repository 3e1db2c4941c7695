//! A thread pool that works while Python's lock (the GIL) is free, and stops when a signal arrives.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};
use rhetor::interrupt;

/// How often Python gets to look for Ctrl-C.
const SIGNAL_CHECK_INTERVAL: Duration = Duration::from_millis(50);

const STACK_BYTES: usize = 16 << 20;

/// Set when the caller no longer waits for the work.
pub type StopFlag = Arc<AtomicBool>;

/// Starts its threads on first use, and again after a fork.
#[derive(Default)]
pub struct Pool {
    /// 0 means a thread for each core.
    threads: usize,
    started: Mutex<Option<StartedPool>>,
}

struct StartedPool {
    /// The process that started the threads, which do not survive a fork.
    process_id: u32,
    pool: Arc<ThreadPool>,
}

impl Pool {
    pub fn new(threads: usize) -> Self {
        Self {
            threads,
            started: Mutex::default(),
        }
    }

    /// Runs `work` on the pool and waits for it. If a signal handler raises meanwhile, this sets
    /// the flag that `work` is given, and returns the exception at once.
    pub fn run<T: Send + 'static>(
        &self,
        python: Python<'_>,
        work: impl FnOnce(&StopFlag) -> T + Send + 'static,
    ) -> PyResult<T> {
        let stop = StopFlag::default();
        wait_for_result(python, &mut self.start(&stop, work)?, &stop)
    }

    /// As [`Self::run`], but after a signal it waits until `work` has stopped, and so has let go of
    /// its files. A second signal ends the wait.
    pub fn run_to_end<T: Send + 'static>(
        &self,
        python: Python<'_>,
        work: impl FnOnce(&StopFlag) -> T + Send + 'static,
    ) -> PyResult<T> {
        let stop = StopFlag::default();
        let receiver = &mut self.start(&stop, work)?;
        let result = wait_for_result(python, receiver, &stop);
        if stop.load(Ordering::Relaxed) {
            wait_for_result(python, receiver, &stop)?;
        }
        result
    }

    fn start<T: Send + 'static>(
        &self,
        stop: &StopFlag,
        work: impl FnOnce(&StopFlag) -> T + Send + 'static,
    ) -> PyResult<Receiver<T>> {
        let (sender, receiver) = channel();
        let worker_stop = Arc::clone(stop);
        self.thread_pool()?.spawn(move || {
            // A panic would abort the interpreter. Dropping the sender reports it instead.
            let result = catch_unwind(AssertUnwindSafe(|| {
                interrupt::until(&worker_stop, || work(&worker_stop))
            }));
            if let Ok(value) = result {
                // Sending fails only if the caller was interrupted and has left.
                let _ = sender.send(value);
            }
        });
        Ok(receiver)
    }

    /// This process's threads, which are started if need be.
    fn thread_pool(&self) -> PyResult<Arc<ThreadPool>> {
        let process_id = std::process::id();
        let mut started = self.started.lock().expect("no panic holds the lock");
        if let Some(started) = started.as_ref()
            && started.process_id == process_id
        {
            return Ok(Arc::clone(&started.pool));
        }
        let pool = ThreadPoolBuilder::new()
            .num_threads(self.threads)
            .stack_size(STACK_BYTES)
            .build()
            .map_err(|cause| PyRuntimeError::new_err(cause.to_string()))?;
        let pool = Arc::new(pool);
        let inherited = started.replace(StartedPool {
            process_id,
            pool: Arc::clone(&pool),
        });
        // Dropping a parent process's pool would try to wake threads that this one lacks.
        std::mem::forget(inherited);
        Ok(pool)
    }
}

/// Waits without the GIL, and takes it at intervals to run Python's signal handlers.
fn wait_for_result<T: Send>(
    python: Python<'_>,
    receiver: &mut Receiver<T>,
    stop: &StopFlag,
) -> PyResult<T> {
    loop {
        // `detach` needs `Send`, which only an exclusive reference to a receiver is.
        let receiver = &mut *receiver;
        match python.detach(move || receiver.recv_timeout(SIGNAL_CHECK_INTERVAL)) {
            Ok(result) => return Ok(result),
            Err(RecvTimeoutError::Timeout) => {
                if let Err(exception) = python.check_signals() {
                    stop.store(true, Ordering::Relaxed);
                    return Err(exception);
                }
            }
            Err(RecvTimeoutError::Disconnected) => {
                return Err(PyRuntimeError::new_err("rhetor failed unexpectedly"));
            }
        }
    }
}
