//! The work of one request.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use super::catalogue::Catalogue;
use super::operation::Operation;
use super::problem::Problem;
use super::submission::{Submission, Upload};
use crate::cli::batch::{BatchCommand, InMemory, Output, Task};
use crate::error::Result;
use crate::formats::Format;
use crate::formats::sources::Source;
use crate::interrupt;
use crate::limits::Limits;
use crate::render::Style;
use crate::text::collapse_whitespace;
use crate::tree::Analysis;

pub struct Job {
    command: Box<dyn BatchCommand + Send>,
    pub format: Format,
    upload: Upload,
}

impl Job {
    pub fn new(
        operation: Operation,
        mut submission: Submission,
        catalogue: &Catalogue,
        limits: Limits,
    ) -> std::result::Result<Self, Problem> {
        let upload = submission.take_document()?;
        let options = &mut submission.options;
        if operation != Operation::Chunk && !options.contains_key("best") {
            options
                .entry("to")
                .or_insert(Some(Format::Json.to_string()));
        }
        if operation.runs_model() {
            options
                .entry("model")
                .or_insert(catalogue.model_names().into_iter().next());
        }
        options.insert("max_file", Some(limits.max_file.to_string()));
        options.insert("max_text", Some(limits.max_text.to_string()));
        options.insert("max_elements", Some(limits.max_elements.to_string()));
        options.insert("max_depth", Some(limits.max_depth.to_string()));

        // With `=`, no value can be taken for another option.
        let words = options.iter().map(|(name, value)| match value {
            Some(value) => format!("--{}={value}", name.replace('_', "-")),
            None => format!("--{}", name.replace('_', "-")),
        });
        let matches = operation.command().try_get_matches_from(words);
        let command = matches
            .and_then(|matches| operation.arguments(&matches))
            .map_err(wrong_options)?;
        Ok(Self {
            format: command.output_format()?,
            command,
            upload,
        })
    }

    /// It fails soon after `stop` is set.
    pub fn run(self, catalogue: &Catalogue, stop: &Arc<AtomicBool>) -> Result<Output> {
        let arguments = self.command.files();
        let mut reader = self.command.reader()?;
        if !self.upload.is_file {
            reader.charset = None;
        }
        let path = PathBuf::from(self.upload.name);
        let source = Source {
            format: arguments
                .from
                .or(Format::of_path(&path))
                .or(Some(Format::Text)),
            relative: path.clone(),
            path,
            contents: Some(self.upload.bytes.into()),
        };
        let task = Stoppable {
            task: self.command.task(self.format, catalogue)?,
            stop,
        };
        let batch = InMemory {
            arguments,
            reader,
            task: &task,
            format: self.format,
        };
        interrupt::until(stop, || batch.process(&source))
    }
}

/// clap's first paragraph, without its advice on the command line.
fn wrong_options(error: clap::Error) -> Problem {
    let message = error.to_string();
    let cause = message.split("\n\n").next().unwrap_or_default();
    Problem::bad_request(collapse_whitespace(cause.trim_start_matches("error: ")))
}

/// A file's documents are shared among threads, each of which must know the request's flag.
struct Stoppable<'a> {
    task: Box<dyn Task + 'a>,
    stop: &'a Arc<AtomicBool>,
}

impl Task for Stoppable<'_> {
    fn apply(&self, input: Analysis, warnings: &mut Vec<String>) -> Result<Vec<Analysis>> {
        interrupt::until(self.stop, || self.task.apply(input, warnings))
    }

    fn write(&self, result: &Analysis, format: Format, style: Style) -> Result<String> {
        interrupt::until(self.stop, || self.task.write(result, format, style))
    }

    fn keys(&self) -> &'static [&'static str] {
        self.task.keys()
    }
}
