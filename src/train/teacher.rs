//! Distillation: a finished model gives soft targets beside the annotators' answers, and parses
//! texts that have no trees.

use std::collections::HashSet;

use super::example::Example;
use super::leaks::{KnownTexts, Leaks, letters};
use super::loss::Objective;
use super::recipe::{TeacherRecipe, Training};
use crate::error::{Result, invalid};
use crate::formats::sources::{self, Reader};
use crate::hub::OnDownload;
use crate::model::algorithm::Algorithm;
use crate::model::folder::{ModelFiles, locate};
use crate::model::labels::Labels;
use crate::neural::distillation::Distillation;
use crate::neural::load;
use crate::neural::model::NeuralModel;
use crate::nn::backend::Backend;
use crate::nn::kernels::pack::Number;
use crate::parse::model::{Encoding, Model};
use crate::text::paragraphs::Paragraphs;
use crate::text::{Document, words};
use crate::tree::Analysis;

/// Short texts are joined until they have this many words, so that a step on them teaches as much
/// as one on a document.
const WORDS_IN_A_STEP: usize = 700;

pub struct Teacher<'a> {
    model: NeuralModel,
    parser: Algorithm,
    recipe: &'a TeacherRecipe,
}

impl<'a> Teacher<'a> {
    /// `backend` and `labels` are the student's. A model of several treebanks teaches its default one.
    pub fn open(
        recipe: &'a TeacherRecipe,
        backend: &Backend,
        labels: &Labels,
        on_download: OnDownload,
    ) -> Result<Self> {
        let location = locate(&recipe.model, on_download)?;
        let files = ModelFiles::find(&location)?;
        let network = load::network(files, backend.with_number(Number::Int8), on_download)?;
        let treebank = &network.config.treebanks[0];
        if treebank.labels != *labels {
            return Err(invalid!(
                "the teacher {} has other relations than the treebank",
                recipe.model.display()
            ));
        }
        Ok(Self {
            parser: treebank
                .default_parser
                .expect("a config is checked to have one"),
            model: NeuralModel::new(network, 0)?,
            recipe,
        })
    }

    /// What the student's run on this example needs: the teacher's probabilities for every
    /// decision.
    pub fn teach(&self, example: &Example, training: &Training) -> Result<Distillation> {
        let mut context = self.model.heads.inference();
        context.distillation = Distillation::teacher(self.recipe.temperature);
        let objective = Objective {
            encoder: &self.model.encoder,
            heads: &self.model.heads,
            auxiliary: None,
            signals: None,
            training,
        };
        objective.loss(&mut context, std::slice::from_ref(example))?;
        Ok(context.distillation.into_student(self.recipe.share))
    }

    /// The recipe's further texts, with the teacher's trees. Any annotation that they have is not
    /// used.
    pub fn label_texts(
        &self,
        dev: &[Analysis],
        leaks: Leaks,
        warn: &mut dyn FnMut(String),
    ) -> Result<Vec<Analysis>> {
        let mut documents = self.read_texts(warn)?;
        if leaks == Leaks::Prevented {
            leave_out_dev_texts(&mut documents, dev, warn);
        }
        let texts = join_short_texts(documents);
        texts.iter().map(|text| self.parse(text)).collect()
    }

    /// Each text comes once.
    fn read_texts(&self, warn: &mut dyn FnMut(String)) -> Result<Vec<Document>> {
        let mut seen = HashSet::new();
        let mut documents = Vec::new();
        for path in &self.recipe.texts {
            for analysis in Reader::default().read_all(&sources::find(path, None)?, warn) {
                let document = analysis?.document;
                if seen.insert(letters(&document.text)) {
                    documents.push(document);
                }
            }
        }
        Ok(documents)
    }

    fn parse(&self, text: &str) -> Result<Analysis> {
        let Encoding {
            mut analysis,
            tree_builder,
            ..
        } = self.model.encode(Document::plain(text, Paragraphs::Auto))?;
        let parsed = tree_builder.parse(self.parser)?;
        analysis.tree = Some(
            parsed
                .tree
                .flattened_within_outline(&analysis.document.positions()),
        );
        Ok(analysis)
    }
}

fn leave_out_dev_texts(
    documents: &mut Vec<Document>,
    dev: &[Analysis],
    warn: &mut dyn FnMut(String),
) {
    let held_out = KnownTexts::new(dev);
    let leaked: Vec<Document> = documents
        .extract_if(.., |document| held_out.overlap(&document.text))
        .collect();
    if let Some(example) = leaked.first() {
        warn(format!(
            "left out {} of the teacher's texts that share a passage with the dev set, such as {}",
            leaked.len(),
            example.id
        ));
    }
}

fn join_short_texts(documents: Vec<Document>) -> Vec<String> {
    let mut texts = Vec::new();
    let mut joined = String::new();
    let mut word_count = 0;
    for Document { text, edus, .. } in documents {
        word_count += text.split_whitespace().count();
        // A file with EDUs is from a treebank, whose text is tokenised.
        joined += &if edus.is_some() {
            words::detokenised(&text)
        } else {
            text
        };
        joined += "\n\n";
        if word_count >= WORDS_IN_A_STEP {
            texts.push(std::mem::take(&mut joined));
            word_count = 0;
        }
    }
    if word_count > 0 {
        texts.push(joined);
    }
    texts
}
