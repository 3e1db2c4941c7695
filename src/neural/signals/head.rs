//! The network that scores signals.
//!
//! Each candidate word is scored for each kind of signal, from its own vector, its relation's vector
//! and its place in the two spans. Whether the relation has a kind at all is then scored from the
//! relation's vector and from what was found in its words, so a kind needs no words.

use std::ops::Range;

use candle_core::{Module, Result, Tensor};
use candle_nn::VarBuilder;
use serde::{Deserialize, Serialize};

use super::candidates::{self, Candidate, SIDES, candidates};
use super::words::Words;
use crate::model::signal_kinds::SignalKind;
use crate::neural::config::Config;
use crate::neural::context::ForwardContext;
use crate::neural::heads::buckets::{BUCKETS, bucket, combine_flags, feature_row};
use crate::neural::heads::edus::EduVectors;
use crate::neural::heads::slots::{SlotInput, SlotLayer, single};
use crate::neural::subwords::covering;
use crate::neural::text_encoder::EncodedText;
use crate::nn::backend::Backend;
use crate::nn::kernels::embedding_bag::Bags;
use crate::nn::linear::Linear;
use crate::nn::softmax::binary_cross_entropy;
use crate::nn::vars::uniform;
use crate::text::{Document, Positions};
use crate::tree::{Link, Tree};

/// The first part of the name of each of its weights.
pub const PREFIX: &str = "signals";

const SLOTS: usize = 6;
const LINK_FEATURES: usize = 8;

/// Bounds the memory that a book needs.
const WORDS_AT_ONCE: usize = 4096;

/// In training, this fraction of the relations have their label hidden, so that the head also works
/// on the trees of a treebank with other labels.
const LABEL_DROPOUT: f32 = 0.05;

/// The weight of the words' loss. A relation has many words, which would drown its kinds.
const WORD_LOSS_WEIGHT: f64 = 0.5;

/// What a head predicts, and from which labels.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Inventory {
    pub kinds: Vec<SignalKind>,
    /// Sorted, and in lower case.
    pub relations: Vec<String>,
}

impl Inventory {
    /// The row of an unknown label, and of a root's.
    fn unknown_relation(&self) -> usize {
        self.relations.len()
    }

    fn relation_row(&self, relation: &str) -> usize {
        let found = self.relations.binary_search(&relation.to_lowercase());
        found.unwrap_or(self.unknown_relation())
    }
}

/// A signal that annotators marked.
#[derive(Clone)]
pub struct GoldSignal {
    /// The head of the node that bears its relation.
    pub edu: usize,
    /// An index into [`Inventory::kinds`].
    pub kind: usize,
    /// In bytes.
    pub tokens: Vec<Range<usize>>,
}

/// What the head keeps of a document until its tree is known.
pub struct SignalInput {
    pub words: Words,
    /// `[words, hidden]`.
    word_vectors: Tensor,
    /// `[edus, EDU width]`.
    edu_vectors: Tensor,
    positions: Positions,
}

/// What the links of one tree share.
pub struct TreeInput<'a> {
    document: &'a SignalInput,
    /// See [`SlotLayer::table`].
    table: Tensor,
    /// For each EDU, the row of the relation by which it is attached.
    relation_rows: Vec<usize>,
}

/// Log-odds.
pub struct SignalScores {
    pub candidates: Vec<Candidate>,
    /// `[candidates, kinds]`.
    pub of_words: Tensor,
    /// `[links, kinds]`.
    pub of_kinds: Tensor,
}

pub struct SignalHead {
    pub inventory: Inventory,
    word_hidden: Linear,
    word_output: Linear,
    link_hidden: SlotLayer<SLOTS, 1, LINK_FEATURES>,
    /// `[relations + 1, hidden]`, for a link's label.
    link_labels: Tensor,
    /// From a link's vector to a term that is added to each of its words, and a factor.
    link_term: Linear,
    link_factor: Linear,
    /// `[candidates::FEATURES * BUCKETS, hidden]`.
    candidate_features: Tensor,
    /// `[relations + 1, hidden]`, for the label of a word's EDU. If the word is a marker of that
    /// relation, it is none of another.
    edu_labels: Tensor,
    candidate_hidden: Linear,
    candidate_output: Linear,
    kind_hidden: Linear,
    kind_output: Linear,
}

