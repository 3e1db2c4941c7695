//! Regular expressions that are compiled when first used.

use std::ops::Deref;
use std::sync::OnceLock;

use regex::Regex;

/// A regular expression for a `static`. In its source, white space and `#` comments are ignored.
pub struct Pattern {
    source: &'static str,
    compiled: OnceLock<Regex>,
}

impl Pattern {
    pub const fn new(source: &'static str) -> Self {
        Self {
            source,
            compiled: OnceLock::new(),
        }
    }
}

impl Deref for Pattern {
    type Target = Regex;

    fn deref(&self) -> &Regex {
        self.compiled.get_or_init(|| {
            Regex::new(&format!("(?x){}", self.source)).expect("the pattern is a valid constant")
        })
    }
}
