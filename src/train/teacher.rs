//! Distillation: a finished model answers beside the annotators, and parses texts that have no trees.

use std::collections::HashSet;

use super::example::Example;
use super::loss::Loss;
use super::recipe::{Schedule, TeacherRecipe};
use crate::error::{Result, invalid};
use crate::formats::sources::{self, Reader};
use crate::model::folder;
use crate::model::labels::Labels;
use crate::model::lesson::Lesson;
use crate::model::network::Network;
use crate::nn::backend::Backend;
use crate::nn::cpu::pack::Number;
use crate::nn::pretrained::OnDownload;
use crate::parser::scene::Scene;
use crate::text::paragraphs::Paragraphs;
use crate::text::{Document, words};
use crate::tree::Analysis;

/// Short texts are joined up to this many words, so that a step on them teaches as much as one on a document.
const WORDS_IN_A_STEP: usize = 700;

pub struct Teacher<'a> {
    network: Network,
    recipe: &'a TeacherRecipe,
}

impl<'a> Teacher<'a> {
    pub fn open(
        recipe: &'a TeacherRecipe,
        backend: &Backend,
        labels: &Labels,
        progress: OnDownload,
    ) -> Result<Self> {
        let backend = Backend::on(backend.device.clone(), backend.tuned.map(|_| Number::Int8));
        let network = folder::load(&recipe.model, backend, progress)?;
        if network.config.labels != *labels {
            return Err(invalid!(
                "the teacher {} has other relations than the treebank",
                recipe.model.display()
            ));
        }
        Ok(Self { network, recipe })
    }

    /// The recipe's further texts, as the teacher parses them. Their own annotation is not used, and none may be in
    /// `dev`.
    pub fn parse_texts(
        &self,
        dev: &[Analysis],
        warn: &mut dyn FnMut(String),
    ) -> Result<Vec<Analysis>> {
        let letters = |text: &str| {
            text.chars()
                .filter(|c| c.is_alphanumeric())
                .collect::<String>()
        };
        let (held_out, mut seen): (HashSet<_>, _) = (
            dev.iter().map(|gold| letters(gold.text())).collect(),
            HashSet::new(),
        );
        let mut texts = vec![(String::new(), 0)];
        for path in &self.recipe.texts {
            for read in Reader::default().read_all(&sources::find(path, None)?, warn) {
                let Document { id, text, edus, .. } = read?.document;
                if held_out.contains(&letters(&text)) {
                    return Err(invalid!(
                        "{}: {id} is in the dev set, and must not be trained on",
                        path.display()
                    ));
                } else if !seen.insert(letters(&text)) {
                    continue;
                }
                texts.extend(
                    texts
                        .last()
                        .filter(|last| last.1 >= WORDS_IN_A_STEP)
                        .map(|_| (String::new(), 0)),
                );
                let (joined, count) = texts.last_mut().expect("there is always one to fill");
                *count += text.split_whitespace().count();
                *joined += &format!(
                    "{}\n\n",
                    if edus.is_some() {
                        words::detokenised(&text)
                    } else {
                        text
                    }
                );
            }
        }
        let parse = |(text, _): (String, usize)| {
            let (segmented, scene) =
                Scene::read(&self.network, Document::plain(&text, Paragraphs::Auto))?;
            let tree = scene
                .parse(self.network.config.default_parser)?
                .tree
                .flattened();
            Ok(Analysis {
                tree: Some(tree),
                ..segmented.document.into()
            })
        };
        texts
            .into_iter()
            .filter(|text| text.1 > 0)
            .map(parse)
            .collect()
    }

    /// Its answers to all that the student will be asked about this example.
    pub fn lesson(&self, example: &Example, schedule: &Schedule) -> Result<Lesson> {
        let mut run = self.network.run();
        run.lesson = Lesson::record(self.recipe.temperature, self.recipe.share);
        Loss::of(&self.network, None, &mut run, example, schedule)?;
        run.lesson.recording = None;
        Ok(run.lesson)
    }
}
