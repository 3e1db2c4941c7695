//! Runs the splitters, the tagger and the syntactic parser on a document.

use super::sentences::{annotate_sentences, sentence_ranges};
use super::table_names::{CLUSTERS, DEPENDENCIES, SENTENCES, TAGS, WORDS};
use super::{clusters, parser, sentence_splitter, tagger, word_splitter};
use crate::linear::store::Tables;
use crate::linear::word::{NO_WORD, Word};
use crate::text::Document;
use crate::tree::WordSyntax;

/// The document's words, with all that the tables can say of them. The document gets sentences if
/// it has none.
pub fn analyse(tables: &Tables, document: &mut Document) -> Vec<Word> {
    let mut words = word_splitter::split(document, tables.get(WORDS), tables.get(CLUSTERS));
    if let Some(table) = tables.get(CLUSTERS) {
        clusters::assign(table, &mut words);
    }
    if document.sentences.is_none()
        && let Some(table) = tables.get(SENTENCES)
    {
        document.sentences = Some(sentence_splitter::split(table, &words, document));
    }
    let sentences = sentence_ranges(&words, document);
    annotate_sentences(&mut words, &sentences, |sentence, first_word| {
        if let Some(table) = tables.get(TAGS) {
            tagger::tag(table, sentence);
        }
        if let Some(table) = tables.get(DEPENDENCIES) {
            parser::parse(table, sentence, first_word);
        }
    });
    words
}

/// Each word's offset and its CoNLL-U columns XPOS to DEPREL. It is empty if there is no tagger.
pub fn conllu_columns(tables: &Tables, words: &[Word], document: &Document) -> Vec<WordSyntax> {
    if !tables.contains_key(TAGS) {
        return Vec::new();
    }
    let has_dependencies = tables.contains_key(DEPENDENCIES);
    let mut annotation = Vec::with_capacity(words.len());
    for sentence in sentence_ranges(words, document) {
        for word in &words[sentence.clone()] {
            let tag = word.tag.text();
            let columns = if has_dependencies {
                let head = head_id(word, sentence.start);
                format!("{tag}\t_\t{head}\t{}", word.function.text())
            } else {
                format!("{tag}\t_\t_\t_")
            };
            annotation.push(WordSyntax {
                start: word.start,
                columns,
            });
        }
    }
    annotation
}

/// CoNLL-U numbers a sentence's words from 1, and gives the root the head 0.
fn head_id(word: &Word, sentence_start: usize) -> usize {
    match word.head {
        NO_WORD => 0,
        head => head + 1 - sentence_start,
    }
}
