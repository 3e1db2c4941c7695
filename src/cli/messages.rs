//! Results on standard output; errors, warnings and progress bars on standard error.

use std::fmt::Display;
use std::io::Write;
use std::path::Path;
use std::sync::{LazyLock, Mutex};

use console::style;
use indicatif::{MultiProgress, ProgressBar, ProgressFinish, ProgressStyle};

use super::{Failure, Outcome};
use crate::error::Error;

/// It draws only on a terminal.
static BARS: LazyLock<MultiProgress> = LazyLock::new(MultiProgress::new);

pub fn print(text: &str) -> Outcome {
    let mut out = std::io::stdout().lock();
    match BARS.suspend(|| out.write_all(text.as_bytes()).and_then(|()| out.flush())) {
        Err(cause) if cause.kind() == std::io::ErrorKind::BrokenPipe => Err(Failure::Closed),
        other => Ok(other.map_err(Error::io(Path::new("standard output")))?),
    }
}

pub fn note(message: impl Display) {
    let _ = BARS.suspend(|| writeln!(std::io::stderr(), "{message}"));
}

/// Messages quote the input, which must not break the line or steer the terminal.
fn one_line(message: impl Display) -> String {
    message.to_string().replace(char::is_control, " ")
}

pub fn warning(message: impl Display) {
    note(format_args!("{} {}", style("warning:").yellow().for_stderr(), one_line(message)));
}

pub fn error(message: impl Display) {
    note(format_args!("{} {}", style("error:").red().for_stderr(), one_line(message)));
}

/// A bar that clears itself when dropped. `counter` is an indicatif template.
pub fn bar(length: u64, counter: &str) -> ProgressBar {
    let template = ProgressStyle::with_template(&format!("{{msg}} {{wide_bar}} {counter}, {{eta}} left"));
    BARS.add(
        ProgressBar::new(length)
            .with_style(template.expect("the template is valid"))
            .with_finish(ProgressFinish::AndClear),
    )
}

pub fn download(file: &str, done: u64, all: u64) {
    static CURRENT: Mutex<Option<ProgressBar>> = Mutex::new(None);
    let mut current = CURRENT.lock().expect("no panic holds the lock");
    if done >= all {
        *current = None;
    } else {
        current
            .get_or_insert_with(|| bar(all, "{bytes}/{total_bytes}").with_message(format!("downloading {file}")))
            .set_position(done);
    }
}
