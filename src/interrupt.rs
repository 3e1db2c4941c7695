//! Lets the Python package stop a parse that it no longer waits for. It is not part of the API.

use std::cell::RefCell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::error::{Error, Result};

thread_local! {
    static STOP: RefCell<Option<Arc<AtomicBool>>> = const { RefCell::new(None) };
}

/// Runs `work`, whose parses on this thread fail soon after `stop` is set.
pub fn until<T>(stop: &Arc<AtomicBool>, work: impl FnOnce() -> T) -> T {
    // A thread that waits for others may take up another job in the middle of this one.
    let outer = STOP.replace(Some(Arc::clone(stop)));
    let result = work();
    STOP.set(outer);
    result
}

pub(crate) fn check() -> Result<()> {
    let stopped = STOP.with_borrow(|stop| {
        stop.as_ref()
            .is_some_and(|stop| stop.load(Ordering::Relaxed))
    });
    if stopped {
        Err(Error::Device("interrupted".into()))
    } else {
        Ok(())
    }
}
