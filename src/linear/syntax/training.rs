//! Trains the splitters, the tagger and the syntactic parser on what a treebank's CoNLL-U files hold.

use std::ops::Range;

use rayon::prelude::*;

use super::{
    CLUSTERS, DEPENDENCIES, SENTENCES, TAGS, Tables, WORDS, clusters, for_each, parser, splitter,
    tagger,
};
use crate::error::Result;
use crate::formats::syntax;
use crate::linear::learners::perceptron::{self, Passes};
use crate::linear::store::{Cases, Table, no_and_yes};
use crate::linear::text::{NOWHERE, Text, Word};
use crate::text::align::Alignment;
use crate::text::{Document, Level, words};
use crate::tree::Analysis;

/// A word's tag, and its head in the sentence with its function.
type Answer<'a> = (Option<&'a str>, Option<(usize, &'a str)>);

struct Annotated<'a> {
    document: Document,
    words: Vec<Word>,
    sentences: Vec<Range<usize>>,
    answers: Vec<Answer<'a>>,
}

/// With its sentences marked. A treebank's tokenised spelling gives way to the one that users bring.
fn as_written(document: &Document) -> Result<Document> {
    if document.tokens.is_none() {
        let text = words::detokenised(&document.text);
        return Alignment::new(&document.text, &text)?.respell(document, text, true);
    }
    let by_rule = || {
        document
            .positions()
            .starts(Level::AcrossSentences)
            .map(|edu| document.edu_ranges()[edu].start)
            .collect()
    };
    Ok(Document {
        sentences: Some(document.sentences.clone().unwrap_or_else(by_rule)),
        ..document.clone()
    })
}

/// Words that share a token, as in German `zum`, make one word with the arc that leaves it.
fn answers<'a>(
    gold: &[Vec<syntax::Word<'a>>],
    words: &[Word],
    sentences: &[Range<usize>],
) -> Vec<Answer<'a>> {
    let (mut answers, place) = (
        vec![(None, None); words.len()],
        |word: &syntax::Word<'_>| {
            words
                .binary_search_by_key(&word.start, |own| own.start)
                .ok()
        },
    );
    for (sentence, word) in gold
        .iter()
        .flat_map(|sentence| sentence.iter().map(move |word| (sentence, word)))
    {
        let Some(at) = place(word) else { continue };
        let own = &sentences[sentences.partition_point(|sentence| sentence.end <= at)];
        let arc = word.arc.and_then(|(head, function)| {
            let Some(head) = head.checked_sub(1) else {
                return Some((NOWHERE, function));
            };
            let head =
                place(sentence.get(head)?).filter(|head| *head != at && own.contains(head))?;
            Some((head - own.start, function))
        });
        answers[at] = (answers[at].0.or(word.tag), answers[at].1.or(arc));
    }
    answers
}

/// The place of a name among the outcomes, which gain it if it is new.
fn outcome(outcomes: &mut Vec<String>, name: &str) -> usize {
    outcomes
        .iter()
        .position(|own| own == name)
        .unwrap_or_else(|| {
            outcomes.push(name.into());
            outcomes.len() - 1
        })
}