impl SignalHead {
    pub fn new(
        vars: &VarBuilder<'_>,
        backend: &Backend,
        config: &Config,
        inventory: Inventory,
    ) -> Result<Self> {
        let vars = vars.pp(PREFIX);
        let wide = config.network.hidden;
        let hidden = wide / 2;
        let kinds = inventory.kinds.len();
        let label_rows = inventory.relations.len() + 1;
        let linear =
            |name: &str, inputs, outputs| Linear::new(vars.pp(name), backend, inputs, outputs);
        let embeddings =
            |name: &str, rows: usize| vars.get_with_hints((rows, hidden), name, uniform(0.25));
        Ok(Self {
            word_hidden: linear("word_hidden", config.encoder.architecture.hidden_size, wide)?,
            word_output: linear("word_output", wide, hidden)?,
            link_hidden: SlotLayer::new(&vars.pp("link"), backend, wide, hidden)?,
            link_labels: embeddings("link_labels", label_rows)?,
            link_term: linear("link_term", hidden, hidden)?,
            link_factor: linear("link_factor", hidden, hidden)?,
            candidate_features: embeddings("candidate_features", candidates::FEATURES * BUCKETS)?,
            edu_labels: embeddings("edu_labels", label_rows)?,
            candidate_hidden: linear("candidate_hidden", hidden, hidden)?,
            candidate_output: linear("candidate_output", hidden, kinds)?,
            kind_hidden: linear("kind_hidden", (1 + SIDES) * hidden + SIDES * kinds, wide)?,
            kind_output: linear("kind_output", wide, kinds)?,
            inventory,
        })
    }

    /// A word's vector comes from its first subword.
    pub fn encode(
        &self,
        context: &mut ForwardContext<'_>,
        document: &Document,
        text: &EncodedText,
        edus: &EduVectors,
    ) -> Result<SignalInput> {
        let words = Words::new(document);
        let mut parts = Vec::new();
        for ranges in words.ranges.chunks(WORDS_AT_ONCE) {
            let subwords = ranges
                .iter()
                .map(|word| covering(&text.subwords, word).start);
            let states = context.backend.rows(&text.states, subwords)?;
            let states = context.dropout(&states)?;
            let hidden = context.activate(&self.word_hidden.forward(&states)?)?;
            parts.push(self.word_output.forward(&hidden)?);
        }
        Ok(SignalInput {
            words,
            word_vectors: Tensor::cat(&parts, 0)?,
            edu_vectors: context.dropout(&edus.vectors)?,
            positions: edus.positions.clone(),
        })
    }

