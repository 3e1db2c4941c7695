//! Morey et al. (2018): Eisner's algorithm in each sentence, and then between the sentences' heads.

use std::ops::Range;

use crate::decode::probability::finite_log;
use crate::decode::{ArcScores, eisner};
use crate::error::Result;
use crate::neural::document::EncodedDocument;
use crate::neural::heads::arcs::Dependency;
use crate::neural::probabilities::probabilities;
use crate::parse::parsed::Parsed;
use crate::parse::sections::Outlines;
use crate::parse::sentence_first::{UnlabelledArc, label_and_rank};
use crate::tree::DependencyScheme;

pub fn parse(document: &EncodedDocument<'_>, scheme: DependencyScheme) -> Result<Parsed> {
    document.parse_in_sections(Outlines::Unknown, |section| parse_section(section, scheme))
}

fn parse_section(section: &EncodedDocument<'_>, scheme: DependencyScheme) -> Result<Parsed> {
    let positions = &section.edus.positions;
    let arc_probabilities = section.arc_probabilities(scheme, 1.0)?;
    let heads = eisner::decode_by_sentence(
        &positions.sentences(),
        |sentence| scores_within(section, &arc_probabilities, sentence),
        |sentence_heads| scores_between(section, &arc_probabilities, sentence_heads),
    );

    let dependencies: Vec<Dependency> = heads
        .into_iter()
        .enumerate()
        .filter_map(|(dependent, head)| {
            Some(Dependency {
                head: head?,
                dependent,
            })
        })
        .collect();
    let label_scores = section.heads.arcs()?.labeller.scores(
        &mut section.inference(),
        &section.edus,
        &dependencies,
    )?;

    let mut arcs: Vec<Option<UnlabelledArc>> = (0..section.edu_count()).map(|_| None).collect();
    for (Dependency { head, dependent }, label_probabilities) in dependencies
        .into_iter()
        .zip(probabilities(&section.heads.backend, &label_scores)?)
    {
        let probability = arc_probabilities.get(Some(head), dependent);
        arcs[dependent] = Some(UnlabelledArc {
            head,
            probability,
            label_probabilities,
        });
    }
    label_and_rank(arcs, section.labels(), positions, scheme)
}

/// The arcs among a sentence's EDUs. Its root stands for any head outside it.
fn scores_within(
    section: &EncodedDocument<'_>,
    probabilities: &ArcScores,
    sentence: &Range<usize>,
) -> ArcScores {
    ArcScores::new(sentence.len(), |head, dependent| {
        let dependent = sentence.start + dependent;
        match head {
            Some(head) => section.arc_score(probabilities, Some(sentence.start + head), dependent),
            None => finite_log(probability_of_leaving(probabilities, sentence, dependent)),
        }
    })
}

/// That an EDU's head is outside its sentence, or that it is the document's root.
fn probability_of_leaving(probabilities: &ArcScores, sentence: &Range<usize>, edu: usize) -> f32 {
    // The column of the EDU itself holds its probability as the root.
    (0..probabilities.edus)
        .filter(|&head| head == edu || !sentence.contains(&head))
        .map(|head| probabilities.get(Some(head), edu))
        .sum()
}

/// The arcs among the EDUs that head sentences.
fn scores_between(
    section: &EncodedDocument<'_>,
    probabilities: &ArcScores,
    edus: &[usize],
) -> ArcScores {
    ArcScores::new(edus.len(), |head, dependent| {
        section.arc_score(probabilities, head.map(|head| edus[head]), edus[dependent])
    })
}
