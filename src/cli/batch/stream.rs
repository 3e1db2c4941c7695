//! Turns records and rows into jsonl one at a time: in constant memory, on all threads, and in
//! order.

use rayon::prelude::*;

use super::entries;
use super::read_ahead::ReadAhead;
use super::tally::Tally;
use super::task::Task;
use crate::cli::failure::Outcome;
use crate::cli::messages;
use crate::error::{Error, Result};
use crate::formats::Format;
use crate::formats::records::{Entry, Place, Record};
use crate::formats::sources::{Reader, Source};
use crate::render::Style;

/// How many records are in memory at a time, for each thread.
const RECORDS_PER_THREAD: usize = 32;

pub struct RecordStream<'a> {
    pub reader: &'a Reader<'a>,
    pub source: &'a Source,
    pub task: &'a dyn Task,
}

/// What a record gives.
pub struct Answer {
    /// The lines to write: the record's results, or one that holds its error.
    pub text: String,
    pub warnings: Vec<String>,
    /// It names the record's place.
    pub error: Option<Error>,
}

/// How many records ended each way.
#[derive(Default)]
pub struct RecordCounts {
    pub done: usize,
    pub failed: usize,
}

impl RecordStream<'_> {
    /// Hands `write` the answer to each record.
    pub fn run(
        &self,
        tally: &mut Tally,
        mut write: impl FnMut(&str) -> Outcome,
    ) -> Outcome<RecordCounts> {
        let path = self.source.path.display();
        let entries = entries::open(self.source.open()?, self.source, self.reader)
            .map_err(|error| error.at(&path))?;
        let input = ReadAhead::spawn(entries, RECORDS_PER_THREAD * rayon::current_num_threads());
        let progress = messages::progress_counter("{pos} records, {per_sec}");

        let mut counts = RecordCounts::default();
        while let Some(chunk) = input.next_chunk().map_err(Error::io(&self.source.path))? {
            let answers: Vec<Answer> = chunk
                .into_par_iter()
                .with_max_len(1)
                .map(|entry| self.answer(entry))
                .collect();
            for answer in answers {
                tally.warn(self.source, answer.warnings);
                if let Some(error) = answer.error {
                    messages::error(format_args!("{path}: {error}"));
                    counts.failed += 1;
                } else {
                    counts.done += 1;
                }
                write(&answer.text)?;
            }
            progress.set_position((counts.done + counts.failed) as u64);
        }

        let RecordCounts { done, failed } = counts;
        if failed > 0 {
            messages::note(format_args!("{path}: {done} records done, {failed} failed"));
        }
        Ok(counts)
    }

    pub fn answer(&self, entry: Entry) -> Answer {
        let mut warnings = Vec::new();
        let (record, result) = match Record::new(&entry.json, &self.reader.fields) {
            Ok(record) => {
                let result = match entry.fault {
                    Some(fault) => Err(fault),
                    None => self.apply_and_write(&record, entry.place, &mut warnings),
                };
                (Some(record), result)
            }
            Err(error) => (None, Err(entry.fault.unwrap_or(error))),
        };
        warnings.extend(entry.warnings);
        match result {
            Ok(text) => Answer {
                text,
                warnings,
                error: None,
            },
            Err(error) => Answer {
                text: Record::error_line(record.as_ref(), entry.place.line(), &error.to_string()),
                warnings,
                error: Some(error.at(entry.place)),
            },
        }
    }

    /// A line for each of the task's results, with the record's other fields.
    fn apply_and_write(
        &self,
        record: &Record<'_>,
        place: Place,
        warnings: &mut Vec<String>,
    ) -> Result<String> {
        let mut input = record.read(self.reader.paragraphs, self.reader.document_limits())?;
        self.reader
            .complete(&mut input, self.source, Some(place.number()), warnings)?;
        let mut lines = String::new();
        for result in self.task.apply(input, warnings)? {
            for line in self
                .task
                .write(&result, Format::Jsonl, Style::default())?
                .lines()
            {
                lines += &record.output_line(line, self.task.keys())?;
            }
        }
        Ok(lines)
    }
}
