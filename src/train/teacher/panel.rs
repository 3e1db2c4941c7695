//! A recipe's teachers. The first builds the trees, and all give their probabilities.

use std::path::{Path, PathBuf};

use rayon::prelude::*;

use super::answer::AnswerFile;
use super::reading::Teacher;
use super::texts;
use crate::error::{Result, invalid};
use crate::formats::Format;
use crate::hub::OnDownload;
use crate::model::folder::{ModelFiles, locate};
use crate::model::labels::Labels;
use crate::neural::config::Config;
use crate::neural::model::NeuralModel;
use crate::neural::{load, signals};
use crate::nn::backend::Backend;
use crate::nn::kernels::pack::Number;
use crate::text::Document;
use crate::train::event::{Event, Report, reporting_warnings};
use crate::train::recipe::{Recipe, TeacherRecipe};
use crate::tree::Analysis;

/// Progress is reported, and a run can be stopped, after this many documents.
const DOCUMENTS_BETWEEN_REPORTS: usize = 100;

pub struct Panel<'a> {
    recipe: &'a Recipe,
    teaching: &'a TeacherRecipe,
    members: Vec<Member>,
    backend: Backend,
    on_download: OnDownload,
}

/// A teacher, which is loaded only if an answer is missing.
struct Member {
    location: PathBuf,
    /// All of it and of the recipe that its answers depend on.
    identity: String,
}

/// A document with a tree, and each teacher's answer to it.
pub struct TaughtDocument {
    pub analysis: Analysis,
    pub answers: Vec<AnswerFile>,
}

/// What a teacher is asked about, and where its answer belongs.
struct Question<'a, T> {
    subject: &'a T,
    file: AnswerFile,
}

impl<'a> Panel<'a> {
    /// `None` if the recipe has no teacher. `backend` and `labels` are the student's. A model of
    /// several treebanks teaches its default one.
    pub fn open(
        recipe: &'a Recipe,
        backend: &Backend,
        labels: &Labels,
        on_download: OnDownload,
    ) -> Result<Option<Self>> {
        let Some(teaching) = &recipe.teacher else {
            return Ok(None);
        };
        let settings = format!("{} {}", teaching.temperature, recipe.training.longest);
        let members = teaching
            .models()
            .map(|model| Member::find(model, labels, &settings, on_download))
            .collect::<Result<_>>()?;
        Ok(Some(Self {
            recipe,
            teaching,
            members,
            backend: backend.with_number(Number::Int8),
            on_download,
        }))
    }

    /// The treebank's documents, with the teachers' probabilities for their gold trees.
    pub fn score(&self, gold: &[Analysis], report: Report<'_>) -> Result<Vec<TaughtDocument>> {
        let mut documents: Vec<TaughtDocument> = gold
            .iter()
            .map(|analysis| TaughtDocument {
                analysis: analysis.clone(),
                answers: Vec::new(),
            })
            .collect();
        for member in &self.members {
            self.add_answers(member, &mut documents, report)?;
        }
        Ok(documents)
    }

    /// The recipe's further texts, with the first teacher's trees and signals.
    pub fn label_texts(&self, dev: &[Analysis], report: Report<'_>) -> Result<Vec<TaughtDocument>> {
        let texts = reporting_warnings(report, |warn| {
            texts::read(&self.teaching.texts, dev, self.recipe.leaks, warn)
        })?;
        let first = &self.members[0];
        let question = |text| Question {
            subject: text,
            file: self.file(first, &describe_text(text)),
        };
        let questions: Vec<_> = texts.iter().map(question).collect();
        self.ask(first, &questions, Teacher::label, report)?;

        let mut documents = Vec::new();
        for Question { file, .. } in questions {
            documents.push(TaughtDocument {
                analysis: file.analysis()?,
                answers: vec![file],
            });
        }
        keep_most_confident(&mut documents, self.teaching.keep);
        for member in &self.members[1..] {
            self.add_answers(member, &mut documents, report)?;
        }
        Ok(documents)
    }

    fn add_answers(
        &self,
        member: &Member,
        documents: &mut [TaughtDocument],
        report: Report<'_>,
    ) -> Result<()> {
        let mut questions = Vec::new();
        for TaughtDocument { analysis, answers } in documents {
            let file = self.file(member, &analysis.write(Format::Jsonl)?);
            answers.push(file.clone());
            questions.push(Question {
                subject: &*analysis,
                file,
            });
        }
        self.ask(member, &questions, Teacher::score, report)
    }

