//! The sizes of chunks, and the chunks themselves.

use std::path::PathBuf;

use pyo3::prelude::*;
use rhetor::SizeUnit;

use crate::errors::exception;

#[pyclass(frozen)]
pub struct Chunking(pub rhetor::Chunking);

#[pymethods]
impl Chunking {
    /// A tokenizer wins over `counts_words`.
    #[new]
    fn new(
        python: Python<'_>,
        max_size: usize,
        min_size: Option<usize>,
        overlap: usize,
        counts_words: bool,
        tokenizer: Option<PathBuf>,
    ) -> PyResult<Self> {
        let mut chunking = rhetor::Chunking::new(max_size);
        chunking.min_size = min_size;
        chunking.overlap = overlap;
        chunking.unit = match tokenizer {
            Some(name) => python
                .detach(|| SizeUnit::tokens(name))
                .map_err(exception)?,
            None if counts_words => SizeUnit::WORDS,
            None => SizeUnit::CHARS,
        };
        Ok(Self(chunking))
    }
}

/// Python gets a dict with the keys of the JSON.
#[derive(IntoPyObject)]
pub struct Chunk {
    chunk: usize,
    start: usize,
    end: usize,
    source_start: usize,
    source_end: usize,
    text: String,
    size: usize,
    first: Option<usize>,
    last: Option<usize>,
    headings: Vec<String>,
    nucleus: Option<String>,
}

pub fn numbered(chunks: Vec<rhetor::Chunk>) -> Vec<Chunk> {
    let records = chunks.into_iter().zip(1..).map(|(chunk, number)| {
        let has_edus = !chunk.edus.is_empty();
        let in_source = chunk
            .source_code_points
            .unwrap_or(chunk.code_points.clone());
        Chunk {
            chunk: number,
            start: chunk.code_points.start,
            end: chunk.code_points.end,
            source_start: in_source.start,
            source_end: in_source.end,
            text: chunk.text,
            size: chunk.size,
            first: has_edus.then_some(chunk.edus.start + 1),
            last: has_edus.then_some(chunk.edus.end),
            headings: chunk.headings,
            nucleus: chunk.nucleus,
        }
    });
    records.collect()
}
