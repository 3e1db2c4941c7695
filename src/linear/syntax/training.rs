//! Trains the splitters, the tagger and the syntactic parser on a treebank's CoNLL-U annotation.

use std::ops::Range;

use rayon::prelude::*;

use super::gold::{self, GoldWord};
use super::sentences::{annotate_sentences, sentence_ranges};
use super::table_names::{CLUSTERS, DEPENDENCIES, SENTENCES, TAGS, WORDS};
use super::{clusters, parser, sentence_splitter, tagger, word_splitter};
use crate::error::Result;
use crate::formats::syntax::sentences as conllu_sentences;
use crate::linear::learners::epochs::Epochs;
use crate::linear::learners::perceptron;
use crate::linear::store::{Cases, NamedCases, Table, Tables, binary_outcomes};
use crate::linear::text::Text;
use crate::linear::word::Word;
use crate::text::align::{Alignment, ParagraphBreaks};
use crate::text::words::detokenised;
use crate::text::{Document, Level};
use crate::tree::Analysis;

const SPLITTER_EPOCHS: usize = 6;
const ANNOTATOR_EPOCHS: usize = 7;

/// Jackknifing deals the documents in turn into so many folds.
const FOLDS: usize = 2;

pub struct TrainedSyntax {
    /// Without annotation, there is no word splitter, tagger or parser among them.
    pub tables: Tables,
    /// Each document, analysed with such errors as the model will make on new text.
    pub texts: Vec<Text>,
}

pub fn train(treebank: &[Analysis], seed: u64) -> Result<TrainedSyntax> {
    let mut tables = Tables::new();

    let mut cuts = Cases::default();
    let mut documents = Vec::with_capacity(treebank.len());
    for analysis in treebank {
        documents.push(TrainingDocument::new(analysis, &mut cuts)?);
    }
    if !cuts.all.is_empty() {
        tables.insert(WORDS.into(), fit_splitter(cuts, seed));
    }

    let all_words: Vec<&[Word]> = documents
        .iter()
        .map(|document| &document.words[..])
        .collect();
    let cluster_table = clusters::train(&all_words);
    let mut sentence_starts = Cases::default();
    for document in &mut documents {
        clusters::assign(&cluster_table, &mut document.words);
        sentence_splitter::add_cases(&document.words, &document.sentences, &mut sentence_starts);
    }
    tables.insert(CLUSTERS.into(), cluster_table);
    tables.insert(SENTENCES.into(), fit_splitter(sentence_starts, seed));

    if let Some(table) = jackknife(Annotator::Tagger, &mut documents, seed) {
        tables.insert(TAGS.into(), table);
    }
    if let Some(table) = jackknife(Annotator::Parser, &mut documents, seed) {
        tables.insert(DEPENDENCIES.into(), table);
    }

    let texts = documents
        .into_iter()
        .map(|trained| Text::new(trained.words, &trained.document))
        .collect();
    Ok(TrainedSyntax { tables, texts })
}

struct TrainingDocument<'a> {
    document: Document,
    words: Vec<Word>,
    sentences: Vec<Range<usize>>,
    /// For each word.
    gold: Vec<GoldWord<'a>>,
}

impl<'a> TrainingDocument<'a> {
    /// If it has annotation, its cases for the word splitter are added to `cuts`.
    fn new(analysis: &'a Analysis, cuts: &mut Cases) -> Result<Self> {
        let document = as_written(&analysis.document).map_err(|error| error.at(analysis.id()))?;
        let conllu = conllu_sentences(analysis);
        let words = if conllu.is_empty() {
            word_splitter::split(&document, None, None)
        } else {
            word_splitter::gold_words(&document, cuts)
        };
        let sentences = sentence_ranges(&words, &document);
        Ok(Self {
            gold: gold::align(&conllu, &words, &sentences),
            document,
            words,
            sentences,
        })
    }
}

