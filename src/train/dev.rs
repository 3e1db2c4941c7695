//! Scores a network on the dev set, and calibrates its confidence there.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::corpus::Corpus;
use crate::error::Result;
use crate::eval::{Scores, Settings};
use crate::model::confidence::{Calibration, Evidence};
use crate::model::config::Algorithm;
use crate::model::network::Network;
use crate::parser::Reading;
use crate::text::Document;
use crate::tree::Analysis;
use crate::tree::relations::RelationMap;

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
        all.into_iter().map(|(name, score)| (name.to_owned(), (score * 100.0).round() / 100.0)).collect()
    }
}

impl std::fmt::Display for DevScores {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Self { segmentation, raw_full, parseval: [s, n, r, f], uas, las } = self;
        write!(
            out,
            "gold EDUs S {s:.1} N {n:.1} R {r:.1} F {f:.2} UAS {uas:.1} LAS {las:.1}; raw text EDUs {segmentation:.1} F {raw_full:.2}"
        )
    }
}

/// One document's scores with gold EDUs and from raw text, and whether each attachment was right.
type Judged = (Scores, Scores, Vec<(Evidence, bool)>);

fn judge(reading: &Reading<'_>, gold: &Analysis, algorithm: Algorithm, settings: &Settings) -> Result<Judged> {
    let class = |relation: Option<&str>| relation.map(|label| RelationMap::apply(settings.map.as_ref(), label));
    let (given, evidence) = reading.parse(gold.document.clone(), algorithm)?;
    let (raw, _) = reading.parse(Document { edus: None, sentences: None, ..gold.document.clone() }, algorithm)?;
    let flat = Analysis { tree: gold.tree.as_ref().map(|tree| settings.dependencies(tree)), ..gold.clone() };
    let right = flat
        .edus()
        .into_iter()
        .zip(given.edus())
        .map(|(a, b)| a.head == b.head && class(a.relation) == class(b.relation));
    let cases = evidence.into_iter().zip(right).filter(|_| gold.tree.is_some()).collect();
    Ok((Scores::of(gold, &given, settings)?, Scores::of(gold, &raw, settings)?, cases))
}

pub fn score<const N: usize>(
    network: &Network,
    algorithms: [Algorithm; N],
    corpus: &Corpus,
) -> Result<[(DevScores, Calibration); N]> {
    let settings = Settings { map: corpus.map.clone(), ..Settings::default() };
    let one = |gold: &Analysis| {
        let reading = Reading::new(network, &gold.document)?;
        algorithms.iter().map(|&algorithm| judge(&reading, gold, algorithm, &settings)).collect::<Result<Vec<_>>>()
    };
    let named = |gold: &Analysis| one(gold).map_err(|error| error.at(gold.id()));
    // The portable path needs too much memory for several documents at once.
    let documents: Result<Vec<_>> = match network.encoder.is_tuned() {
        true => corpus.dev.par_iter().map(named).collect(),
        false => corpus.dev.iter().map(named).collect(),
    };
    let documents = documents?;
    Ok(std::array::from_fn(|index| {
        let judged = || documents.iter().map(|document| &document[index]);
        let (given, raw) = (Scores::total(judged().map(|one| &one.0)), Scores::total(judged().map(|one| &one.1)));
        let scores = DevScores {
            segmentation: raw.segmentation.f1(),
            raw_full: raw.parseval.full().f1(),
            parseval: given.parseval.0.map(|counts| counts.f1()),
            uas: given.dependency.0[0].f1(),
            las: given.dependency.0[2].f1(),
        };
        (scores, Calibration::fit(&judged().flat_map(|one| one.2.clone()).collect::<Vec<_>>()))
    }))
}
