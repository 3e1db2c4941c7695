//! Prints results on standard output, and errors, warnings and progress bars on standard error.

use std::fmt::Display;
use std::io::{ErrorKind, IsTerminal, Write};
use std::path::Path;
use std::sync::{LazyLock, Mutex};

use console::style;
use indicatif::{MultiProgress, ProgressBar, ProgressFinish, ProgressStyle};

use super::failure::{Failure, Outcome};
use crate::error::Error;

/// All progress bars. They are drawn only on a terminal, and hidden while anything else is printed.
static BARS: LazyLock<MultiProgress> = LazyLock::new(MultiProgress::new);

/// Prints a result. A terminal gets it without control characters, which it would take for
/// commands. A file or a pipe gets it unchanged.
pub fn print(text: &str) -> Outcome {
    if std::io::stdout().is_terminal() {
        print_verbatim(&replace_control_characters(text))
    } else {
        print_verbatim(text)
    }
}

/// Prints a result whose control characters are meant for the terminal, such as colours.
pub fn print_verbatim(text: &str) -> Outcome {
    let mut stdout = std::io::stdout().lock();
    let result = BARS.suspend(|| {
        stdout.write_all(text.as_bytes())?;
        stdout.flush()
    });
    match result {
        Ok(()) => Ok(()),
        Err(cause) if cause.kind() == ErrorKind::BrokenPipe => Err(Failure::OutputClosed),
        Err(cause) => Err(Error::io(Path::new("standard output"))(cause).into()),
    }
}

/// Makes control characters visible, except for tabs and line ends.
fn replace_control_characters(text: &str) -> String {
    let is_replaced = |c: char| c.is_control() && !matches!(c, '\n' | '\t');
    text.replace("\r\n", "\n").replace(is_replaced, "\u{fffd}")
}

/// Messages quote the input, which must not break the line or steer the terminal.
pub fn one_line(message: impl Display) -> String {
    message.to_string().replace(char::is_control, " ")
}

/// Prints a line on standard error.
pub fn note(message: impl Display) {
    // If this fails, there is nowhere left to say so.
    let _ = BARS.suspend(|| writeln!(std::io::stderr(), "{message}"));
}

pub fn warning(message: impl Display) {
    let prefix = style("warning:").yellow().for_stderr();
    note(format_args!("{prefix} {}", one_line(message)));
}

pub fn warnings(messages: impl IntoIterator<Item = String>) {
    messages.into_iter().for_each(warning);
}

pub fn error(message: impl Display) {
    let prefix = style("error:").red().for_stderr();
    note(format_args!("{prefix} {}", one_line(message)));
}

/// A bar that clears itself when dropped. `counter` is an indicatif template for the text after it.
pub fn progress_bar(length: u64, counter: &str) -> ProgressBar {
    let template = format!("{{msg}} {{wide_bar}} {counter}, {{eta}} left");
    show_progress(ProgressBar::new(length), &template)
}

/// A count without a bar, for work of unknown length. It clears itself when dropped.
pub fn progress_counter(template: &str) -> ProgressBar {
    show_progress(ProgressBar::no_length(), template)
}

fn show_progress(bar: ProgressBar, template: &str) -> ProgressBar {
    let style = ProgressStyle::with_template(template).expect("the template is valid");
    BARS.add(bar.with_style(style).with_finish(ProgressFinish::AndClear))
}

/// Shows a bar for the file that is being downloaded, until all its bytes have come.
pub fn download_progress(file: &str, received_bytes: u64, total_bytes: u64) {
    static CURRENT: Mutex<Option<ProgressBar>> = Mutex::new(None);
    let mut current = CURRENT.lock().expect("no panic holds the lock");
    if received_bytes >= total_bytes {
        *current = None;
        return;
    }
    let bar = current.get_or_insert_with(|| {
        progress_bar(total_bytes, "{bytes}/{total_bytes}")
            .with_message(format!("downloading {file}"))
    });
    bar.set_position(received_bytes);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_command_reaches_a_terminal() {
        assert_eq!(
            replace_control_characters("a\u{1b}]0;b\u{7}\u{9b}2J\rc\td\r\n"),
            "a\u{fffd}]0;b\u{fffd}\u{fffd}2J\u{fffd}c\td\n"
        );
    }
}