    pub fn with_tree<'a>(
        &self,
        context: &mut ForwardContext<'_>,
        document: &'a SignalInput,
        tree: &Tree,
    ) -> Result<TreeInput<'a>> {
        let mut relation_rows = vec![self.inventory.unknown_relation(); tree.len()];
        for (edu, arc) in tree.attached() {
            let noise = context.noise.as_mut();
            if noise.is_none_or(|noise| noise.random.f32() >= LABEL_DROPOUT) {
                relation_rows[edu] = self.inventory.relation_row(&arc.relation);
            }
        }
        Ok(TreeInput {
            document,
            table: self.link_hidden.table(&document.edu_vectors)?,
            relation_rows,
        })
    }

    /// There is at least one link.
    pub fn scores(
        &self,
        context: &mut ForwardContext<'_>,
        input: &TreeInput<'_>,
        links: &[Link],
    ) -> Result<SignalScores> {
        let candidates = candidates(links, &input.document.words, &input.document.positions);
        let link_vectors = self.link_vectors(context, input, links)?;
        let candidate_vectors =
            self.candidate_vectors(context, input, &link_vectors, &candidates)?;
        let of_words = self.candidate_output.forward(&candidate_vectors)?;
        let of_kinds = self.kind_scores(
            context,
            link_vectors,
            &candidates,
            &candidate_vectors,
            &of_words,
        )?;
        Ok(SignalScores {
            candidates,
            of_words,
            of_kinds,
        })
    }

    /// `[links, hidden]`.
    fn link_vectors(
        &self,
        context: &mut ForwardContext<'_>,
        input: &TreeInput<'_>,
        links: &[Link],
    ) -> Result<Tensor> {
        let positions = &input.document.positions;
        let inputs: Vec<_> = links
            .iter()
            .map(|link| link_input(link, positions))
            .collect();
        let rows = links
            .iter()
            .map(|link| input.relation_rows[link.bearer.head]);
        let labels = look_up(context.backend, &self.link_labels, rows)?;
        context.activate(&(self.link_hidden.forward(&input.table, &inputs)? + labels)?)
    }

    /// `[candidates, hidden]`.
    fn candidate_vectors(
        &self,
        context: &mut ForwardContext<'_>,
        input: &TreeInput<'_>,
        link_vectors: &Tensor,
        candidates: &[Candidate],
    ) -> Result<Tensor> {
        let backend = context.backend;
        let links = || candidates.iter().map(|candidate| candidate.link);
        let words = candidates.iter().map(|candidate| candidate.word);
        let label_rows = candidates
            .iter()
            .map(|candidate| input.relation_rows[candidate.edu]);

        let factors = look_up(
            backend,
            &(self.link_factor.forward(link_vectors)? + 1.0)?,
            links(),
        )?;
        let mut sum = (look_up(backend, &input.document.word_vectors, words)? * factors)?;
        sum = (sum + look_up(backend, &self.link_term.forward(link_vectors)?, links())?)?;
        sum = (sum + look_up(backend, &self.edu_labels, label_rows)?)?;
        sum = (sum + backend.embedding_bag(&self.candidate_features, feature_bags(candidates))?)?;
        backend.gelu(&self.candidate_hidden.forward(&backend.gelu(&sum)?)?)
    }

    /// `[links, kinds]`.
    fn kind_scores(
        &self,
        context: &mut ForwardContext<'_>,
        link_vectors: Tensor,
        candidates: &[Candidate],
        candidate_vectors: &Tensor,
        word_scores: &Tensor,
    ) -> Result<Tensor> {
        let backend = context.backend;
        let links = link_vectors.dim(0)?;
        let means = backend.embedding_bag(candidate_vectors, mean_bags(candidates, links))?;
        // The sigmoid, from a function that gives the same bits everywhere.
        let probabilities = backend.tanh(&(word_scores * 0.5)?)?.affine(0.5, 0.5)?;
        let expected_words = backend.embedding_bag(&probabilities, side_bags(candidates, links))?;
        let evidence = (backend.tanh(&expected_words)? * 4.0)?;

        let parts = [
            link_vectors,
            means.reshape((links, ()))?,
            evidence.reshape((links, ()))?,
        ];
        let hidden = context.activate(&self.kind_hidden.forward(&Tensor::cat(&parts, 1)?)?)?;
        self.kind_output.forward(&hidden)
    }

    /// `None` if the tree has no relation.
    pub fn loss(
        &self,
        context: &mut ForwardContext<'_>,
        document: &SignalInput,
        tree: &Tree,
        gold: &[GoldSignal],
    ) -> Result<Option<Tensor>> {
        let links = tree.links();
        if links.is_empty() {
            return Ok(None);
        }
        let input = self.with_tree(context, document, tree)?;
        let scores = self.scores(context, &input, &links)?;
        let targets = Targets::new(
            &links,
            &scores.candidates,
            &document.words,
            gold,
            self.inventory.kinds.len(),
        );
        let bus = &context.backend.bus;
        let kind_targets = bus.upload(targets.of_kinds, scores.of_kinds.shape())?;
        let word_targets = bus.upload(targets.of_words, scores.of_words.shape())?;
        let of_kinds = binary_cross_entropy(&scores.of_kinds, &kind_targets)?;
        let of_words = binary_cross_entropy(&scores.of_words, &word_targets)?;
        (of_kinds + (of_words * WORD_LOSS_WEIGHT)?).map(Some)
    }
}

