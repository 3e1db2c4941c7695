//! A treebank's tags and syntactic dependencies, aligned with the words that a model sees.

use std::ops::Range;

use crate::formats::syntax::Word as ConlluWord;
use crate::linear::word::{NO_WORD, Word};

#[derive(Clone, Copy, Default)]
pub struct GoldWord<'a> {
    pub tag: Option<&'a str>,
    pub arc: Option<GoldArc<'a>>,
}

#[derive(Clone, Copy)]
pub struct GoldArc<'a> {
    /// An index in the sentence, or [`NO_WORD`] for the root.
    pub head: usize,
    pub function: &'a str,
}

/// The annotation of each of `words`. CoNLL-U words that share a token, as in German `zum`, make
/// one word, with the first one's tag and the arc that leaves the token.
pub fn align<'a>(
    conllu: &[Vec<ConlluWord<'a>>],
    words: &[Word],
    sentences: &[Range<usize>],
) -> Vec<GoldWord<'a>> {
    let mut gold = vec![GoldWord::default(); words.len()];
    for conllu_sentence in conllu {
        for conllu_word in conllu_sentence {
            let Some(index) = index_of(conllu_word, words) else {
                continue;
            };
            let sentence = &sentences[sentences.partition_point(|range| range.end <= index)];
            let arc = arc(conllu_word, conllu_sentence, words, sentence);
            gold[index].tag = gold[index].tag.or(conllu_word.tag);
            gold[index].arc = gold[index].arc.or(arc);
        }
    }
    gold
}

fn index_of(conllu_word: &ConlluWord<'_>, words: &[Word]) -> Option<usize> {
    words
        .binary_search_by_key(&conllu_word.start, |word| word.start)
        .ok()
}

/// `None` if the word has no head, or one that is in the same token or outside `sentence`.
fn arc<'a>(
    dependent: &ConlluWord<'a>,
    conllu_sentence: &[ConlluWord<'a>],
    words: &[Word],
    sentence: &Range<usize>,
) -> Option<GoldArc<'a>> {
    let arc = dependent.arc?;
    if arc.head == 0 {
        return Some(GoldArc {
            head: NO_WORD,
            function: arc.relation,
        });
    }
    let conllu_head = conllu_sentence.get(arc.head - 1)?;
    let head = index_of(conllu_head, words)?;
    if conllu_head.start == dependent.start || !sentence.contains(&head) {
        return None;
    }
    Some(GoldArc {
        head: head - sentence.start,
        function: arc.relation,
    })
}
