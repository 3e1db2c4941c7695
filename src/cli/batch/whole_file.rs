//! Reads a source whole, applies a task to its documents, and writes the results as text.

use std::collections::HashSet;
use std::io::Cursor;

use rayon::prelude::*;

use super::budget::OutputBudget;
use super::entries;
use super::task::Task;
use crate::error::{Error, Result, invalid};
use crate::formats::records::{Entry, Place, check_record_count};
use crate::formats::sources::{Reader, Source, is_table};
use crate::formats::{self, Format};
use crate::interrupt;
use crate::render::Style;
use crate::tree::Analysis;

/// One document's results in the output format.
pub struct WrittenDocument {
    pub name: String,
    pub text: String,
    /// The CoNLL-U that `text` refers to if it is a tree as rels, or else nothing.
    pub conllu: String,
}

pub struct ProcessedFile {
    /// One document's error fails the whole file, unless the file is a table.
    pub documents: Result<Vec<WrittenDocument>>,
    /// The errors of a table's rows, which name the file. An empty cell is too common to fail it.
    pub row_errors: Vec<Error>,
    /// Each warning occurs once, however many documents gave it.
    pub warnings: Vec<String>,
}

struct ProcessedDocument {
    written: WrittenDocument,
    warnings: Vec<String>,
}

pub struct FileProcessor<'a> {
    pub reader: &'a Reader<'a>,
    pub task: &'a dyn Task,
    pub format: Format,
    pub style: Style,
    pub budget: OutputBudget,
}

impl FileProcessor<'_> {
    pub fn process(&self, source: &Source) -> ProcessedFile {
        let mut warnings = Vec::new();
        let mut row_errors = Vec::new();
        let documents = if is_table(source) {
            self.process_rows(source, &mut warnings, &mut row_errors)
                .map_err(|error| error.at(source.path.display()))
        } else {
            self.process_documents(source, &mut warnings)
        };
        let mut seen = HashSet::new();
        warnings.retain(|warning| seen.insert(warning.clone()));
        ProcessedFile {
            documents,
            row_errors,
            warnings,
        }
    }

    fn process_rows(
        &self,
        source: &Source,
        warnings: &mut Vec<String>,
        row_errors: &mut Vec<Error>,
    ) -> Result<Vec<WrittenDocument>> {
        let bytes = self.reader.read_whole(source)?;
        let mut rows = Vec::new();
        for row in entries::open(Cursor::new(bytes), source, self.reader)? {
            interrupt::check()?;
            check_record_count(rows.len() + 1)?;
            let mut row = row.map_err(Error::io(&source.path))?;
            warnings.append(&mut row.warnings);
            rows.push((row.place, self.read_row(row, source)));
        }
        if rows.is_empty() {
            return Err(invalid!("it has no rows below its header"));
        }

        let results: Vec<_> = rows
            .into_par_iter()
            .map(|(place, input)| self.process_row(place, input))
            .collect::<Result<_>>()?;
        let mut documents = Vec::new();
        for result in results {
            match result {
                Ok(document) => {
                    documents.push(document.written);
                    warnings.extend(document.warnings);
                }
                Err(error) => row_errors.push(error.at(source.path.display())),
            }
        }
        Ok(documents)
    }

    fn read_row(&self, row: Entry, source: &Source) -> Result<Analysis> {
        let reader = self.reader;
        let number = row.place.number();
        let mut input = row.read(&reader.fields, reader.paragraphs, reader.document_limits())?;
        // A row has no tree, and so no layout to warn of.
        reader.complete(&mut input, source, Some(number), &mut Vec::new())?;
        Ok(input)
    }

    /// The inner error costs the row, and the outer one the whole table.
    fn process_row(
        &self,
        place: Place,
        input: Result<Analysis>,
    ) -> Result<Result<ProcessedDocument>> {
        let result = input.and_then(|input| {
            self.process_document(input, 1)
                .map_err(|error| error.at(place))
        });
        if let Ok(document) = &result {
            self.budget.spend(&document.written.text)?;
        }
        Ok(result)
    }

    fn process_documents(
        &self,
        source: &Source,
        warnings: &mut Vec<String>,
    ) -> Result<Vec<WrittenDocument>> {
        if let Some(text) = self.task.apply_to_file(source, self.reader, warnings) {
            return Ok(vec![WrittenDocument {
                name: source.name(),
                text: text.map_err(|error| error.at(source.path.display()))?,
                conllu: String::new(),
            }]);
        }
        let inputs = self.reader.read(source, warnings)?;
        let document_count = inputs.len();
        let processed: Vec<ProcessedDocument> = inputs
            .into_par_iter()
            .map(|input| {
                let document = self.process_document(input, document_count)?;
                self.budget.spend(&document.written.text)?;
                Ok(document)
            })
            .collect::<Result<_>>()
            .map_err(|error| error.at(source.path.display()))?;

        let mut documents = Vec::with_capacity(processed.len());
        for document in processed {
            documents.push(document.written);
            warnings.extend(document.warnings);
        }
        Ok(documents)
    }

    /// An error names the document if its file has others.
    fn process_document(
        &self,
        input: Analysis,
        document_count: usize,
    ) -> Result<ProcessedDocument> {
        let name = input.id().to_owned();
        let mut warnings = Vec::new();
        match self.apply_and_write(input, &mut warnings) {
            Ok(written) => Ok(ProcessedDocument { written, warnings }),
            Err(error) if document_count > 1 => Err(error.at(name)),
            Err(error) => Err(error),
        }
    }

    fn apply_and_write(
        &self,
        input: Analysis,
        warnings: &mut Vec<String>,
    ) -> Result<WrittenDocument> {
        let mut written = WrittenDocument {
            name: input.id().to_owned(),
            text: String::new(),
            conllu: String::new(),
        };
        for result in self.task.apply(input, warnings)? {
            written.text += &self.task.write(&result, self.format, self.style)?;
            if self.format == Format::Rels {
                written.conllu += &formats::write(&result, Format::Conllu, self.style)?;
            }
        }
        Ok(written)
    }
}
