//! What a method learns from.

use crate::decode::sections::cut;
use crate::linear::learners::perceptron::Passes;
use crate::linear::settings::Settings;
use crate::linear::templates::nuclearity;
use crate::linear::text::Text;
use crate::model::algorithm::Algorithm;
use crate::model::labels::{JointLabel, Labels};
use crate::parse::sections::MAX_SECTION_EDUS;
use crate::tree::{DependencyScheme, Tree};

/// What a method learns from.
pub struct Course<'a> {
    pub lessons: Vec<(&'a Text, &'a Tree)>,
    pub labels: &'a Labels,
    pub settings: &'a Settings,
    pub passes: Passes,
    pub parser: Algorithm,
}

/// Each of some EDUs' head among them and its label, or `None` for their root.
pub type Arcs = Vec<Option<(usize, usize)>>;

impl Course<'_> {
    /// Each tree of each forest, with its text and its EDUs. Long documents are cut into sections first.
    pub fn trees(&self, transformation: DependencyScheme) -> Vec<(&Text, Vec<usize>, Arcs)> {
        let mut trees = Vec::new();
        for &(text, tree) in &self.lessons {
            let (tree, sections) = (
                tree.with_scheme(transformation),
                cut(tree.len(), MAX_SECTION_EDUS, |edu| {
                    text.positions.boundary_before(edu) as usize
                }),
            );
            let tree = if sections.len() > 1 {
                tree.cut(&sections)
            } else {
                tree
            };
            let root = |edu: usize| std::iter::successors(Some(edu), |&edu| tree.head(edu)).last();
            let mut members: Vec<_> = (0..tree.len()).map(|edu| (root(edu), edu)).collect();
            members.sort_unstable();
            for edus in members
                .chunk_by(|a, b| a.0 == b.0)
                .filter(|own| own.len() > 1)
            {
                let edus: Vec<_> = edus.iter().map(|member| member.1).collect();
                let arc = |&edu: &usize| {
                    let arc = tree.arcs()[edu].as_ref()?;
                    edus.binary_search(&arc.head)
                        .ok()
                        .zip(self.labels.index(&arc.relation, arc.nucleus))
                };
                let arcs = edus.iter().map(arc).collect();
                trees.push((text, edus, arcs));
            }
        }
        trees
    }

    /// The labels as a table's outcomes. A tab ends a relation's name.
    pub fn relations(&self) -> Vec<String> {
        self.labels
            .all
            .iter()
            .map(|label| {
                format!(
                    "{}\t{}",
                    label.name,
                    if label.multinuclear { "NN" } else { "" }
                )
            })
            .collect()
    }

    pub fn joint_relations(&self) -> Vec<String> {
        let name = |&JointLabel {
                        nuclearity: kind,
                        label,
                    }: &JointLabel| {
            format!(
                "{}\t{}",
                self.labels.all[label].name,
                nuclearity(Some(kind))
            )
        };
        self.labels.joint.iter().map(name).collect()
    }
}
