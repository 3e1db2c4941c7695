//! Labels given pairs of EDUs with the labeller of the dependency parsers.

use crate::error::{Result, bad_model};
use crate::neural::document::EncodedDocument;
use crate::neural::heads::arcs::Dependency;
use crate::neural::probabilities::probabilities;
use crate::parse::pairs::{EduPair, PairScores};

pub fn score<'a>(document: &EncodedDocument<'a>, pairs: &[EduPair]) -> Result<PairScores<'a>> {
    let Ok(arc_head) = document.heads.arcs() else {
        return Err(bad_model!(
            "the model cannot label given pairs, because it was trained without a dependency parser"
        ));
    };
    let arcs: Vec<_> = pairs
        .iter()
        .map(|&EduPair { head, dependent }| Dependency { head, dependent })
        .collect();
    let scores = arc_head
        .labeller
        .scores(&mut document.inference(), &document.edus, &arcs)?;
    Ok(PairScores {
        labels: document.labels(),
        probabilities: probabilities(&document.heads.backend, &scores)?,
    })
}
