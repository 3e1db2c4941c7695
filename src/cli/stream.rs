//! jsonl to jsonl, a record at a time: in constant memory, on all threads, and in order.

use std::io::{BufRead, BufReader, Read};
use std::sync::mpsc::{Receiver, sync_channel};

use rayon::prelude::*;

use super::batch::{Repeats, Work};
use super::{Failure, Outcome, messages};
use crate::error::{Error, Result};
use crate::formats::Format;
use crate::formats::records::Record;
use crate::formats::sources::{Reader, Source};
use crate::text::decode::{Charset, decode_as};

/// Records in hand at a time, for each thread.
const RECORDS_PER_THREAD: usize = 32;

/// A line's bytes; an error in reading, which ends the input; or nothing for a line past the limit.
type Line = std::io::Result<Option<Vec<u8>>>;

/// Reads on a thread of its own, so that a slow writer at the other end of a pipe gets its answers at once.
fn lines(mut input: impl BufRead + Send + 'static, longest: usize, ahead: usize) -> Receiver<Line> {
    let (sender, receiver) = sync_channel(ahead);
    std::thread::spawn(move || {
        loop {
            let mut line = Vec::new();
            let read = match input
                .by_ref()
                .take(longest.saturating_add(1) as u64)
                .read_until(b'\n', &mut line)
            {
                Ok(0) => break,
                Ok(length) if length > longest && !line.ends_with(b"\n") => {
                    input.skip_until(b'\n').map(|_| None)
                }
                other => other.map(|_| Some(line)),
            };
            let failed = read.is_err();
            if sender.send(read).is_err() || failed {
                break;
            }
        }
    });
    receiver
}

/// Lines can be told apart only where a line feed is one byte, so UTF-16 and UTF-32 are decoded whole.
fn open(
    source: &Source,
    reader: &Reader<'_>,
) -> Result<(Box<dyn BufRead + Send>, Option<Charset>)> {
    let mut input = BufReader::new(source.open()?);
    let start = input.fill_buf().map_err(Error::io(&source.path))?;
    let is_wide = reader
        .charset
        .map_or(start.iter().take(4).any(|&byte| byte == 0), |charset| {
            charset.is_wide()
        });
    if !is_wide {
        return Ok((Box::new(input), reader.charset));
    }
    let bytes = reader.take(input, &source.path)?;
    Ok((
        Box::new(std::io::Cursor::new(decode_as(
            &bytes,
            reader.charset,
            &mut Vec::new(),
        )?)),
        None,
    ))
}

/// A record's output, its warnings, and its error if the output is one.
type Answer = (String, Vec<String>, Option<Error>);

fn answer(
    reader: &Reader<'_>,
    source: &Source,
    number: usize,
    text: Result<&str>,
    work: &impl Work,
) -> Answer {
    let (record, mut warnings) = (
        text.and_then(|text| Record::new(text, &reader.fields)),
        Vec::new(),
    );
    let (record, error) = match record {
        Ok(record) => {
            let mut attempt = || {
                let mut analysis = record.read(reader.paragraphs)?;
                reader.complete(&mut analysis, source, Some(number), &mut warnings)?;
                let results = work(analysis, &mut warnings)?;
                results
                    .iter()
                    .map(|result| Ok(record.answer(&result.write(Format::Jsonl)?)))
                    .collect::<Result<String>>()
            };
            match attempt() {
                Ok(lines) => return (lines, warnings, None),
                Err(error) => (Some(record), error),
            }
        }
        Err(error) => (None, error),
    };
    (
        Record::failure(record.as_ref(), number, &error.to_string()),
        warnings,
        Some(error),
    )
}

/// Hands `write` the answers to a source's records, and returns how many of those failed.
pub fn run(
    reader: &Reader<'_>,
    source: &Source,
    work: &impl Work,
    said: &mut Repeats,
    mut write: impl FnMut(&str) -> Outcome,
) -> std::result::Result<usize, Failure> {
    let (input, charset) = open(source, reader).map_err(|error| error.at(source.path.display()))?;
    let ahead = RECORDS_PER_THREAD * rayon::current_num_threads();
    let (lines, counter) = (
        lines(input, reader.limits.max_file, ahead),
        messages::counter("{pos} records, {per_sec}"),
    );
    let (mut numbers, mut records, mut failures) = (1.., 0, 0);
    while let Ok(first) = lines.recv() {
        let chunk = [first]
            .into_iter()
            .chain(lines.try_iter().take(ahead))
            .collect::<std::io::Result<Vec<_>>>();
        let mut chunk: Vec<_> = chunk
            .map_err(Error::io(&source.path))?
            .into_iter()
            .zip(&mut numbers)
            .collect();
        chunk.retain(|(line, _)| {
            line.as_ref()
                .is_none_or(|line| !line.trim_ascii().is_empty())
        });
        let one = |(line, number): &(Option<Vec<u8>>, usize)| {
            let mut guessed = Vec::new();
            let text = match line {
                Some(line) => decode_as(line, charset, &mut guessed),
                None => reader.limits.check_file(usize::MAX).map(|()| String::new()),
            };
            let mut answer = match text {
                Ok(text) => answer(reader, source, *number, Ok(&text), work),
                Err(error) => answer(reader, source, *number, Err(error), work),
            };
            answer.1.append(&mut guessed);
            answer
        };
        for ((_, number), (text, warnings, error)) in chunk.iter().zip(
            chunk
                .par_iter()
                .with_max_len(1)
                .map(one)
                .collect::<Vec<_>>(),
        ) {
            warnings
                .into_iter()
                .for_each(|warning| said.warn(source, warning));
            if let Some(error) = error {
                failures += 1;
                messages::error(format_args!(
                    "{}: line {number}: {error}",
                    source.path.display()
                ));
            }
            write(&text)?;
        }
        records += chunk.len();
        counter.set_position(records as u64);
    }
    if failures > 0 {
        messages::note(format_args!(
            "{}: {} records done, {failures} failed",
            source.path.display(),
            records - failures
        ));
    }
    Ok(failures)
}
