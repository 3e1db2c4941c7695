//! What every parser returns, and the ways to put one together from nodes, arcs or sections.

use rayon::prelude::*;

use crate::decode::sections::cut;
use crate::decode::shift_reduce::{self, Merge};
use crate::error::Result;
use crate::model::confidence::{Evidence, Extents};
use crate::text::{Document, Positions};
use crate::tree::{Attachment, Tree};

/// The most EDUs that a parser with cubic time takes at once.
pub const SECTION: usize = 300;

/// A document with its EDUs and sentences.
pub struct Segmented {
    pub document: Document,
    pub extents: Extents,
}

#[derive(Clone)]
pub struct Parsed {
    pub tree: Tree,
    /// For each EDU's attachment.
    pub evidence: Vec<Evidence>,
}

/// Evidence for a node, from the probabilities of its structure and of its class.
pub fn of_node(merge: &Merge, structure: f32, class: f32) -> Evidence {
    Evidence::arc(
        structure,
        class,
        [merge.left, merge.right].map(|item| item.last - item.first + 1),
    )
}

impl Parsed {
    /// From labelled nodes, children first.
    pub fn from_nodes<'a>(
        edus: usize,
        nodes: impl IntoIterator<Item = (Merge, &'a str, Evidence)>,
    ) -> Self {
        let mut evidence = vec![Evidence::root(edus, false); edus];
        let labelled = nodes.into_iter().map(|(merge, relation, own)| {
            evidence[merge.dependent()] = own;
            (merge, relation)
        });
        Self {
            tree: shift_reduce::build(edus, labelled).tree(),
            evidence,
        }
    }

    /// From each EDU's attachment, `None` for the root.
    pub fn from_arcs(arcs: Vec<Option<(Attachment, Evidence)>>) -> Result<Self> {
        let evidence = arcs.iter().map(|arc| {
            arc.as_ref()
                .map_or(Evidence::root(arcs.len(), false), |arc| arc.1)
        });
        Ok(Self {
            evidence: evidence.collect(),
            tree: Tree::new(arcs.into_iter().map(|arc| Some(arc?.0)).collect())?,
        })
    }

    /// Has `parse` build a tree over each section of at most `most` EDUs, and then over the sections' roots. It is
    /// given two or more EDUs, and their positions as a document of their own.
    pub fn in_sections(
        positions: &Positions,
        most: usize,
        parse: impl Fn(&[usize], &Positions) -> Result<Self> + Sync,
    ) -> Result<Self> {
        let (mut units, mut arcs, mut floor): (Vec<usize>, _, _) = (
            (0..positions.len()).collect(),
            vec![None; positions.len()],
            0,
        );
        while units.len() > 1 {
            let runs = cut(units.len(), most, |unit| {
                positions.level(units[unit - 1], units[unit]) as usize
            });
            let sections: Vec<_> = runs
                .into_iter()
                .map(|run| &units[run])
                .filter(|edus| edus.len() > 1)
                .collect();
            let parts = sections
                .par_iter()
                .map(|edus| parse(edus, &positions.of(edus)))
                .collect::<Result<Vec<_>>>()?;
            for (edus, part) in sections.into_iter().zip(parts) {
                for (at, arc) in part.tree.attached() {
                    let arc = Attachment {
                        head: edus[arc.head],
                        order: floor + arc.order,
                        ..arc.clone()
                    };
                    arcs[edus[at]] = Some((arc, part.evidence[at]));
                }
            }
            units.retain(|&edu| arcs[edu].is_none());
            floor += most;
        }
        Self::from_arcs(arcs)
    }

    /// The tree that this one makes within each sentence, and nothing above.
    pub fn by_sentence(mut self, positions: &Positions) -> Self {
        let sentences = positions.sentences();
        self.tree = self.tree.cut(&sentences);
        for root in self.tree.roots() {
            self.evidence[root] = Evidence::root(sentences[positions.sentence[root]].len(), true);
        }
        self
    }

    /// The tree as it is written, and the evidence for each of its attachments.
    pub fn finished(&self, extents: &Extents) -> (Tree, Vec<Evidence>) {
        let tree = self.tree.flattened();
        let evidence = self
            .evidence
            .iter()
            .enumerate()
            .map(|(edu, own)| own.between(extents, edu, tree.head(edu)));
        let evidence = evidence.collect();
        (tree, evidence)
    }
}