/// The document with its sentences marked, and spelt as users' texts are, not in spaced tokens.
fn as_written(document: &Document) -> Result<Document> {
    if document.tokens.is_none() {
        let text = detokenised(&document.text);
        let alignment = Alignment::new(&document.text, &text)?;
        return alignment.respell(document, text, ParagraphBreaks::Keep);
    }
    let mut marked = document.clone();
    if marked.sentences.is_none() {
        let positions = document.positions();
        let first_edus = positions.starts(Level::AcrossSentences);
        let offsets = first_edus.map(|edu| document.edu_ranges()[edu].start);
        marked.sentences = Some(offsets.collect());
    }
    Ok(marked)
}

fn fit_splitter(cases: Cases, seed: u64) -> Table {
    let epochs = Epochs {
        count: SPLITTER_EPOCHS,
        seed,
    };
    perceptron::fit_table(&cases.without_singletons(), binary_outcomes(), epochs)
}

/// A classifier that annotates a sentence's words, and whose output later ones learn from.
#[derive(Clone, Copy)]
enum Annotator {
    Tagger,
    Parser,
}

impl Annotator {
    fn empty_cases(self) -> NamedCases {
        match self {
            Self::Tagger => NamedCases::default(),
            Self::Parser => parser::empty_cases(),
        }
    }

    fn add_cases(self, document: &TrainingDocument<'_>, cases: &mut NamedCases) {
        for sentence in &document.sentences {
            let words = &document.words[sentence.clone()];
            let gold = &document.gold[sentence.clone()];
            match self {
                Self::Tagger => tagger::add_cases(words, gold, cases),
                Self::Parser => parser::add_cases(words, gold, cases),
            }
        }
    }

    fn annotate(self, table: &Table, document: &mut TrainingDocument<'_>) {
        let TrainingDocument {
            words, sentences, ..
        } = document;
        annotate_sentences(words, sentences, |sentence, first_word| match self {
            Self::Tagger => tagger::tag(table, sentence),
            Self::Parser => parser::parse(table, sentence, first_word),
        });
    }
}

/// Returns a table that is trained on all documents, or `None` if they give it no choice to learn.
///
/// Each fold is also annotated by a table that did not learn from it, so that later classifiers
/// train on the errors that they will meet in use.
fn jackknife(
    annotator: Annotator,
    documents: &mut [TrainingDocument<'_>],
    seed: u64,
) -> Option<Table> {
    let cases = FoldedCases::new(annotator, documents)?;
    let (full_table, held_out_tables) = rayon::join(
        || cases.fit(None, seed),
        || Vec::from_iter((0..FOLDS).map(|fold| cases.fit(Some(fold), seed))),
    );
    let numbered_documents = documents.par_iter_mut().enumerate();
    numbered_documents.for_each(|(number, document)| {
        let held_out_table = &held_out_tables[number % FOLDS];
        // It has learnt nothing if all the annotation is in this document's fold.
        let is_trained = held_out_table.index.len() > 0;
        let table = if is_trained {
            held_out_table
        } else {
            &full_table
        };
        annotator.annotate(table, document);
    });
    Some(full_table)
}

struct FoldedCases {
    cases: Cases,
    outcomes: Vec<String>,
    /// For each case.
    folds: Vec<usize>,
}

impl FoldedCases {
    /// `None` unless there are two or more outcomes.
    fn new(annotator: Annotator, documents: &[TrainingDocument<'_>]) -> Option<Self> {
        let mut named = annotator.empty_cases();
        let mut folds = Vec::new();
        for (number, document) in documents.iter().enumerate() {
            annotator.add_cases(document, &mut named);
            folds.resize(named.cases.all.len(), number % FOLDS);
        }
        if named.outcomes.len() < 2 {
            return None;
        }
        Some(Self {
            cases: named.cases.without_singletons(),
            outcomes: named.outcomes,
            folds,
        })
    }

    fn fit(&self, held_out_fold: Option<usize>, seed: u64) -> Table {
        let with_folds = self.cases.all.iter().zip(&self.folds);
        let kept = with_folds
            .filter(|&(_, &fold)| Some(fold) != held_out_fold)
            .map(|(case, _)| case);
        let epochs = Epochs {
            count: ANNOTATOR_EPOCHS,
            seed,
        };
        let weights = perceptron::fit(kept, self.cases.shape(self.outcomes.len()), epochs);
        Table::pruned(&self.cases.index, &weights, self.outcomes.clone())
    }
}
