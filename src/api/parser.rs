//! A loaded model, and the way of a text through it.

use std::path::Path;
use std::sync::Arc;

use super::decoder::Decoder;
use super::languages;
use super::load::Loaded;
use super::options::Options;
use crate::chunk::{Chunk, Chunking};
use crate::error::{Result, bad_model, invalid};
use crate::formats::{self, Format};
use crate::hub::{self, OnDownload};
use crate::limits::Limits;
use crate::model::algorithm::Algorithm;
use crate::model::labels::Label;
use crate::parse::chart::ChartOptions;
use crate::parse::model::Encoding;
use crate::parse::pairs::EduPair;
use crate::parse::parsed::{FinishedTree, Parsed};
use crate::text::outline::Outline;
use crate::text::{Document, trim};
use crate::tree::relations::RelationMap;
use crate::tree::{Analysis, Candidate, SignalSource};

const DEFAULT_MODEL: &str = "small";

/// A loaded model, ready to parse. Threads can share it, and it uses the current rayon pool. On a
/// GPU, their documents take turns.
pub struct Parser {
    loaded: Arc<Loaded>,
    /// `None` if the chosen treebank teaches segmentation alone.
    decoder: Option<Decoder>,
    options: Options,
}

impl std::fmt::Debug for Parser {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.debug_struct("Parser")
            .field(
                "algorithm",
                &self.decoder.as_ref().map(|decoder| decoder.algorithm),
            )
            .finish_non_exhaustive()
    }
}

impl Parser {
    /// Loads the built-in English model, `small`, with default options.
    pub fn new() -> Result<Self> {
        Self::load(DEFAULT_MODEL, &Options::default())
    }

    /// Loads a built-in model by name, a model's folder, or `OWNER/NAME[@REVISION]` from the Hugging
    /// Face hub. A model that does not hold its encoder downloads it once.
    pub fn load(model: impl AsRef<Path>, options: &Options) -> Result<Self> {
        Self::load_reporting(model.as_ref(), options, hub::silent)
    }

    pub(crate) fn load_reporting(
        model: &Path,
        options: &Options,
        on_download: OnDownload,
    ) -> Result<Self> {
        let loaded = Loaded::new(model, options, on_download)?;
        Self::on(Arc::new(loaded), options)
    }

    /// A parser on a model that is loaded already. The device, the precision and the treebank are
    /// those that it was loaded with.
    pub(crate) fn on(loaded: Arc<Loaded>, options: &Options) -> Result<Self> {
        Ok(Self {
            decoder: Decoder::choose(&loaded.treebank, options.algorithm, &loaded.name)?,
            loaded,
            options: options.clone(),
        })
    }

    /// Plain text as a document with its paragraphs, for [`Self::reparse`] or [`Self::best`].
    pub fn read(&self, text: &str) -> Result<Analysis> {
        refuse_nul(text)?;
        Ok(self.plain(text))
    }

    /// Finds the EDUs of plain text and the tree over them.
    pub fn parse(&self, text: &str) -> Result<Analysis> {
        self.reparse(&self.read(text)?)
    }

    /// Finds the EDUs, sentences and paragraphs of plain text, and no tree.
    pub fn segment(&self, text: &str) -> Result<Analysis> {
        self.resegment(&self.read(text)?)
    }

    /// Builds the tree over exactly these EDUs. The text is the EDUs with a space between them.
    pub fn parse_edus(&self, edus: impl IntoIterator<Item = impl AsRef<str>>) -> Result<Analysis> {
        let mut text = String::new();
        let mut ranges = Vec::new();
        for (edu, number) in edus.into_iter().zip(1..) {
            if number > 1 {
                text.push(' ');
            }
            let start = text.len();
            text.push_str(edu.as_ref());
            let range = trim(&text, start..text.len());
            if range.is_empty() {
                return Err(invalid!("EDU {number} has no text"));
            }
            ranges.push(range);
        }
        refuse_nul(&text)?;
        let document = Document {
            text,
            edus: Some(ranges),
            ..Document::default()
        };
        self.reparse(&document.into())
    }

