//! The tags and syntactic dependencies in a document's CoNLL-U lines.

use crate::tree::Analysis;

#[derive(Clone, Debug, PartialEq)]
pub struct Word<'a> {
    /// Its offset in the document's text.
    pub start: usize,
    pub form: &'a str,
    /// XPOS, or else UPOS.
    pub tag: Option<&'a str>,
    /// Its head in the sentence, from 1 with 0 for the root, and its relation without a subtype.
    pub arc: Option<(usize, &'a str)>,
}

impl<'a> Word<'a> {
    /// `None` for a comment, a multiword token or an empty node.
    fn parse(line: &'a str, start: usize) -> Option<Self> {
        let columns: Vec<_> = line.split('\t').collect();
        let [id, form, _lemma, upos, xpos, _features, head, relation, ..] = columns[..] else {
            return None;
        };
        if id.parse::<usize>().is_err() {
            return None;
        }
        let universal_relation = relation.split(':').next();
        Some(Self {
            start,
            form,
            tag: [xpos, upos].into_iter().find(|&tag| tag != "_"),
            arc: head.parse().ok().zip(universal_relation),
        })
    }
}

/// The words of each sentence. Empty if the document came with no such annotation.
pub fn sentences(analysis: &Analysis) -> Vec<Vec<Word<'_>>> {
    let lines = &analysis.extras.conllu;
    let mut sentences = Vec::new();
    for sentence in lines.split(|(line, _)| line.trim().is_empty()) {
        let words: Vec<_> = sentence
            .iter()
            .filter_map(|(line, start)| Word::parse(line, (*start)?))
            .collect();
        if !words.is_empty() {
            sentences.push(words);
        }
    }
    sentences
}
