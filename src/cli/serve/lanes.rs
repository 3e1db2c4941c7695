//! Where requests wait and run.
//!
//! Long ones have threads of their own, which the system interleaves with those of the short ones.
//! In one pool, a book's windows would keep every thread from taking up anything else.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use axum::http::StatusCode;
use rayon::ThreadPool;
use tokio::sync::{OwnedSemaphorePermit, Semaphore, oneshot};

use super::problem::Problem;
use crate::error::{Error, Result};
use crate::nn::kernels::process::thread_pool;

/// A larger request is long. This is a few thousand words.
const MAX_SHORT_BYTES: usize = 20_000;

/// Each holds a whole document's vectors in memory.
const LONG_REQUESTS_AT_ONCE: usize = 2;

pub struct Lanes {
    short: Lane,
    long: Lane,
}

struct Lane {
    /// For the requests that are being received, are waiting or are running.
    places: Arc<Semaphore>,
    turns: Arc<Semaphore>,
    pool: ThreadPool,
}

/// A request's place in a lane.
pub struct Ticket<'a> {
    lane: &'a Lane,
    place: OwnedSemaphorePermit,
}

impl Lanes {
    pub fn new(threads: usize, max_waiting: usize) -> Result<Self> {
        Ok(Self {
            // With two for each thread, none is idle while an answer is sent.
            short: Lane::new(threads, 2 * threads, max_waiting)?,
            long: Lane::new(threads, LONG_REQUESTS_AT_ONCE, max_waiting)?,
        })
    }

    /// A request that does not announce its size counts as long.
    pub fn admit(&self, bytes: Option<usize>) -> std::result::Result<Ticket<'_>, Problem> {
        let lane = match bytes {
            Some(..=MAX_SHORT_BYTES) => &self.short,
            _ => &self.long,
        };
        match Arc::clone(&lane.places).try_acquire_owned() {
            Ok(place) => Ok(Ticket { lane, place }),
            Err(_) => Err(Problem::new(
                StatusCode::SERVICE_UNAVAILABLE,
                "too many requests are waiting; try again soon",
            )),
        }
    }
}

impl Lane {
    fn new(threads: usize, max_running: usize, max_waiting: usize) -> Result<Self> {
        Ok(Self {
            places: Arc::new(Semaphore::new(max_running + max_waiting)),
            turns: Arc::new(Semaphore::new(max_running)),
            pool: thread_pool(threads)
                .map_err(|cause| Error::Device(format!("cannot start the threads: {cause}")))?,
        })
    }
}

impl Ticket<'_> {
    /// Waits for its turn and runs `work`. The flag that `work` gets is set if this future is
    /// dropped, as it is when the client goes away or the time is up.
    pub async fn run<T: Send + 'static>(
        self,
        work: impl FnOnce(&Arc<AtomicBool>) -> std::result::Result<T, Problem> + Send + 'static,
    ) -> std::result::Result<T, Problem> {
        let turn = Arc::clone(&self.lane.turns).acquire_owned().await;
        let stop = StopOnDrop(Arc::default());
        let flag = Arc::clone(&stop.0);
        let (sender, receiver) = oneshot::channel();
        self.lane.pool.spawn(move || {
            // A panic would end the server. Dropping the sender reports it instead.
            let result = catch_unwind(AssertUnwindSafe(|| work(&flag)));
            drop((turn, self.place));
            if let Ok(result) = result {
                let _ = sender.send(result);
            }
        });
        receiver.await.map_err(|_| Problem::unexpected())?
    }
}

struct StopOnDrop(Arc<AtomicBool>);

impl Drop for StopOnDrop {
    fn drop(&mut self) {
        self.0.store(true, Ordering::Relaxed);
    }
}
