//! Chunks as JSON.

use serde::Serialize;

use super::describe::Chunk;
use crate::error::{Result, invalid};

/// The keys that a chunk's record may have, and those of a record that failed.
pub const KEYS: [&str; 14] = [
    "id",
    "chunk",
    "start",
    "end",
    "source_start",
    "source_end",
    "text",
    "size",
    "first",
    "last",
    "headings",
    "nucleus",
    "error",
    "error_line",
];

/// Chunks and EDUs count from 1, and offsets in code points.
#[derive(Serialize)]
struct ChunkRecord<'a> {
    id: &'a str,
    chunk: usize,
    start: usize,
    end: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    source_start: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    source_end: Option<usize>,
    text: &'a str,
    size: usize,
    first: Option<usize>,
    last: Option<usize>,
    headings: &'a [String],
    nucleus: Option<&'a str>,
}

fn records<'a>(id: &'a str, chunks: &'a [Chunk]) -> impl Iterator<Item = ChunkRecord<'a>> {
    chunks.iter().zip(1..).map(move |(chunk, number)| {
        let has_edus = !chunk.edus.is_empty();
        let in_source = chunk.source_code_points.as_ref();
        ChunkRecord {
            id,
            chunk: number,
            start: chunk.code_points.start,
            end: chunk.code_points.end,
            source_start: in_source.map(|range| range.start),
            source_end: in_source.map(|range| range.end),
            text: &chunk.text,
            size: chunk.size,
            first: has_edus.then_some(chunk.edus.start + 1),
            last: has_edus.then_some(chunk.edus.end),
            headings: &chunk.headings,
            nucleus: chunk.nucleus.as_deref(),
        }
    })
}

/// A line for each chunk of the document `id`.
pub fn write_lines(id: &str, chunks: &[Chunk]) -> Result<String> {
    records(id, chunks)
        .map(|record| end_line(serde_json::to_string(&record)))
        .collect()
}

pub fn write_array(id: &str, chunks: &[Chunk]) -> Result<String> {
    end_line(serde_json::to_string_pretty(&Vec::from_iter(records(
        id, chunks,
    ))))
}

fn end_line(json: serde_json::Result<String>) -> Result<String> {
    Ok(json.map_err(|cause| invalid!("{cause}"))? + "\n")
}
