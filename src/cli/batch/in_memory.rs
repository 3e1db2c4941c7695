//! A batch of one source, whose output is returned instead of printed.

use super::arguments::FileArguments;
use super::budget::OutputBudget;
use super::destination::Destination;
use super::entries;
use super::rels_output::RelsOutput;
use super::stream::RecordStream;
use super::task::Task;
use super::whole_file::FileProcessor;
use crate::error::{Error, Result, invalid};
use crate::formats::Format;
use crate::formats::records::check_record_count;
use crate::formats::sources::{Reader, Source, is_table};
use crate::interrupt;
use crate::limits::Limits;

/// What the command line would print.
#[derive(Default)]
pub struct Output {
    pub text: String,
    /// With the errors of single records and rows.
    pub warnings: Vec<String>,
}

pub struct InMemory<'a> {
    pub arguments: &'a FileArguments,
    pub reader: Reader<'a>,
    pub task: &'a dyn Task,
    pub format: Format,
}

impl InMemory<'_> {
    pub fn process(mut self, source: &Source) -> Result<Output> {
        self.reader.keeps_syntax |= self.format == Format::Rels;
        let has_entries = entries::has_entries(source, &self.reader);
        if has_entries {
            self.check_records(source)
                .map_err(|error| error.at(source.path.display()))?;
        }
        if has_entries && self.format == Format::Jsonl {
            self.process_records(source)
        } else {
            self.process_whole(source)
        }
    }

    /// An answer may be as large as a file is by default, or larger if files may.
    fn budget(&self) -> OutputBudget {
        OutputBudget::new(self.reader.limits.max_file.max(Limits::DEFAULT.max_file))
    }

    /// Refuses too many or too large records before any time or memory is spent on them.
    fn check_records(&self, source: &Source) -> Result<()> {
        let is_all_or_nothing = self.format != Format::Jsonl && !is_table(source);
        for (count, entry) in (1..).zip(entries::open(source.open()?, source, &self.reader)?) {
            interrupt::check()?;
            let entry = entry.map_err(Error::io(&source.path))?;
            // One bad record fails JSON that is read whole, so it need not be read again.
            if let Some(fault) = entry.fault.filter(|_| is_all_or_nothing) {
                return Err(fault.at(entry.place));
            }
            check_record_count(count)?;
        }
        Ok(())
    }

    fn process_records(&self, source: &Source) -> Result<Output> {
        let stream = RecordStream {
            reader: &self.reader,
            source,
            task: self.task,
        };
        let budget = self.budget();
        let mut output = Output::default();
        for entry in entries::open(source.open()?, source, &self.reader)? {
            interrupt::check()?;
            let answer = stream.answer(entry.map_err(Error::io(&source.path))?);
            budget
                .spend(&answer.text)
                .map_err(|error| error.at(source.path.display()))?;
            output.text += &answer.text;
            output.warnings.extend(answer.warnings);
            output
                .warnings
                .extend(answer.error.map(|error| error.to_string()));
        }
        Ok(output)
    }

    fn process_whole(&self, source: &Source) -> Result<Output> {
        let processor = FileProcessor {
            reader: &self.reader,
            task: self.task,
            format: self.format,
            style: self.arguments.style_for_file(),
            budget: self.budget(),
        };
        let mut file = processor.process(source);
        let documents = file.documents?;
        if documents.is_empty()
            && let Some(error) = file.row_errors.pop()
        {
            return Err(error);
        }
        file.warnings
            .extend(file.row_errors.iter().map(Error::to_string));

        let destination = Destination::new(self.arguments, self.format);
        let text = if self.format == Format::Rels {
            let mut rels = RelsOutput::default();
            rels.add(&documents)?;
            rels.into_table()
        } else if documents.len() > 1 && !destination.can_join_documents() {
            return Err(invalid!(
                "{} has several documents, and {} holds one: ask for jsonl",
                source.path.display(),
                self.format
            ));
        } else {
            destination.join(&documents, 1)
        };
        Ok(Output {
            text,
            warnings: file.warnings,
        })
    }
}
