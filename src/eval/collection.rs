//! The documents of gold or of one prediction, by the names that pair them.

use std::collections::{BTreeMap, BTreeSet};

use crate::error::{Result, invalid};
use crate::tree::{Analysis, Tree};

/// One side's documents by name.
pub struct Collection {
    /// What reports and messages call this side.
    pub name: String,
    pub documents: BTreeMap<String, Analysis>,
}

impl Collection {
    /// Fails if a document has no EDUs, or if two have the same name.
    pub fn new(name: String, analyses: Vec<Analysis>) -> Result<Self> {
        let mut documents = BTreeMap::new();
        for analysis in analyses {
            if analysis.document.edus.is_none() {
                return Err(invalid!("{name}: {} has no EDUs to score", analysis.id()));
            }
            // RST-DT's raw text `wsj_0600.out` has the tree `wsj_0600.out.dis`.
            let document_name = analysis.id().trim_end_matches(".out").to_owned();
            if let Some(earlier) = documents.insert(document_name, analysis) {
                return Err(invalid!("{name}: two documents are named {}", earlier.id()));
            }
        }
        Ok(Self { name, documents })
    }

    /// The relation labels in the trees.
    pub fn labels(&self) -> BTreeSet<&str> {
        self.documents
            .values()
            .filter_map(|analysis| analysis.tree.as_ref())
            .flat_map(Tree::attached)
            .map(|(_, attachment)| attachment.relation.as_str())
            .collect()
    }

    pub(super) fn contains(&self, document_name: &str) -> bool {
        self.documents.contains_key(document_name)
    }

    /// The names of the documents that `other` lacks.
    pub(super) fn names_missing_from(&self, other: &Self) -> Vec<String> {
        self.documents
            .keys()
            .filter(|name| !other.contains(name))
            .cloned()
            .collect()
    }
}
