//! The conversions between constituents and head-ordered dependencies (Morey et al. 2018,
//! Algorithms 1 and 2). Each undoes the other.

use super::constituents::{Child, Constituents};
use super::dependencies::{Attachment, Tree};
use super::nuclearity::Role;

impl Constituents {
    /// The dependency view. In each node, the heads of the other children depend on the head of the
    /// first nucleus, ranked by how high the node is on that head's spine.
    pub fn tree(&self) -> Tree {
        let mut arcs = vec![None; self.edus];
        // Children come before parents, so a node's index grows along each spine.
        for (order, node) in self.inner().iter().enumerate() {
            let head_relation = self
                .children(node)
                .find(|child| child.head == node.head)
                .and_then(|child| child.relation.as_ref());
            for child in self.children(node).filter(|child| child.head != node.head) {
                let is_nucleus = child.role == Role::Nucleus;
                let mut arc = Attachment::new(node.head, child.label(), is_nucleus, order);
                if is_nucleus && head_relation != Some(&arc.relation) {
                    arc.head_relation = head_relation.cloned();
                }
                arcs[child.head] = Some(arc);
            }
        }
        Tree::new_unchecked(arcs)
    }
}

impl Tree {
    /// The constituency view. Each head takes its dependents rank by rank, making one node a rank.
    pub fn constituents(&self) -> Constituents {
        let dependents = self.dependents();
        let mut constituents = Constituents::leaves(self.len());
        // For each EDU, the highest node so far that it heads.
        let mut projections: Vec<usize> = (0..self.len()).collect();
        for head in self.top_down(&dependents).into_iter().rev() {
            let ranks = dependents[head]
                .chunk_by(|&a, &b| self.attachment(a).order == self.attachment(b).order);
            for siblings in ranks {
                let mut children = Vec::with_capacity(siblings.len() + 1);
                for &dependent in siblings {
                    let arc = self.attachment(dependent);
                    children.push(Child {
                        node: projections[dependent],
                        role: arc.role(),
                        relation: Some(arc.relation.clone()),
                    });
                }
                children.push(Child {
                    node: projections[head],
                    role: Role::Nucleus,
                    relation: self.relation_of_head(siblings).cloned(),
                });
                projections[head] = constituents.add_parent(children);
            }
        }
        constituents
    }

    /// The label that a head bears in the node that it forms with `siblings`, its dependents of one
    /// rank. It has none if they are all satellites.
    fn relation_of_head(&self, siblings: &[usize]) -> Option<&String> {
        let nucleus = siblings
            .iter()
            .map(|&dependent| self.attachment(dependent))
            .find(|arc| arc.nucleus)?;
        Some(nucleus.head_relation.as_ref().unwrap_or(&nucleus.relation))
    }
}
