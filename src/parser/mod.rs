//! Parsers: each joins a scorer to a decoder.

pub(crate) mod chart;
mod combined;
pub(crate) mod gold;
mod graph;
pub(crate) mod linear;
pub(crate) mod parsed;
pub(crate) mod scene;
pub(crate) mod sentence_first;
mod shift_reduce;
#[cfg(test)]
mod tests;
mod two_stage;
mod votes;

use std::path::Path;

use self::parsed::{Parsed, Segmented};
use self::scene::Scene;
use crate::error::{Error, Result, invalid};
use crate::limits::Limits;
use crate::linear::model::Model;
use crate::linear::settings::Method;
use crate::linear::syntax;
use crate::linear::text::Text;
use crate::model::algorithm::{Algorithm, Head};
use crate::model::confidence::Extents;
use crate::model::folder;
use crate::model::network::Network;
use crate::model::summary::Summary;
use crate::nn::backend::{Backend, Device};
use crate::nn::cpu::pack::Number;
use crate::nn::pretrained::OnDownload;
use crate::text::paragraphs::Paragraphs;
use crate::text::{Document, language};
use crate::tree::Analysis;

/// How a [`Parser`] runs. Start from the default and set fields.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// `None` is the model's own default.
    pub algorithm: Option<Algorithm>,
    /// Where the network runs.
    pub device: Device,
    /// What separates paragraphs in plain text.
    pub paragraphs: Paragraphs,
    /// Run the encoder in f32 on a CPU too, as GPUs always do. It is several times slower than int8.
    pub full_precision: bool,
    /// Build a tree for each sentence, and none above.
    pub sentences: bool,
    /// The longest text that is parsed, in bytes. `None` is 6 MB, about a million words.
    pub max_text: Option<usize>,
}

enum Scorers {
    Neural(Box<Network>),
    Linear(Box<Model>),
}

/// A document as the scorers see it.
enum Reading<'a> {
    Neural(Scene<'a>),
    Linear(&'a Model, Text),
}

/// A loaded model, ready to parse. It can be shared between threads, and uses the current rayon pool.
pub struct Parser {
    scorers: Scorers,
    summary: Summary,
    algorithm: Algorithm,
    options: Options,
}

impl std::fmt::Debug for Parser {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.debug_struct("Parser")
            .field("algorithm", &self.algorithm)
            .finish_non_exhaustive()
    }
}

impl Parser {
    /// Loads the built-in English model, `small`, with default options.
    pub fn new() -> Result<Self> {
        Self::load("small", &Options::default())
    }

    /// Loads a built-in model by name, or a model's folder. A model that does not hold its encoder downloads it once.
    pub fn load(model: impl AsRef<Path>, options: &Options) -> Result<Self> {
        Self::load_reporting(model.as_ref(), options, |_, _, _| {})
    }

    pub(crate) fn load_reporting(
        model: &Path,
        options: &Options,
        progress: OnDownload,
    ) -> Result<Self> {
        let summary = Summary::read(model)?;
        let algorithm = options.algorithm.unwrap_or(summary.default_parser);
        if !summary.parsers.contains_key(&algorithm) {
            let has: Vec<_> = summary.parsers.keys().map(Algorithm::to_string).collect();
            let (model, has) = (model.display(), has.join(", "));
            return Err(Error::Model(format!(
                "the model {model} has no {algorithm} parser; it has {has}"
            )));
        }
        let scorers = match summary.method {
            Method::Neural => {
                let backend = Backend::new(
                    options.device,
                    (!options.full_precision).then_some(Number::Int8),
                )?;
                Scorers::Neural(folder::load(model, backend, progress)?.into())
            }
            _ if options.device.allows_cpu() => Scorers::Linear(Model::open(model)?.into()),
            method => {
                return Err(Error::Device(format!(
                    "{}: {method} runs on the CPU only",
                    model.display()
                )));
            }
        };
        Ok(Self {
            scorers,
            summary,
            algorithm,
            options: options.clone(),
        })
    }

    /// Plain text as a document with its paragraphs, for [`Self::reparse`] or [`Self::best`].
    pub fn read(&self, text: &str) -> Result<Analysis> {
        if text.contains('\0') {
            return Err(invalid!("it holds a NUL character, which is not text"));
        }
        Ok(Document::plain(text, self.options.paragraphs).into())
    }

    /// Finds the EDUs of plain text and the tree over them.
    pub fn parse(&self, text: &str) -> Result<Analysis> {
        self.reparse(&Document::plain(text, self.options.paragraphs).into())
    }

    /// Finds the EDUs, sentences and paragraphs of plain text, and no tree.
    pub fn segment(&self, text: &str) -> Result<Analysis> {
        self.resegment(&Document::plain(text, self.options.paragraphs).into())
    }

