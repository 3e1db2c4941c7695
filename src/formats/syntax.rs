//! The tags and syntactic dependencies in a document's CoNLL-U lines.

use crate::tree::Analysis;

#[derive(Clone, Debug, PartialEq)]
pub struct Word<'a> {
    /// Its offset in the document's text.
    pub start: usize,
    pub form: &'a str,
    /// XPOS, or else UPOS.
    pub tag: Option<&'a str>,
    pub arc: Option<Dependency<'a>>,
}

/// The syntactic arc into a word.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Dependency<'a> {
    /// The head's place in the sentence, from 1, or 0 for the root.
    pub head: usize,
    /// Without its subtype: `nmod` for `nmod:poss`.
    pub relation: &'a str,
}

impl<'a> Dependency<'a> {
    /// From the columns HEAD and DEPREL. `None` if the head is not a number.
    fn parse(head: &str, relation: &'a str) -> Option<Self> {
        Some(Self {
            head: head.parse().ok()?,
            relation: relation.split(':').next()?,
        })
    }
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
        Some(Self {
            start,
            form,
            tag: [xpos, upos].into_iter().find(|&tag| tag != "_"),
            arc: Dependency::parse(head, relation),
        })
    }
}

/// The words of each sentence. Empty if the document came with no such annotation.
pub fn sentences(analysis: &Analysis) -> Vec<Vec<Word<'_>>> {
    let lines = &analysis.extras.conllu;
    let mut sentences = Vec::new();
    for sentence in lines.split(|line| line.text.trim().is_empty()) {
        let words: Vec<_> = sentence
            .iter()
            .filter_map(|line| Word::parse(&line.text, line.word_start?))
            .collect();
        if !words.is_empty() {
            sentences.push(words);
        }
    }
    sentences
}
