//! All that a run learns from: its examples, how often it sees each, and what teachers add.

use super::corpus::Corpus;
use super::event::Report;
use super::example::{Annotations, Example};
use super::recipe::Recipe;
use super::sampling::{Batch, Sampler, TreebankSize};
use super::teacher::{Panel, StoredTargets, TaughtDocument};
use crate::error::Result;
use crate::neural::distillation::Distillation;
use crate::tree::Analysis;

pub struct TrainingSet {
    /// Those of each treebank in turn, and then the model-labelled ones.
    pub examples: Vec<Example>,
    /// How many are from treebanks.
    pub gold_examples: usize,
    pub sampler: Sampler,
    /// The teacher's texts with its trees.
    pub model_labelled: Vec<Analysis>,
    /// One for each example, or none without a teacher.
    targets: Vec<StoredTargets>,
}

impl TrainingSet {
    pub fn new(recipe: &Recipe, corpora: &[Corpus], annotations: Annotations<'_>) -> Self {
        let by_treebank: Vec<Vec<Example>> = corpora
            .iter()
            .map(|corpus| Example::all_of(&corpus.train, annotations, recipe.training.longest))
            .collect();
        let sampler = sampler(recipe, by_treebank.iter().map(Vec::as_slice));
        let examples: Vec<Example> = by_treebank.into_iter().flatten().collect();
        Self {
            gold_examples: examples.len(),
            examples,
            sampler,
            model_labelled: Vec::new(),
            targets: Vec::new(),
        }
    }

    /// A recipe with a teacher has one treebank, so each example is a batch.
    pub fn taught(
        recipe: &Recipe,
        corpus: &Corpus,
        annotations: Annotations<'_>,
        panel: &Panel<'_>,
        report: Report<'_>,
    ) -> Result<Self> {
        let gold = panel.score(&corpus.train, report)?;
        let labelled = panel.label_texts(&corpus.dev, report)?;

        let sections = |documents| taught_sections(documents, annotations, recipe.training.longest);
        let mut all = sections(&gold);
        let gold_examples = all.len();
        all.extend(sections(&labelled));
        let (examples, targets): (Vec<_>, Vec<_>) = all.into_iter().unzip();

        let mut sampler = sampler(recipe, [&examples[..]].into_iter());
        let repeats = recipe
            .teacher
            .as_ref()
            .map_or(1, |teacher| teacher.gold_repeats);
        sampler.repeat(0..gold_examples, repeats - 1);
        Ok(Self {
            examples,
            gold_examples,
            sampler,
            model_labelled: labelled.into_iter().map(|text| text.analysis).collect(),
            targets,
        })
    }

    /// The part that the network plays in a step on this batch.
    pub fn distillation(&self, recipe: &Recipe, batch: &Batch) -> Result<Distillation> {
        let Some(teacher) = &recipe.teacher else {
            return Ok(Distillation::Off);
        };
        Ok(Distillation::Student {
            weight: teacher.share,
            teachers: self.targets[batch.examples.start].load()?,
        })
    }
}

fn taught_sections(
    documents: &[TaughtDocument],
    annotations: Annotations<'_>,
    max_edus: usize,
) -> Vec<(Example, StoredTargets)> {
    let mut all = Vec::new();
    for TaughtDocument { analysis, answers } in documents {
        let sections = Example::sections_of(analysis, annotations, max_edus);
        for (section, example) in sections.into_iter().enumerate() {
            let files = answers.clone();
            all.push((example, StoredTargets { files, section }));
        }
    }
    all
}

/// Without a list of treebanks, each example is a step.
fn sampler<'a>(recipe: &Recipe, by_treebank: impl Iterator<Item = &'a [Example]>) -> Sampler {
    let training = &recipe.training;
    let treebanks = recipe.all_treebanks().iter().zip(by_treebank);
    let sizes: Vec<TreebankSize> = treebanks
        .map(|(data, examples)| TreebankSize {
            examples: examples.iter().map(Example::edu_count).collect(),
            weight: data.weight.unwrap_or(1.0),
        })
        .collect();
    let min_edus = if recipe.treebanks.is_empty() {
        0
    } else {
        training.shortest
    };
    Sampler::new(&sizes, min_edus, training.sampling_exponent)
}