    /// Builds a new tree for a document, keeping the EDUs, sentences and paragraphs that it has.
    pub fn reparse(&self, input: &Analysis) -> Result<Analysis> {
        let decoder = self.decoder()?;
        self.with_encoding(input, |encoding| {
            let parsed = encoding.tree_builder.parse(decoder.algorithm)?;
            self.with_tree(decoder, encoding, parsed)
        })
    }

    /// Keeps a document's tree, and predicts the signals of its relations in place of any that they
    /// have. Secondary edges stay, with their signals. The model must have a signal head.
    pub fn add_signals(&self, input: &Analysis) -> Result<Analysis> {
        self.require_signals()?;
        let Some(tree) = &input.tree else {
            return Err(invalid!("it has no tree to add signals to"));
        };
        let mut signals = self.with_encoding(input, |encoding| {
            let finder = encoding.signal_finder.as_ref();
            finder.expect("the model predicts signals").find(tree)
        })?;
        let of_edges = input
            .extras
            .signals
            .iter()
            .filter(|signal| matches!(signal.source, SignalSource::Edge(_)));
        signals.extend(of_edges.cloned());
        let mut analysis = input.clone();
        analysis.extras.signals = signals;
        Ok(analysis)
    }

    pub(crate) fn require_signals(&self) -> Result<()> {
        if self.options.no_signals {
            return Err(bad_model!("the parser was loaded with no_signals"));
        }
        if self.loaded.model.predicts_signals() {
            return Ok(());
        }
        Err(bad_model!(
            "the model predicts no signals: `rhetor models` shows which do, and \
             `rhetor train --add-signals` teaches one"
        ))
    }

    /// As [`Self::reparse`], without a tree. So a document that has EDUs keeps them.
    pub fn resegment(&self, input: &Analysis) -> Result<Analysis> {
        let document = self.admit(input)?;
        let mut analysis = self.loaded.run(|| self.loaded.model.segment(document))?;
        keep_source(input, &mut analysis);
        analysis.coarsen(self.options.units);
        Ok(analysis)
    }

    /// As [`Self::reparse`], but the `count` most probable trees, best first, each with its
    /// [probability](Analysis::probability). It needs [`Algorithm::Chart`].
    pub fn best(&self, input: &Analysis, count: usize) -> Result<Vec<Analysis>> {
        let decoder = self.decoder()?;
        if decoder.algorithm != Algorithm::Chart {
            return Err(bad_model!(
                "{} gives one tree; only the chart parser ranks several",
                decoder.algorithm
            ));
        }
        self.with_encoding(input, |encoding| self.k_best(decoder, encoding, count))
    }

    fn k_best(
        &self,
        decoder: &Decoder,
        encoding: &Encoding<'_>,
        count: usize,
    ) -> Result<Vec<Analysis>> {
        let options = ChartOptions {
            count,
            sentences_only: self.options.sentences,
        };
        let trees = encoding.tree_builder.k_best(options)?;

        let mut candidates = Vec::with_capacity(trees.len());
        for (rank, tree) in (1..=count).zip(trees) {
            let mut analysis = self.with_tree(decoder, encoding, tree.parsed)?;
            analysis.extras.candidate = Some(Candidate {
                rank,
                log_probability: tree.log_probability,
            });
            candidates.push(analysis);
        }
        Ok(candidates)
    }

    /// Parses a text and cuts it into chunks. `format` is [`Format::Text`], [`Format::Markdown`] or
    /// [`Format::Html`]. A blank text has no chunks. For other input, see [`Analysis::chunk`].
    pub fn chunk(&self, text: &str, format: Format, chunking: &Chunking) -> Result<Vec<Chunk>> {
        chunking.check()?;
        refuse_nul(text)?;
        let input = match format {
            Format::Text => self.plain(text),
            Format::Markdown => formats::read_markdown(text, &self.limits())?,
            Format::Html => formats::read_html(text, false, &self.limits())?,
            _ => return Err(invalid!("{format} is not text, Markdown or HTML")),
        };
        self.for_chunking(input)?.chunk(chunking)
    }

