//! The scores that training reports, and chooses by.

use crate::eval::Scores;
use crate::model::about::NamedScores;

/// Percentages, on coarse labels, with original Parseval.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct DevScores {
    // From raw text.
    pub segmentation: f64,
    pub raw_full: f64,
    // With gold EDUs.
    pub span: f64,
    pub nuclearity: f64,
    pub relation: f64,
    pub full: f64,
    pub uas: f64,
    pub las: f64,
}

/// The scores of one of a model's treebanks.
#[derive(Clone, Debug)]
pub struct TreebankScores {
    /// Empty if the recipe lists no treebanks.
    pub name: String,
    /// If not, only segmentation is scored.
    pub has_trees: bool,
    pub scores: DevScores,
}

/// The counts of one document in the two settings.
pub struct DocumentScores {
    pub with_gold_edus: Scores,
    pub from_raw_text: Scores,
}

impl DevScores {
    /// Micro-averaged over the documents.
    pub fn total(documents: &[DocumentScores]) -> Self {
        let gold_edus = Scores::total(documents.iter().map(|scores| &scores.with_gold_edus));
        let raw_text = Scores::total(documents.iter().map(|scores| &scores.from_raw_text));
        Self {
            segmentation: raw_text.segmentation.f1(),
            raw_full: raw_text.parseval.full.f1(),
            span: gold_edus.parseval.span.f1(),
            nuclearity: gold_edus.parseval.nuclearity.f1(),
            relation: gold_edus.parseval.relation.f1(),
            full: gold_edus.parseval.full.f1(),
            uas: gold_edus.dependency.uas.f1(),
            las: gold_edus.dependency.las_relation.f1(),
        }
    }

    /// Each score's mean over the treebanks that have it.
    pub fn mean(treebanks: &[TreebankScores]) -> Self {
        let all: Vec<&Self> = treebanks.iter().map(|treebank| &treebank.scores).collect();
        let with_trees = treebanks.iter().filter(|treebank| treebank.has_trees);
        let with_trees: Vec<&Self> = with_trees.map(|treebank| &treebank.scores).collect();
        Self {
            segmentation: mean_of(&all, |scores| scores.segmentation),
            raw_full: mean_of(&with_trees, |scores| scores.raw_full),
            span: mean_of(&with_trees, |scores| scores.span),
            nuclearity: mean_of(&with_trees, |scores| scores.nuclearity),
            relation: mean_of(&with_trees, |scores| scores.relation),
            full: mean_of(&with_trees, |scores| scores.full),
            uas: mean_of(&with_trees, |scores| scores.uas),
            las: mean_of(&with_trees, |scores| scores.las),
        }
    }

    /// What the best epoch is chosen by. The mean of three scores is steadier than one.
    pub fn overall(&self) -> f64 {
        (self.raw_full + self.full + self.las) / 3.0
    }

    /// As they are stored, to two decimal places.
    pub fn named(&self) -> NamedScores {
        let scores = [
            ("segmentation", self.segmentation),
            ("raw_full", self.raw_full),
            ("span", self.span),
            ("nuclearity", self.nuclearity),
            ("relation", self.relation),
            ("full", self.full),
            ("uas", self.uas),
            ("las", self.las),
        ];
        scores
            .into_iter()
            .map(|(name, score)| (name.to_owned(), (score * 100.0).round() / 100.0))
            .collect()
    }
}

fn mean_of(all: &[&DevScores], score: fn(&DevScores) -> f64) -> f64 {
    all.iter().copied().map(score).sum::<f64>() / all.len() as f64
}

impl TreebankScores {
    /// As [`DevScores::named`], without the scores that it cannot have.
    pub fn named(&self) -> NamedScores {
        let mut named = self.scores.named();
        named.retain(|name, _| self.has_trees || name == "segmentation");
        named
    }
}

impl std::fmt::Display for TreebankScores {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Self { name, scores, .. } = self;
        if self.has_trees {
            write!(out, "{name}: {scores}")
        } else {
            write!(out, "{name}: raw text EDUs {:.1}", scores.segmentation)
        }
    }
}

impl std::fmt::Display for DevScores {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Self {
            segmentation,
            raw_full,
            span,
            nuclearity,
            relation,
            full,
            uas,
            las,
        } = self;
        write!(
            out,
            "gold EDUs S {span:.1} N {nuclearity:.1} R {relation:.1} F {full:.2} UAS {uas:.1} \
             LAS {las:.1}; raw text EDUs {segmentation:.1} F {raw_full:.2}"
        )
    }
}