/// Trains on all documents, and returns that table. Each half of them is also `analysed` by a table trained on the
/// other half, so that what is learnt from them next meets the mistakes that it will meet in use.
fn by_halves(
    documents: &mut [Annotated<'_>],
    (mut outcomes, passes): (Vec<String>, Passes),
    teach: impl Fn(&[Word], &[Answer<'_>], &mut Cases, &mut Vec<String>),
    analyse: impl Fn(&Table, &mut [Word], usize) + Sync,
) -> Option<Table> {
    let (mut cases, mut halves) = (Cases::default(), Vec::new());
    for (
        number,
        Annotated {
            words,
            sentences,
            answers,
            ..
        },
    ) in documents.iter().enumerate()
    {
        sentences.iter().for_each(|own| {
            teach(
                &words[own.clone()],
                &answers[own.clone()],
                &mut cases,
                &mut outcomes,
            )
        });
        halves.resize(cases.all.len(), number % 2);
    }
    let cases = Some(cases).filter(|_| outcomes.len() > 1)?.pruned();
    let without = |left_out: usize| {
        let kept = cases
            .all
            .iter()
            .zip(&halves)
            .filter(|case| *case.1 != left_out)
            .map(|case| case.0);
        Table::new(
            &cases.index,
            &perceptron::fit(kept, [cases.index.len(), outcomes.len()], passes),
            outcomes.clone(),
        )
    };
    let (all, others) = rayon::join(|| without(2), || [0, 1].map(without));
    documents.par_iter_mut().enumerate().for_each(
        |(
            number,
            Annotated {
                words, sentences, ..
            },
        )| {
            let table = Some(&others[number % 2])
                .filter(|table| table.index.len() > 0)
                .unwrap_or(&all);
            for_each(words, sentences, |words, first| {
                analyse(table, words, first)
            });
        },
    );
    Some(all)
}

fn binary(cases: Cases, passes: Passes) -> Table {
    let cases = cases.pruned();
    Table::new(
        &cases.index,
        &perceptron::fit(&cases.all, [cases.index.len(), 2], passes),
        no_and_yes(),
    )
}

/// The tables, and each document as a model would analyse it. Without annotation there is no word
/// splitter, tagger or parser among the tables.
pub fn learn(treebank: &[Analysis], seed: u64) -> Result<(Tables, Vec<Text>)> {
    let passes = |count| Passes { count, seed };
    let (mut tables, mut cuts, mut documents) = (Tables::new(), Cases::default(), Vec::new());
    for analysis in treebank {
        let (document, gold) = (
            as_written(&analysis.document).map_err(|e| e.at(analysis.id()))?,
            syntax::sentences(analysis),
        );
        let words = if gold.is_empty() {
            splitter::words(&document, None, None)
        } else {
            splitter::gold_words(&document, &mut cuts)
        };
        let sentences = super::sentences(&words, &document);
        documents.push(Annotated {
            answers: answers(&gold, &words, &sentences),
            document,
            words,
            sentences,
        });
    }
    tables.extend((!cuts.all.is_empty()).then(|| (WORDS.into(), binary(cuts, passes(6)))));

    let (classes, mut starts) = (
        clusters::learn(documents.iter().map(|own| &own.words[..])),
        Cases::default(),
    );
    for Annotated {
        words, sentences, ..
    } in &mut documents
    {
        clusters::assign(&classes, words);
        for (own, at) in sentences
            .iter()
            .flat_map(|own| own.clone().map(move |at| (own, at)))
        {
            if words[at].can_start && !words[at].starts_paragraph {
                starts.push((at == own.start).into(), |features| {
                    splitter::describe_start(features, words, at)
                });
            }
        }
    }
    tables.extend([
        (CLUSTERS.into(), classes),
        (SENTENCES.into(), binary(starts, passes(6))),
    ]);

    let teach_tags =
        |words: &[Word], answers: &[Answer<'_>], cases: &mut Cases, tags: &mut Vec<String>| {
            let mut words = words.to_vec();
            for (at, tag) in answers
                .iter()
                .enumerate()
                .filter_map(|(at, answer)| Some((at, answer.0?)))
            {
                cases.push(outcome(tags, tag), |features| {
                    tagger::describe(features, &words, at)
                });
                words[at].tag = tag.into();
            }
        };
    let tags = by_halves(
        &mut documents,
        (Vec::new(), passes(7)),
        teach_tags,
        |table, words, _| tagger::tag(table, words),
    );
    let teach_arcs =
        |words: &[Word], answers: &[Answer<'_>], cases: &mut Cases, actions: &mut Vec<String>| {
            let arcs: Option<Vec<_>> = answers.iter().map(|answer| answer.1).collect();
            if let Some(arcs) = arcs.filter(|arcs| parser::derive(words, arcs, |_, _| {}).is_some())
            {
                parser::derive(words, &arcs, |state, action| {
                    cases.push(outcome(actions, action), |features| {
                        state.describe(features)
                    });
                });
            }
        };
    let arcs = by_halves(
        &mut documents,
        (vec![parser::SHIFT.into()], passes(7)),
        teach_arcs,
        super::parse,
    );
    tables.extend(
        [(TAGS, tags), (DEPENDENCIES, arcs)]
            .into_iter()
            .filter_map(|(name, table)| Some((name.into(), table?))),
    );
    Ok((
        tables,
        documents
            .into_iter()
            .map(|own| Text::new(own.words, &own.document))
            .collect(),
    ))
}
