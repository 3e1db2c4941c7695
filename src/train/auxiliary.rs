//! Side tasks on words, from whatever the treebank's files also hold: the part of speech, the syntactic relation, where
//! the syntactic head is, and the kind of discourse signal. They shape the encoder, and are not saved with the model.

use std::collections::{BTreeMap, BTreeSet};

use candle_core::Tensor;

use crate::error::Result;
use crate::formats::syntax;
use crate::model::layers::{Linear, Run, bucket};
use crate::model::pieces::{Piece, covering};
use crate::nn::params::Supply;
use crate::text::words;
use crate::tree::Analysis;

pub const PREFIX: &str = "auxiliary.";
const TASKS: [&str; 4] = ["tag", "function", "head", "signal"];

#[derive(Clone, Copy)]
pub struct Tagged {
    pub start: usize,
    pub answers: [Option<usize>; 4],
}

/// Each task's answers, sorted.
#[derive(Default)]
pub struct Inventory([Vec<String>; 4]);

fn annotation(analysis: &Analysis) -> BTreeMap<usize, [Option<String>; 4]> {
    let mut found: BTreeMap<usize, [Option<String>; 4]> = BTreeMap::new();
    for (at, word) in syntax::sentences(analysis)
        .iter()
        .flat_map(|sentence| sentence.iter().enumerate())
    {
        let place = |head: usize| {
            if head == 0 {
                "root".into()
            } else {
                format!("{}{}", head > at, bucket(head.abs_diff(at + 1)))
            }
        };
        let [tag, function] =
            [word.tag, word.arc.map(|arc| arc.1)].map(|answer| answer.map(str::to_owned));
        found.insert(
            word.start,
            [tag, function, word.arc.map(|arc| place(arc.0)), None],
        );
    }
    if !analysis.extras.signals.is_empty() {
        for start in words::token_starts(&analysis.document) {
            found.entry(start).or_default()[3] = Some("none".into());
        }
        // Short signals, which are the telling ones, go last and so prevail.
        let mut signals: Vec<_> = analysis.extras.signals.iter().collect();
        signals.sort_by_key(|signal| std::cmp::Reverse(signal.tokens.len()));
        for (signal, token) in signals
            .into_iter()
            .flat_map(|signal| signal.tokens.iter().map(move |t| (signal, t)))
        {
            found.entry(token.start).or_default()[3] = Some(signal.kind.clone());
        }
    }
    found
}

impl Inventory {
    pub fn collect(documents: &[Analysis]) -> Self {
        let mut sets: [BTreeSet<String>; 4] = Default::default();
        for answers in documents
            .iter()
            .flat_map(|document| annotation(document).into_values())
        {
            sets.iter_mut()
                .zip(answers)
                .for_each(|(set, answer)| set.extend(answer));
        }
        Self(sets.map(Vec::from_iter))
    }

    pub fn tag(&self, analysis: &Analysis) -> Vec<Tagged> {
        let tagged = |(start, names): (usize, [Option<String>; 4])| Tagged {
            start,
            answers: std::array::from_fn(|task| {
                self.0[task].binary_search(names[task].as_ref()?).ok()
            }),
        };
        annotation(analysis).into_iter().map(tagged).collect()
    }
}

/// An output layer for each task that the treebank has answers to.
pub struct Auxiliary(Vec<(usize, Linear)>);

impl Auxiliary {
    pub fn new(supply: &mut dyn Supply, inputs: usize, inventory: &Inventory) -> Result<Self> {
        let tasks = inventory
            .0
            .iter()
            .enumerate()
            .filter(|(_, answers)| answers.len() > 1);
        let layer = |(task, answers): (usize, &Vec<String>)| {
            Ok((
                task,
                Linear::new(
                    supply,
                    &format!("{PREFIX}{}", TASKS[task]),
                    inputs,
                    answers.len(),
                )?,
            ))
        };
        tasks.map(layer).collect::<Result<_>>().map(Self)
    }

    /// From each word's first piece in `states`, `[pieces, inputs]`.
    pub fn losses(
        &self,
        run: &mut Run<'_>,
        words: &[Tagged],
        pieces: &[Piece],
        states: &Tensor,
    ) -> Result<Vec<Tensor>> {
        let mut losses = Vec::new();
        for (task, layer) in &self.0 {
            let case = |word: &Tagged| {
                Some((
                    covering(pieces, &(word.start..word.start + 1)).start,
                    word.answers[*task]?,
                ))
            };
            let (rows, right): (Vec<_>, Vec<_>) = words.iter().filter_map(case).unzip();
            if !rows.is_empty() {
                let scores = run
                    .backend
                    .rows(&layer.forward(run.backend, states)?, rows)?;
                losses.push(run.cross_entropy(TASKS[*task], &scores, right)?);
            }
        }
        Ok(losses)
    }
}
