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

/// Empty if the document came with no such annotation.
pub fn sentences(analysis: &Analysis) -> Vec<Vec<Word<'_>>> {
    fn word((line, start): &(String, Option<usize>)) -> Option<Word<'_>> {
        let [id, form, _, upos, xpos, _, head, relation, ..] =
            line.split('\t').collect::<Vec<_>>()[..]
        else {
            return None;
        };
        id.parse::<usize>().ok()?;
        let arc = head.parse().ok().zip(relation.split(':').next());
        Some(Word {
            start: (*start)?,
            form,
            tag: [xpos, upos].into_iter().find(|&tag| tag != "_"),
            arc,
        })
    }
    let sentences = analysis
        .extras
        .conllu
        .split(|line| line.0.trim().is_empty());
    sentences
        .map(|lines| lines.iter().filter_map(word).collect::<Vec<_>>())
        .filter(|words| !words.is_empty())
        .collect()
}
