//! Auxiliary tasks on words, from whatever else a treebank's files hold. They shape the encoder in
//! training, and are not saved with the model.

use std::collections::{BTreeMap, BTreeSet};

use candle_core::{Module, Result, Tensor};
use candle_nn::VarBuilder;

use super::buckets::bucket;
use crate::formats::syntax::{self, Dependency};
use crate::neural::context::ForwardContext;
use crate::neural::subwords::covering;
use crate::neural::text_encoder::EncodedText;
use crate::nn::backend::Backend;
use crate::nn::linear::Linear;
use crate::text::words;
use crate::tree::{Analysis, StoredSignal};

/// The first part of the name of each of these weights.
pub const PREFIX: &str = "auxiliary";

#[derive(Clone, Copy)]
enum Task {
    PartOfSpeech,
    /// The label of the word's syntactic dependency.
    Function,
    /// In which direction and how far away its syntactic head is.
    HeadPosition,
    /// The type of the discourse signal that it is part of.
    Signal,
}

impl Task {
    const ALL: [Self; 4] = [
        Self::PartOfSpeech,
        Self::Function,
        Self::HeadPosition,
        Self::Signal,
    ];

    /// Checkpoints store the weights under this name.
    fn name(self) -> &'static str {
        match self {
            Self::PartOfSpeech => "tag",
            Self::Function => "function",
            Self::HeadPosition => "head",
            Self::Signal => "signal",
        }
    }
}

/// A value for each of [`Task::ALL`].
type PerTask<T> = [T; Task::ALL.len()];

/// The names of the tags that a document has for its words, by each word's offset.
type Annotation = BTreeMap<usize, PerTask<Option<String>>>;

#[derive(Clone, Copy)]
pub struct TaggedWord {
    pub offset: usize,
    /// Indices into the [`TagSets`].
    pub tags: PerTask<Option<usize>>,
}

/// Each task's tags, sorted.
#[derive(Default)]
pub struct TagSets(PerTask<Vec<String>>);

impl TagSets {
    pub fn collect<'a>(documents: impl Iterator<Item = &'a Analysis>) -> Self {
        let mut sets: PerTask<BTreeSet<String>> = Default::default();
        for tags in documents.flat_map(|document| annotation(document).into_values()) {
            for (set, tag) in sets.iter_mut().zip(tags) {
                set.extend(tag);
            }
        }
        Self(sets.map(Vec::from_iter))
    }

    /// The words of a document that have any annotation.
    pub fn tag(&self, analysis: &Analysis) -> Vec<TaggedWord> {
        annotation(analysis)
            .into_iter()
            .map(|(offset, names)| TaggedWord {
                offset,
                tags: std::array::from_fn(|task| {
                    self.0[task].binary_search(names[task].as_ref()?).ok()
                }),
            })
            .collect()
    }
}

fn annotation(analysis: &Analysis) -> Annotation {
    let mut annotation = Annotation::new();
    add_syntax(&mut annotation, analysis);
    if !analysis.extras.signals.is_empty() {
        add_signals(&mut annotation, analysis);
    }
    annotation
}

fn add_syntax(annotation: &mut Annotation, analysis: &Analysis) {
    for sentence in syntax::sentences(analysis) {
        for (index, word) in sentence.iter().enumerate() {
            let mut tags = PerTask::default();
            tags[Task::PartOfSpeech as usize] = word.tag.map(str::to_owned);
            if let Some(Dependency { head, relation }) = word.arc {
                tags[Task::Function as usize] = Some(relation.to_owned());
                tags[Task::HeadPosition as usize] = Some(head_position(index + 1, head));
            }
            annotation.insert(word.start, tags);
        }
    }
}

/// Words count from 1, and the head 0 is the root, as in CoNLL-U.
fn head_position(word: usize, head: usize) -> String {
    if head == 0 {
        return "root".into();
    }
    let is_ahead = head >= word;
    format!("{is_ahead}{}", bucket(head.abs_diff(word)))
}

fn add_signals(annotation: &mut Annotation, analysis: &Analysis) {
    for offset in words::token_starts(&analysis.document) {
        annotation.entry(offset).or_default()[Task::Signal as usize] = Some("none".into());
    }
    // Short signals say the most, so they go last and overwrite the long ones.
    let mut signals: Vec<&StoredSignal> = analysis.extras.signals.iter().collect();
    signals.sort_by_key(|signal| std::cmp::Reverse(signal.tokens.len()));
    for signal in signals {
        for token in &signal.tokens {
            annotation.entry(token.start).or_default()[Task::Signal as usize] =
                Some(signal.kind.clone());
        }
    }
}

/// A tagger for each task that has at least two tags in the treebank.
pub struct AuxiliaryHeads(Vec<Tagger>);

struct Tagger {
    task: Task,
    output: Linear,
}

impl AuxiliaryHeads {
    pub fn new(
        vars: VarBuilder<'_>,
        backend: &Backend,
        encoder_width: usize,
        tag_sets: &TagSets,
    ) -> Result<Self> {
        let mut taggers = Vec::new();
        for (task, tags) in Task::ALL.into_iter().zip(&tag_sets.0) {
            if tags.len() > 1 {
                let output = Linear::new(vars.pp(task.name()), backend, encoder_width, tags.len())?;
                taggers.push(Tagger { task, output });
            }
        }
        Ok(Self(taggers))
    }

    /// One for each task that these words have tags for.
    pub fn losses(
        &self,
        context: &mut ForwardContext<'_>,
        words: &[TaggedWord],
        text: &EncodedText,
    ) -> Result<Vec<Tensor>> {
        let mut losses = Vec::new();
        for tagger in &self.0 {
            losses.extend(tagger.loss(context, words, text)?);
        }
        Ok(losses)
    }
}

impl Tagger {
    /// A word is tagged from its first subword.
    fn loss(
        &self,
        context: &mut ForwardContext<'_>,
        words: &[TaggedWord],
        text: &EncodedText,
    ) -> Result<Option<Tensor>> {
        let mut first_subwords = Vec::new();
        let mut gold = Vec::new();
        for word in words {
            if let Some(tag) = word.tags[self.task as usize] {
                first_subwords
                    .push(covering(&text.subwords, &(word.offset..word.offset + 1)).start);
                gold.push(tag);
            }
        }
        if gold.is_empty() {
            return Ok(None);
        }
        let scores = context
            .backend
            .rows(&self.output.forward(&text.states)?, first_subwords)?;
        context
            .cross_entropy(self.task.name(), &scores, &gold)
            .map(Some)
    }
}
