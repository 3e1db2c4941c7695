//! Lets the server and the Python package stop a parse that it no longer waits for. It is not part of the API.

use std::cell::RefCell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::error::{Error, Result};

thread_local! {
    /// The flag that stops this thread's current job, if it has one.
    static STOP_FLAG: RefCell<Option<Arc<AtomicBool>>> = const { RefCell::new(None) };
}

/// Runs `work`, whose parses on this thread fail soon after `stop` is set.
pub fn until<T>(stop: &Arc<AtomicBool>, work: impl FnOnce() -> T) -> T {
    // Calls can nest: a thread that waits for others may take up another job in the meantime.
    let _outer = OuterFlag(STOP_FLAG.replace(Some(Arc::clone(stop))));
    work()
}

/// `work` for another thread, on which this thread's flag will stop it.
pub(crate) fn carried<T>(work: impl FnOnce() -> T + Send) -> impl FnOnce() -> T + Send {
    let stop = STOP_FLAG.with_borrow(Clone::clone);
    move || {
        let _outer = OuterFlag(STOP_FLAG.replace(stop));
        work()
    }
}

/// Puts the flag back, also after a panic.
struct OuterFlag(Option<Arc<AtomicBool>>);

impl Drop for OuterFlag {
    fn drop(&mut self) {
        STOP_FLAG.set(self.0.take());
    }
}

/// Fails if this thread's current job has been asked to stop.
pub(crate) fn check() -> Result<()> {
    let is_stopped = STOP_FLAG.with_borrow(|flag| match flag {
        Some(flag) => flag.load(Ordering::Relaxed),
        None => false,
    });
    if is_stopped {
        return Err(Error::Interrupted);
    }
    Ok(())
}
