//! Bounds the results that are held in memory. Many tiny records give far more than they take.

use std::sync::atomic::{AtomicUsize, Ordering};

use crate::error::{Result, invalid};

pub struct OutputBudget {
    max_bytes: usize,
    spent: AtomicUsize,
}

impl OutputBudget {
    pub fn new(max_bytes: usize) -> Self {
        Self {
            max_bytes,
            spent: AtomicUsize::new(0),
        }
    }

    /// Counts a result, and fails if all of them together are too large.
    pub fn spend(&self, result: &str) -> Result<()> {
        let spent = self.spent.fetch_add(result.len(), Ordering::Relaxed) + result.len();
        let limit = self.max_bytes;
        if spent > limit {
            return Err(invalid!(
                "its results are larger than {limit} bytes; split it, or use the command line"
            ));
        }
        Ok(())
    }
}