/// 1 where gold has a signal and 0 elsewhere, laid out as [`SignalScores`].
pub struct Targets {
    of_words: Vec<f32>,
    pub of_kinds: Vec<f32>,
}

impl Targets {
    pub fn new(
        links: &[Link],
        candidates: &[Candidate],
        words: &Words,
        gold: &[GoldSignal],
        kinds: usize,
    ) -> Self {
        let mut of_words = vec![0.0; candidates.len() * kinds];
        let mut of_kinds = vec![0.0; links.len() * kinds];
        for signal in gold {
            let Ok(link) = links.binary_search_by_key(&signal.edu, |link| link.bearer.head) else {
                continue;
            };
            of_kinds[link * kinds + signal.kind] = 1.0;
            for word in signal
                .tokens
                .iter()
                .flat_map(|token| words.overlapping(token))
            {
                let place = |candidate: &Candidate| (candidate.link, candidate.word);
                if let Ok(candidate) = candidates.binary_search_by_key(&(link, word), place) {
                    of_words[candidate * kinds + signal.kind] = 1.0;
                }
            }
        }
        Self { of_words, of_kinds }
    }
}

fn look_up(backend: &Backend, table: &Tensor, rows: impl Iterator<Item = usize>) -> Result<Tensor> {
    backend.embedding_bag(table, Bags::of_single_rows(rows))
}

fn link_input(link: &Link, positions: &Positions) -> SlotInput<SLOTS, 1, LINK_FEATURES> {
    let Link {
        bearer, partner, ..
    } = link;
    SlotInput {
        slots: [
            single(bearer.head),
            single(bearer.span.first),
            bearer.span.edus(),
            single(partner.head),
            single(partner.span.last),
            partner.span.edus(),
        ],
        pairs: [[single(bearer.head), single(partner.head)]],
        features: [
            combine_flags([link.is_multinuclear, bearer.head < partner.head]),
            positions.level(bearer.head, partner.head) as usize,
            bucket(bearer.span.edus().len()),
            bucket(partner.span.edus().len()),
            bucket(bearer.head.abs_diff(partner.head)),
            positions.boundary_before(bearer.span.first) as usize,
            positions.boundary_before(bearer.span.last + 1) as usize,
            positions.boundary_before(partner.span.first) as usize,
        ],
    }
}

fn feature_bags(candidates: &[Candidate]) -> Bags {
    let mut bags = Bags::new(candidates.len());
    for (index, candidate) in candidates.iter().enumerate() {
        for (feature, &value) in candidate.features.iter().enumerate() {
            bags.add(index, feature_row(feature, value));
        }
    }
    bags
}

/// A bag for each side of each link, with its candidates.
fn side_bags(candidates: &[Candidate], links: usize) -> Bags {
    let mut bags = Bags::new(SIDES * links);
    for (index, candidate) in candidates.iter().enumerate() {
        bags.add(SIDES * candidate.link + candidate.side as usize, index);
    }
    bags
}

/// The same bags, for means instead of sums.
fn mean_bags(candidates: &[Candidate], links: usize) -> Bags {
    let mut bags = side_bags(candidates, links);
    let mut sizes = vec![0.0; bags.count];
    for entry in &bags.entries {
        sizes[entry.bag] += 1.0;
    }
    for entry in &mut bags.entries {
        entry.weight /= sizes[entry.bag];
    }
    bags
}