    fn file(&self, member: &Member, subject: &str) -> AnswerFile {
        let folder = self.teaching.answers.as_deref();
        let folder = folder.expect("a run gives it a default");
        AnswerFile::new(folder, &[&member.identity, subject])
    }

    /// Has the teacher `answer` those questions that it has not answered before.
    fn ask<T: Sync>(
        &self,
        member: &Member,
        questions: &[Question<'_, T>],
        answer: impl Fn(&Teacher<'a>, &T, &AnswerFile) -> Result<()> + Sync,
        report: Report<'_>,
    ) -> Result<()> {
        let is_open = |question: &&Question<'_, T>| !question.file.exists();
        let open: Vec<_> = questions.iter().filter(is_open).collect();
        if open.is_empty() {
            return Ok(());
        }
        let teacher = self.load(member)?;
        let mut left = open.len();
        for chunk in open.chunks(DOCUMENTS_BETWEEN_REPORTS) {
            report(Event::Stage(format!(
                "the teacher {} has {left} of {} documents left to read",
                member.location.display(),
                questions.len()
            )))?;
            chunk
                .par_iter()
                .with_max_len(1)
                .try_for_each(|question| answer(&teacher, question.subject, &question.file))?;
            left -= chunk.len();
        }
        Ok(())
    }

    fn load(&self, member: &Member) -> Result<Teacher<'a>> {
        let files = ModelFiles::find(&member.location)?;
        let network = load::network(files, self.backend.clone(), self.on_download)?;
        let treebank = &network.config.treebanks[0];
        let parser = treebank
            .default_parser
            .expect("a config is checked to have one");
        let Some(calibration) = treebank.parsers.get(&parser).cloned() else {
            return Err(invalid!(
                "the teacher {} lacks its default parser",
                files.name().display()
            ));
        };
        let signals = signals::file::load(files, &network)?;
        let mut model = NeuralModel::new(network, 0)?;
        model.signals = signals;
        Ok(Teacher {
            model,
            parser,
            calibration,
            temperature: self.teaching.temperature,
            training: &self.recipe.training,
        })
    }
}

impl Member {
    fn find(
        model: &Path,
        labels: &Labels,
        settings: &str,
        on_download: OnDownload,
    ) -> Result<Self> {
        let location = locate(model, on_download)?;
        let files = ModelFiles::find(&location)?;
        let config = files.config(Config::parse)?;
        let treebank = &config.treebanks[0];
        if treebank.labels != *labels {
            return Err(invalid!(
                "the teacher {} has other relations than the treebank",
                model.display()
            ));
        }
        let signals = files.signals()?;
        let identity = serde_json::json!([
            files.weights_checksum()?,
            signals.as_ref().and_then(|head| head.checksum()),
            config.network,
            treebank.default_parser,
            treebank.mixture,
            treebank.parsers,
            settings,
        ]);
        Ok(Self {
            identity: identity.to_string(),
            location,
        })
    }
}

/// All that a parse of it depends on.
fn describe_text(text: &Document) -> String {
    let Document {
        paragraphs,
        sentences,
        tokens,
        outline,
        unbreakable,
        ..
    } = text;
    format!(
        "{paragraphs:?} {sentences:?} {tokens:?} {outline:?} {unbreakable:?} {}",
        text.text
    )
}

/// Keeps the fraction of the documents whose EDUs have the highest mean confidence, in their order.
fn keep_most_confident(documents: &mut Vec<TaughtDocument>, fraction: f64) {
    let mean_confidence = |document: &TaughtDocument| {
        let confidences = &document.analysis.extras.confidence;
        confidences.iter().sum::<f32>() / confidences.len() as f32
    };
    let mut means: Vec<f32> = documents.iter().map(mean_confidence).collect();
    means.sort_by(f32::total_cmp);
    let kept = (fraction * means.len() as f64).ceil() as usize;
    if let Some(&lowest) = means.get(means.len() - kept) {
        documents.retain(|document| mean_confidence(document) >= lowest);
    }
}
