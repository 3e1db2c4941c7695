//! One teacher reads one document. Its encoder runs once, for the tree and the soft targets alike.

use super::answer::{AnswerFile, from_json};
use crate::error::Result;
use crate::formats::Format;
use crate::model::algorithm::Algorithm;
use crate::model::calibration::Calibration;
use crate::neural::distillation::{Distillation, SoftTargets};
use crate::neural::heads::auxiliary::TagSets;
use crate::neural::model::NeuralModel;
use crate::neural::text_encoder::EncodedText;
use crate::parse::model::Model;
use crate::parse::parsed::FinishedTree;
use crate::text::Document;
use crate::train::example::{Annotations, Example};
use crate::train::loss::Objective;
use crate::train::recipe::Training;
use crate::tree::Analysis;

pub struct Teacher<'a> {
    pub model: NeuralModel,
    pub parser: Algorithm,
    pub calibration: Calibration,
    pub temperature: f32,
    /// The student's.
    pub training: &'a Training,
}

impl Teacher<'_> {
    /// Answers with its own tree, and its probabilities for the decisions in that.
    pub fn label(&self, document: &Document, file: &AnswerFile) -> Result<()> {
        let text = self.model.encoder.encode(document)?;
        let json = self.parse(document, &text)?.write(Format::Jsonl)?;
        // The targets must be for the tree as the student will read it.
        let targets = self.soft_targets(&from_json(json.as_bytes())?, &text)?;
        file.write(Some(&json), &targets)
    }

    /// Answers with its probabilities for the decisions in a given tree.
    pub fn score(&self, analysis: &Analysis, file: &AnswerFile) -> Result<()> {
        let text = self.model.encoder.encode(&analysis.document)?;
        file.write(None, &self.soft_targets(analysis, &text)?)
    }

    fn parse(&self, document: &Document, text: &EncodedText) -> Result<Analysis> {
        let signals = self.model.signals.as_ref();
        let encoding = self
            .model
            .segment_and_pool(document.clone(), text, signals)?;
        let mut analysis = encoding.analysis;
        let FinishedTree { tree, features } = encoding
            .tree_builder
            .parse(self.parser)?
            .finish(&analysis.document.positions(), &encoding.edu_probabilities);
        if let Some(finder) = &encoding.signal_finder {
            analysis.extras.signals = finder.find(&tree)?;
        }
        let confidences = features
            .iter()
            .map(|edu| self.calibration.confidence(edu) as f32);
        analysis.extras.confidence = confidences.collect();
        analysis.extras.unranked = !self.model.predicts_ranks();
        analysis.tree = Some(tree);
        Ok(analysis)
    }

    /// For each section that the student will train on. The teacher runs the student's own losses,
    /// which record what it predicts.
    fn soft_targets(&self, analysis: &Analysis, text: &EncodedText) -> Result<Vec<SoftTargets>> {
        let objective = Objective {
            encoder: &self.model.encoder,
            heads: &self.model.heads,
            auxiliary: None,
            signals: None,
            training: self.training,
        };
        let annotations = Annotations {
            tag_sets: &TagSets::default(),
            signals: None,
        };
        let mut sections = Vec::new();
        for example in Example::sections_of(analysis, annotations, self.training.longest) {
            let bytes = example.start..example.start + example.document.text.len();
            let mut context = self.model.heads.inference();
            context.distillation = Distillation::teacher(self.temperature);
            objective.terms(&mut context, &example, &text.slice(bytes)?)?;
            sections.push(context.distillation.into_recorded());
        }
        Ok(sections)
    }
}
