//! The texts that a teacher is to label.

use std::collections::HashSet;
use std::path::PathBuf;

use crate::error::Result;
use crate::formats::sources::{self, Reader};
use crate::text::paragraphs::Paragraphs;
use crate::text::{Document, words};
use crate::train::leaks::{KnownTexts, Leaks, letters};
use crate::tree::Analysis;

/// Short texts are joined until they have this many words, so that a step on them teaches as much
/// as one on a document.
const WORDS_IN_A_STEP: usize = 700;

/// A text of this many words stays a document of its own.
const ENOUGH_WORDS: usize = WORDS_IN_A_STEP / 2;

/// Each text in these files and folders once, with its paragraphs and outline but no annotation.
pub fn read(
    paths: &[PathBuf],
    dev: &[Analysis],
    leaks: Leaks,
    warn: &mut dyn FnMut(String),
) -> Result<Vec<Document>> {
    let mut documents = read_distinct(paths, warn)?;
    // Runs of that age joined all texts, and must go on with the same ones.
    if leaks == Leaks::Kept {
        return Ok(join(documents));
    }
    leave_out_dev_texts(&mut documents, dev, warn);
    let (long, short): (Vec<_>, Vec<_>) = documents
        .into_iter()
        .partition(|document| word_count(document) >= ENOUGH_WORDS);
    Ok(long
        .into_iter()
        .map(unannotated)
        .chain(join(short))
        .collect())
}

fn read_distinct(paths: &[PathBuf], warn: &mut dyn FnMut(String)) -> Result<Vec<Document>> {
    let mut seen = HashSet::new();
    let mut documents = Vec::new();
    for path in paths {
        let files = sources::find(path, None)?.into_sources(warn);
        for analysis in Reader::default().read_all(&files, warn) {
            let document = analysis?.document;
            if seen.insert(letters(&document.text)) {
                documents.push(document);
            }
        }
    }
    Ok(documents)
}

fn leave_out_dev_texts(
    documents: &mut Vec<Document>,
    dev: &[Analysis],
    warn: &mut dyn FnMut(String),
) {
    let held_out = KnownTexts::new(dev);
    let leaked: Vec<Document> = documents
        .extract_if(.., |document| held_out.overlap(&document.text))
        .collect();
    if let Some(example) = leaked.first() {
        warn(format!(
            "left out {} of the teacher's texts that share a passage with the dev set, such as {}",
            leaked.len(),
            example.id
        ));
    }
}

fn word_count(document: &Document) -> usize {
    document.text.split_whitespace().count()
}

/// A file with EDUs is from a treebank, whose text is tokenised.
fn as_written(document: &Document) -> String {
    match document.edus {
        Some(_) => words::detokenised(&document.text),
        None => document.text.clone(),
    }
}

fn unannotated(document: Document) -> Document {
    if document.edus.is_none() {
        return document;
    }
    let plain = Document::plain(&as_written(&document), Paragraphs::Auto);
    Document {
        id: document.id,
        ..plain
    }
}

fn join(documents: Vec<Document>) -> Vec<Document> {
    let mut texts = Vec::new();
    let mut joined = String::new();
    let mut words = 0;
    for document in documents {
        words += word_count(&document);
        joined += &as_written(&document);
        joined += "\n\n";
        if words >= WORDS_IN_A_STEP {
            texts.push(std::mem::take(&mut joined));
            words = 0;
        }
    }
    if words > 0 {
        texts.push(joined);
    }
    let plain = |text: &String| Document::plain(text, Paragraphs::Auto);
    texts.iter().map(plain).collect()
}