    /// Builds a new tree for a document, keeping the EDUs, sentences and paragraphs that it has.
    pub fn reparse(&self, input: &Analysis) -> Result<Analysis> {
        let (analysis, extents, reading) = self.look_at(input)?;
        let parsed = match reading {
            Reading::Neural(scene) => scene.parse(self.algorithm),
            Reading::Linear(model, text) => linear::parse(model, &text, self.algorithm),
        };
        Ok(self.finish(analysis, &extents, parsed?))
    }

    /// As [`Self::reparse`], but the `count` most probable trees, best first, each with its
    /// [probability](Analysis::probability). It needs [`Algorithm::Chart`].
    pub fn best(&self, input: &Analysis, count: usize) -> Result<Vec<Analysis>> {
        if self.algorithm != Algorithm::Chart {
            return Err(Error::Model(format!(
                "{} gives one tree; only the chart parser ranks several",
                self.algorithm
            )));
        }
        let (analysis, extents, reading) = self.look_at(input)?;
        let trees = match reading {
            Reading::Neural(scene) => chart::best(&scene, count, self.options.sentences),
            Reading::Linear(model, text) => {
                linear::best(model, &text, count, self.options.sentences)
            }
        };
        let ranked = |(rank, (parsed, log_probability))| {
            let mut analysis = self.finish(analysis.clone(), &extents, parsed);
            analysis.extras.candidate = Some((rank + 1, log_probability));
            analysis
        };
        Ok(trees?
            .into_iter()
            .take(count)
            .enumerate()
            .map(ranked)
            .collect())
    }

    /// The input with its EDUs and without a tree, how sure those are, and what a tree can be built from.
    fn look_at(&self, input: &Analysis) -> Result<(Analysis, Extents, Reading<'_>)> {
        let document = self.admit(input)?.clone();
        Ok(match &self.scorers {
            Scorers::Neural(network) => {
                let (Segmented { document, extents }, scene) = Scene::read(network, document)?;
                (
                    carried_over(input, document),
                    extents,
                    Reading::Neural(scene),
                )
            }
            Scorers::Linear(model) => {
                let (Segmented { document, extents }, text) = linear::read(model, document)?;
                let mut analysis = carried_over(input, document);
                analysis.extras.syntax =
                    syntax::annotation(&model.tables, &text.words, &analysis.document);
                (analysis, extents, Reading::Linear(model, text))
            }
        })
    }

    fn finish(&self, mut analysis: Analysis, extents: &Extents, mut parsed: Parsed) -> Analysis {
        if self.options.sentences {
            parsed = parsed.by_sentence(&analysis.document.positions());
        }
        let ((tree, evidence), calibration) = (
            parsed.finished(extents),
            &self.summary.parsers[&self.algorithm],
        );
        let confidence = |evidence| (calibration.confidence(evidence) * 1e3).round() as f32 / 1e3;
        analysis.tree = Some(tree);
        analysis.extras.confidence = evidence.iter().map(confidence).collect();
        analysis.extras.unranked = match &self.scorers {
            Scorers::Neural(network) => network
                .config
                .heads
                .iter()
                .all(|head| matches!(head, Head::Shapes | Head::Arcs | Head::TreeArcs)),
            Scorers::Linear(model) => !model.config.ranked,
        };
        analysis
    }

    /// As [`Self::reparse`], without a tree.
    pub fn resegment(&self, input: &Analysis) -> Result<Analysis> {
        let Scorers::Neural(network) = &self.scorers else {
            return Ok(self.look_at(input)?.0);
        };
        let mut document = self.admit(input)?.clone();
        if !document.is_segmented() {
            let (pieces, states) = network.read(&document)?;
            network
                .boundaries
                .complete(&mut network.run(), &mut document, &pieces, &states)?;
        }
        Ok(carried_over(input, document))
    }

    /// A warning if the text is plainly not in a language that the model was trained on.
    pub fn language_warning(&self, text: &str) -> Option<String> {
        let languages = &self.summary.about.languages;
        let found = language::foreign(text, languages)?;
        Some(format!(
            "this looks like {found}, and the model is for {}; expect a poor result",
            languages.join(", ")
        ))
    }

    fn admit<'a>(&self, input: &'a Analysis) -> Result<&'a Document> {
        let limits = Limits {
            max_text: self.options.max_text.unwrap_or(Limits::USUAL.max_text),
            ..Limits::USUAL
        };
        limits.check_text(input.text().len())?;
        if input.text().trim().is_empty() {
            Err(invalid!("it has no text"))
        } else {
            Ok(&input.document)
        }
    }
}

/// A new analysis of the input's text, with what does not depend on its tree.
fn carried_over(input: &Analysis, document: Document) -> Analysis {
    let mut analysis = Analysis::from(document);
    analysis.extras.conllu.clone_from(&input.extras.conllu);
    analysis.extras.source.clone_from(&input.extras.source);
    analysis
}
