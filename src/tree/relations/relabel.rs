//! Replaces the labels of a document by their classes.

use std::collections::BTreeSet;

use super::map::RelationMap;
use crate::tree::analysis::Analysis;
use crate::tree::extras::{DeclaredRelation, ModelRelations};

impl RelationMap {
    /// Relabels the tree, the secondary edges, the roots and the declarations. Returns a warning if
    /// some label of the tree or of an edge has no class, and so is kept.
    pub fn relabel(&self, analysis: &mut Analysis) -> Option<String> {
        let extras = &mut analysis.extras;
        let mut unknown = BTreeSet::new();
        if let Some(tree) = &mut analysis.tree {
            tree.relabel(|label| self.class_or_label(label, &mut unknown));
        }
        for edge in &mut extras.edges {
            edge.relation = self.class_or_label(&edge.relation, &mut unknown);
        }
        for root in &mut extras.root_labels {
            root.label = Self::apply(Some(self), &root.label);
        }
        extras.relations = self.declare_classes(&extras.relations);
        let model_classes = self.declare_classes(extras.model_relations.as_slice());
        extras.model_relations = ModelRelations::new(model_classes);

        if unknown.is_empty() {
            return None;
        }
        let unknown = Vec::from_iter(unknown).join(", ");
        Some(format!(
            "labels that the {} map lacks are kept: {unknown}",
            self.name
        ))
    }

    /// The label's class. A label that has none is kept, and added to `unknown`.
    fn class_or_label(&self, label: &str, unknown: &mut BTreeSet<String>) -> String {
        if let Some(class) = self.class(label) {
            return class.to_owned();
        }
        unknown.insert(label.to_owned());
        label.to_owned()
    }

    /// Declares each class once for each type that its relations have.
    fn declare_classes(&self, relations: &[DeclaredRelation]) -> Vec<DeclaredRelation> {
        let classes: BTreeSet<_> = relations
            .iter()
            .map(|relation| DeclaredRelation {
                name: Self::apply(Some(self), &relation.name),
                is_multinuclear: relation.is_multinuclear,
            })
            .collect();
        Vec::from_iter(classes)
    }
}
