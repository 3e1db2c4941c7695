//! Reports a batch's warnings and errors as they come, and sums them up at the end.

use std::collections::BTreeMap;
use std::io::IsTerminal;

use crate::cli::failure::{Failure, Outcome, fail_if_any};
use crate::cli::messages;
use crate::error::Error;
use crate::formats::sources::{PassedOver, Source};

/// How often the same warning is printed before it is only counted.
const MAX_REPEATS: usize = 3;

/// How many inputs ended each way, and how often each warning came.
#[derive(Default)]
pub struct Tally {
    done: usize,
    failed: usize,
    skipped: usize,
    warnings: BTreeMap<String, usize>,
    /// These count neither as done nor as failed.
    pub passed_over: PassedOver,
}

impl Tally {
    /// Counts an input as done or failed. Only a failure that must end the whole batch is returned.
    pub fn record(&mut self, outcome: Outcome) -> Outcome {
        match outcome {
            Ok(()) => self.done += 1,
            Err(Failure::Reported) => self.failed += 1,
            Err(Failure::Error(error)) => self.fail(error),
            Err(fatal @ (Failure::Usage(_) | Failure::OutputClosed)) => return Err(fatal),
        }
        Ok(())
    }

    /// Reports an input's error, and counts the input as failed.
    pub fn fail(&mut self, error: Error) {
        messages::error(error);
        self.failed += 1;
    }

    /// Counts an input whose result is already there.
    pub fn skip(&mut self) {
        self.skipped += 1;
    }

    /// Notes why a stray is not read.
    pub fn pass_over(&mut self, stray: &Source, reason: &Error) {
        let message = reason.to_string();
        let file_prefix = format!("{}: ", stray.path.display());
        let reason = message.strip_prefix(&file_prefix).unwrap_or(&message);
        self.passed_over.add([stray.path.clone()], reason);
    }

    pub fn warn(&mut self, source: &Source, warnings: Vec<String>) {
        for warning in warnings {
            let count = self.warnings.entry(warning.clone()).or_default();
            *count += 1;
            if *count <= MAX_REPEATS {
                messages::warning(format_args!("{}: {warning}", source.path.display()));
            }
        }
    }

    /// Prints what was only counted or passed over, and fails if any input did.
    pub fn finish(self) -> Outcome {
        for (warning, &count) in &self.warnings {
            if count > MAX_REPEATS {
                let unprinted = count - MAX_REPEATS;
                messages::warning(format_args!("{unprinted} more files: {warning}"));
            }
        }
        messages::warnings(self.passed_over.warnings());
        let inputs = self.done + self.failed + self.skipped;
        // A run that went as planned is silent in scripts.
        if inputs > 1 && (self.done < inputs || std::io::stderr().is_terminal()) {
            messages::note(self.summary());
        }
        fail_if_any(self.failed)
    }

    fn summary(&self) -> String {
        let mut summary = format!("{} done, {} failed", self.done, self.failed);
        if self.skipped > 0 {
            summary += &format!(", {} already there", self.skipped);
        }
        summary
    }
}
