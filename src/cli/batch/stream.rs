//! Turns jsonl into jsonl a record at a time: in constant memory, on all threads, and in order.

use std::io::{BufRead, BufReader, Cursor};

use rayon::prelude::*;

use super::lines::{Line, LineReader};
use super::tally::Tally;
use super::task::Task;
use crate::cli::failure::Outcome;
use crate::cli::messages;
use crate::error::{Error, Result};
use crate::formats::Format;
use crate::formats::records::Record;
use crate::formats::sources::{Reader, Source};
use crate::text::decode::{Charset, decode_as};

/// How many records are in memory at a time, for each thread.
const RECORDS_PER_THREAD: usize = 32;

pub struct RecordStream<'a, T> {
    pub reader: &'a Reader<'a>,
    pub source: &'a Source,
    pub task: &'a T,
}

/// Bytes in which each line ends with the byte of a line feed.
struct Input {
    bytes: Box<dyn BufRead + Send>,
    /// `None` detects it for each line.
    charset: Option<Charset>,
}

/// What a record gives.
struct Answer {
    /// The lines to write: the record's results, or one that holds its error.
    text: String,
    warnings: Vec<String>,
    error: Option<Error>,
}

impl Answer {
    /// `record` is `None` if the line could not be read as one.
    fn failure(record: Option<&Record<'_>>, line_number: usize, error: Error) -> Self {
        Self {
            text: Record::error_line(record, line_number, &error.to_string()),
            warnings: Vec::new(),
            error: Some(error),
        }
    }
}

impl<T: Task> RecordStream<'_, T> {
    /// Hands `write` the answer to each record, and returns how many of the records failed.
    pub fn run(&self, tally: &mut Tally, mut write: impl FnMut(&str) -> Outcome) -> Outcome<usize> {
        let path = self.source.path.display();
        let Input { bytes, charset } = self.open().map_err(|error| error.at(&path))?;
        let read_ahead = RECORDS_PER_THREAD * rayon::current_num_threads();
        let lines = LineReader::spawn(bytes, self.reader.limits.max_file, read_ahead);
        let progress = messages::progress_counter("{pos} records, {per_sec}");

        let mut records = 0;
        let mut failures = 0;
        while let Some(chunk) = lines.next_chunk().map_err(Error::io(&self.source.path))? {
            let answers: Vec<Answer> = chunk
                .par_iter()
                .with_max_len(1)
                .map(|line| self.answer_line(line, charset))
                .collect();
            for (line, answer) in chunk.iter().zip(answers) {
                tally.warn(self.source, answer.warnings);
                if let Some(error) = answer.error {
                    messages::error(format_args!("{path}: line {}: {error}", line.number));
                    failures += 1;
                }
                write(&answer.text)?;
            }
            records += chunk.len();
            progress.set_position(records as u64);
        }

        if failures > 0 {
            let done = records - failures;
            messages::note(format_args!(
                "{path}: {done} records done, {failures} failed"
            ));
        }
        Ok(failures)
    }

    /// Lines can be told apart only where a line feed is one byte, so UTF-16 and UTF-32 are decoded
    /// whole.
    fn open(&self) -> Result<Input> {
        let charset = self.reader.charset;
        let mut input = BufReader::new(self.source.open()?);
        let start = input.fill_buf().map_err(Error::io(&self.source.path))?;
        let is_wide = match charset {
            Some(charset) => charset.is_wide(),
            // JSON starts with an ASCII character, which has a zero byte in these encodings.
            None => start.iter().take(4).any(|&byte| byte == 0),
        };
        if !is_wide {
            return Ok(Input {
                bytes: Box::new(input),
                charset,
            });
        }

        let bytes = self.reader.read_within_limit(input, &self.source.path)?;
        let text = decode_as(&bytes, charset, &mut Vec::new())?;
        Ok(Input {
            bytes: Box::new(Cursor::new(text)),
            charset: None,
        })
    }

    fn answer_line(&self, line: &Line, charset: Option<Charset>) -> Answer {
        let mut decoding_warnings = Vec::new();
        let mut answer = match self.decode(line, charset, &mut decoding_warnings) {
            Ok(text) => self.answer_record(&text, line.number),
            Err(error) => Answer::failure(None, line.number, error),
        };
        answer.warnings.extend(decoding_warnings);
        answer
    }

    fn decode(
        &self,
        line: &Line,
        charset: Option<Charset>,
        warnings: &mut Vec<String>,
    ) -> Result<String> {
        let Some(bytes) = &line.bytes else {
            return Err(self.reader.limits.file_too_large());
        };
        decode_as(bytes, charset, warnings)
    }

    fn answer_record(&self, json: &str, line_number: usize) -> Answer {
        let record = match Record::new(json, &self.reader.fields) {
            Ok(record) => record,
            Err(error) => return Answer::failure(None, line_number, error),
        };
        let mut warnings = Vec::new();
        match self.apply_and_write(&record, line_number, &mut warnings) {
            Ok(text) => Answer {
                text,
                warnings,
                error: None,
            },
            Err(error) => Answer {
                warnings,
                ..Answer::failure(Some(&record), line_number, error)
            },
        }
    }

    /// A line for each of the task's results, with the record's other fields.
    fn apply_and_write(
        &self,
        record: &Record<'_>,
        line_number: usize,
        warnings: &mut Vec<String>,
    ) -> Result<String> {
        let mut input = record.read(self.reader.paragraphs)?;
        self.reader
            .complete(&mut input, self.source, Some(line_number), warnings)?;
        let mut lines = String::new();
        for result in self.task.apply(input, warnings)? {
            lines += &record.output_line(&result.write(Format::Jsonl)?);
        }
        Ok(lines)
    }
}