    /// The document with a tree, unless it has one already or has no prose.
    pub(crate) fn for_chunking(&self, input: Analysis) -> Result<Analysis> {
        if input.tree.is_some() || input.text().trim().is_empty() {
            return Ok(input);
        }
        self.reparse(&input)
    }

    /// The label of each of some given arcs of a segmented document, with its class in `map`.
    pub(crate) fn label_pairs(
        &self,
        input: &Analysis,
        pairs: &[EduPair],
        map: &RelationMap,
    ) -> Result<Vec<Label>> {
        self.with_encoding(input, |encoding| {
            Ok(encoding.tree_builder.score_pairs(pairs)?.choose(pairs, map))
        })
    }

    /// A warning if the text is plainly not in a language that the model was trained on.
    pub fn language_warning(&self, text: &str) -> Option<String> {
        languages::warning(text, &self.loaded.languages)
    }

    fn decoder(&self) -> Result<&Decoder> {
        self.decoder.as_ref().ok_or_else(|| {
            bad_model!(
                "the treebank {} has EDUs and no trees: segment with it, and parse the result with another",
                self.options.treebank.as_deref().unwrap_or_default()
            )
        })
    }

    fn plain(&self, text: &str) -> Analysis {
        Document::plain(text, self.options.paragraphs).into()
    }

    fn limits(&self) -> Limits {
        Limits {
            max_text: self.options.max_text.unwrap_or(Limits::DEFAULT.max_text),
            ..Limits::DEFAULT
        }
    }

    /// The document as the model is to see it. A text that is too long or blank is refused.
    fn admit(&self, input: &Analysis) -> Result<Document> {
        self.limits().check_text(input.text().len())?;
        if input.text().trim().is_empty() {
            return Err(invalid!("it has no text"));
        }
        let mut document = input.document.clone();
        if self.options.no_outline {
            document.outline = Outline::default();
        }
        Ok(document)
    }

    /// An encoding lies on the model's device, so all that uses it runs on the device's thread.
    fn with_encoding<T: Send>(
        &self,
        input: &Analysis,
        work: impl FnOnce(&Encoding<'_>) -> Result<T> + Send,
    ) -> Result<T> {
        self.loaded.run(|| work(&self.encode(input)?))
    }

    fn encode(&self, input: &Analysis) -> Result<Encoding<'_>> {
        let document = self.admit(input)?;
        let mut encoding = if self.options.no_signals {
            self.loaded.model.encode(document)?
        } else {
            self.loaded.model.encode_for_signals(document)?
        };
        keep_source(input, &mut encoding.analysis);
        Ok(encoding)
    }

    /// The encoded document with its tree, each EDU's confidence, and the signals.
    fn with_tree(
        &self,
        decoder: &Decoder,
        encoding: &Encoding<'_>,
        mut parsed: Parsed,
    ) -> Result<Analysis> {
        let mut analysis = encoding.analysis.clone();
        let positions = analysis.document.positions();
        if self.options.sentences {
            parsed = parsed.by_sentence(&positions);
        }
        let FinishedTree { tree, features } =
            parsed.finish(&positions, &encoding.edu_probabilities);
        if let Some(finder) = &encoding.signal_finder {
            analysis.extras.signals = finder.find(&tree)?;
        }
        analysis.tree = Some(tree);
        analysis.extras.confidence = features
            .iter()
            .map(|features| decoder.confidence(features))
            .collect();
        analysis.extras.model_relations = self.loaded.relations.clone();
        analysis.extras.unranked = !self.loaded.model.predicts_ranks();
        analysis.coarsen(self.options.units);
        Ok(analysis)
    }
}

fn refuse_nul(text: &str) -> Result<()> {
    if text.contains('\0') {
        return Err(invalid!("it holds a NUL character, which is not text"));
    }
    Ok(())
}

/// Carries over what the input had that does not depend on its tree.
fn keep_source(input: &Analysis, analysis: &mut Analysis) {
    analysis.extras.conllu.clone_from(&input.extras.conllu);
    analysis
        .extras
        .bare_lines
        .clone_from(&input.extras.bare_lines);
    analysis.extras.source.clone_from(&input.extras.source);
}

#[cfg(test)]
mod sameness_tests;
