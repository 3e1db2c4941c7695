//! Reads a source whole, applies a task to its documents, and writes the results as text.

use std::collections::HashSet;

use rayon::prelude::*;

use super::task::Task;
use crate::error::Result;
use crate::formats::sources::{Reader, Source};
use crate::formats::{self, Format};
use crate::render::Style;
use crate::tree::Analysis;

/// One document's results in the output format.
pub struct WrittenDocument {
    pub name: String,
    pub text: String,
}

pub struct ProcessedFile {
    /// One document's error fails the whole file.
    pub documents: Result<Vec<WrittenDocument>>,
    /// Each warning occurs once, however many documents gave it.
    pub warnings: Vec<String>,
}

struct ProcessedDocument {
    written: WrittenDocument,
    warnings: Vec<String>,
}

pub struct FileProcessor<'a, T> {
    pub reader: &'a Reader<'a>,
    pub task: &'a T,
    pub format: Format,
    pub style: Style,
}

impl<T: Task> FileProcessor<'_, T> {
    pub fn process(&self, source: &Source) -> ProcessedFile {
        let mut warnings = Vec::new();
        let documents = self.process_documents(source, &mut warnings);
        let mut seen = HashSet::new();
        warnings.retain(|warning| seen.insert(warning.clone()));
        ProcessedFile {
            documents,
            warnings,
        }
    }

    fn process_documents(
        &self,
        source: &Source,
        warnings: &mut Vec<String>,
    ) -> Result<Vec<WrittenDocument>> {
        let inputs = self.reader.read(source, warnings)?;
        let document_count = inputs.len();
        let processed: Vec<ProcessedDocument> = inputs
            .into_par_iter()
            .map(|input| self.process_document(input, document_count))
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
            Ok(text) => Ok(ProcessedDocument {
                written: WrittenDocument { name, text },
                warnings,
            }),
            Err(error) if document_count > 1 => Err(error.at(name)),
            Err(error) => Err(error),
        }
    }

    fn apply_and_write(&self, input: Analysis, warnings: &mut Vec<String>) -> Result<String> {
        self.task
            .apply(input, warnings)?
            .iter()
            .map(|result| formats::write(result, self.format, self.style))
            .collect()
    }
}
