//! Scores a network on the dev set, and calibrates its confidence there.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::corpus::Corpus;
use crate::error::Result;
use crate::eval::{Scores, Settings};
use crate::model::confidence::{Calibration, Evidence};
use crate::model::config::Mixture;
use crate::model::network::Network;
use crate::parser::parsed::{Parsed, Segmented};
use crate::parser::scene::Scene;
use crate::text::Document;
use crate::tree::Analysis;

/// Percentages, on coarse labels, with original Parseval.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct DevScores {
    /// From raw text.
    pub segmentation: f64,
    pub raw_full: f64,
    /// With gold EDUs: span, nuclearity, relation and full.
    pub parseval: [f64; 4],
    pub uas: f64,
    pub las: f64,
}

impl DevScores {
    /// From the scores with gold EDUs and from raw text.
    pub fn new(given: &Scores, raw: &Scores) -> Self {
        Self {
            segmentation: raw.segmentation.f1(),
            raw_full: raw.parseval.full.f1(),
            parseval: [
                given.parseval.span.f1(),
                given.parseval.nuclearity.f1(),
                given.parseval.relation.f1(),
                given.parseval.full.f1(),
            ],
            uas: given.dependency.uas.f1(),
            las: given.dependency.las_relation.f1(),
        }
    }

    /// What the best pass is chosen by. Three scores are steadier than one.
    pub fn overall(&self) -> f64 {
        (self.raw_full + self.parseval[3] + self.las) / 3.0
    }

    pub fn named(&self) -> BTreeMap<String, f64> {
        let [span, nuclearity, relation, full] = self.parseval;
        let all = [
            ("segmentation", self.segmentation),
            ("raw_full", self.raw_full),
            ("span", span),
            ("nuclearity", nuclearity),
            ("relation", relation),
            ("full", full),
            ("uas", self.uas),
            ("las", self.las),
        ];
        all.into_iter()
            .map(|(name, score)| (name.to_owned(), (score * 100.0).round() / 100.0))
            .collect()
    }
}

impl std::fmt::Display for DevScores {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Self {
            segmentation,
            raw_full,
            parseval: [s, n, r, f],
            uas,
            las,
        } = self;
        write!(
            out,
            "gold EDUs S {s:.1} N {n:.1} R {r:.1} F {f:.2} UAS {uas:.1} LAS {las:.1}; raw text EDUs {segmentation:.1} F {raw_full:.2}"
        )
    }
}

/// The dev documents after the encoder, each with its gold EDUs and with predicted ones. `S` is what parsers work on.
pub struct Readings<'a, S> {
    pub corpus: &'a Corpus,
    pub documents: Vec<[(Segmented, S); 2]>,
}

/// The document as plain text.
pub fn raw(gold: &Analysis) -> Document {
    Document {
        edus: None,
        sentences: None,
        tokens: None,
        ..gold.document.clone()
    }
}

/// With gold EDUs, whether each sentence's root is right if the trees are cut into sentences.
fn sentence_roots(gold: &Analysis, parsed: Parsed, settings: &Settings) -> Vec<(Evidence, bool)> {
    let (Some(tree), positions) = (&gold.tree, gold.document.positions()) else {
        return Vec::new();
    };
    let (right, found) = (
        settings.dependencies(tree).cut(&positions.sentences()),
        parsed.by_sentence(&positions),
    );
    found
        .tree
        .roots()
        .map(|root| (found.evidence[root], right.head(root).is_none()))
        .collect()
}

impl<S: Sync> Readings<'_, S> {
    pub fn score(
        &self,
        parse: impl Fn(&S) -> Result<Parsed> + Sync,
    ) -> Result<(DevScores, Calibration)> {
        let settings = Settings {
            map: self.corpus.map.clone(),
            ..Settings::default()
        };
        let judge = |(gold, [given, raw]): (&Analysis, &[(Segmented, S); 2])| {
            let mut cases = Vec::new();
            let mut score = |Segmented { document, extents }: &Segmented, parsed: &Parsed| {
                let (tree, evidence) = parsed.finished(extents);
                let scores = Scores::of(
                    gold,
                    &Analysis {
                        tree: Some(tree),
                        ..document.clone().into()
                    },
                    &settings,
                )?;
                cases.extend(evidence.into_iter().zip(scores.right_arcs.iter().copied()));
                Ok::<_, crate::Error>(scores)
            };
            let parsed = parse(&given.1)?;
            let (given, raw) = (score(&given.0, &parsed)?, score(&raw.0, &parse(&raw.1)?)?);
            cases.extend(sentence_roots(gold, parsed, &settings));
            Ok((given, raw, cases))
        };
        let judged = self
            .corpus
            .dev
            .par_iter()
            .zip(&self.documents)
            .map(judge)
            .collect::<Result<Vec<_>>>()?;
        let (given, raw) = (
            Scores::total(judged.iter().map(|one| &one.0)),
            Scores::total(judged.iter().map(|one| &one.1)),
        );
        Ok((
            DevScores::new(&given, &raw),
            Calibration::fit(&judged.into_iter().flat_map(|one| one.2).collect::<Vec<_>>()),
        ))
    }
}

impl<'a> Readings<'a, Scene<'a>> {
    pub fn new(network: &'a Network, corpus: &'a Corpus) -> Result<Self> {
        let read = |gold: &Analysis| {
            let (pieces, states) = network.read(&gold.document)?;
            let [given, raw] = [gold.document.clone(), raw(gold)]
                .map(|document| Scene::new(network, document, &pieces, &states));
            Ok([given?, raw?])
        };
        let named = |gold: &Analysis| read(gold).map_err(|error: crate::Error| error.at(gold.id()));
        // The portable path needs too much memory for several documents at once.
        let documents: Result<_> = match network.encoder.is_tuned() {
            true => corpus.dev.par_iter().map(named).collect(),
            false => corpus.dev.iter().map(named).collect(),
        };
        Ok(Self {
            corpus,
            documents: documents?,
        })
    }

    /// Tries each weight lower and higher in turn. A change must gain a little, since a dev set is small.
    pub fn choose_mixture(&self) -> Result<Mixture> {
        const LEAST_GAIN: f64 = 0.1;
        type Weight = fn(&mut Mixture) -> &mut f32;
        let weights: [(Weight, f32); 5] = [
            (|mixture| &mut mixture.temperature, 1.4),
            (|mixture| &mut mixture.arcs, 2.0),
            (|mixture| &mut mixture.transitions, 2.0),
            (|mixture| &mut mixture.labelled_transitions, 2.0),
            (|mixture| &mut mixture.bare_span, 2.5),
        ];
        let score = |mixture: &Mixture| {
            Ok::<_, crate::Error>(self.score(|scene| scene.combine(mixture))?.0.overall())
        };
        let mut best = (Mixture::default(), score(&Mixture::default())?);
        for (weight, step) in weights {
            let centre = best.0;
            for factor in [1.0 / step, step] {
                let mut tried = centre;
                *weight(&mut tried) *= factor;
                best = Some((tried, score(&tried)?))
                    .filter(|tried| tried.1 > best.1 + LEAST_GAIN)
                    .unwrap_or(best);
            }
        }
        Ok(best.0)
    }
}
