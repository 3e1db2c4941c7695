//! Results on standard output; errors, warnings and progress bars on standard error.

use std::fmt::Display;
use std::io::{IsTerminal, Write};
use std::path::Path;
use std::sync::{LazyLock, Mutex};

use console::style;
use indicatif::{MultiProgress, ProgressBar, ProgressFinish, ProgressStyle};

use super::{Failure, Outcome};
use crate::error::Error;

/// It draws only on a terminal.
static BARS: LazyLock<MultiProgress> = LazyLock::new(MultiProgress::new);

/// Control characters become visible, but for tabs and line ends.
fn disarmed(text: &str) -> String {
    text.replace("\r\n", "\n").replace(
        |c: char| c.is_control() && !matches!(c, '\n' | '\t'),
        "\u{fffd}",
    )
}

/// A terminal must not take the text for commands. A file or a pipe gets it unchanged.
pub fn print(text: &str) -> Outcome {
    if std::io::stdout().is_terminal() {
        print_styled(&disarmed(text))
    } else {
        print_styled(text)
    }
}

pub fn print_styled(text: &str) -> Outcome {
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
pub fn one_line(message: impl Display) -> String {
    message.to_string().replace(char::is_control, " ")
}

pub fn warning(message: impl Display) {
    note(format_args!(
        "{} {}",
        style("warning:").yellow().for_stderr(),
        one_line(message)
    ));
}

pub fn error(message: impl Display) {
    note(format_args!(
        "{} {}",
        style("error:").red().for_stderr(),
        one_line(message)
    ));
}

/// A bar that clears itself when dropped. `counter` is an indicatif template.
pub fn bar(length: u64, counter: &str) -> ProgressBar {
    let template =
        ProgressStyle::with_template(&format!("{{msg}} {{wide_bar}} {counter}, {{eta}} left"));
    BARS.add(
        ProgressBar::new(length)
            .with_style(template.expect("the template is valid"))
            .with_finish(ProgressFinish::AndClear),
    )
}

/// The same where the length is not known.
pub fn counter(template: &str) -> ProgressBar {
    let template = ProgressStyle::with_template(template).expect("the template is valid");
    BARS.add(
        ProgressBar::no_length()
            .with_style(template)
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
            .get_or_insert_with(|| {
                bar(all, "{bytes}/{total_bytes}").with_message(format!("downloading {file}"))
            })
            .set_position(done);
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn no_command_reaches_a_terminal() {
        assert_eq!(
            super::disarmed("a\u{1b}]0;b\u{7}\u{9b}2J\rc\td\r\n"),
            "a\u{fffd}]0;b\u{fffd}\u{fffd}2J\u{fffd}c\td\n"
        );
    }
}
