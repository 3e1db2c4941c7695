//! Making a tree projective, so that all its constituents are continuous.

use super::dependencies::{Attachment, Tree};

impl Tree {
    /// The nearest tree without discontinuous nodes.
    ///
    /// An arc over an EDU that its head does not dominate is lifted to the head's head, shortest
    /// arc first (Nivre and Nilsson 2005). Then ranks are raised so that none falls with distance.
    pub fn projective(&self) -> Self {
        if self.constituents().discontinuity().is_none() {
            return self.clone();
        }
        let mut tree = self.clone();
        while let Some(dependent) = tree.shortest_non_projective_arc() {
            tree = tree.lifted(dependent);
        }
        tree.with_ranks_rising_outwards()
    }

    /// The dependent of the shortest non-projective arc, and the first of them in a tie.
    fn shortest_non_projective_arc(&self) -> Option<usize> {
        let dominance = Dominance::new(self);
        self.attached()
            .filter(|&(edu, arc)| !dominance.is_projective_arc(arc.head, edu))
            .min_by_key(|&(edu, arc)| edu.abs_diff(arc.head))
            .map(|(edu, _)| edu)
    }

    /// Attaches `dependent` to its head's head, at its head's rank. A root's dependent becomes a
    /// root.
    fn lifted(&self, dependent: usize) -> Self {
        let arc = self.attachment(dependent);
        let mut arcs = self.arcs().to_vec();
        arcs[dependent] = self
            .arc(arc.head)
            .map(|above| Attachment::new(above.head, &arc.relation, arc.nucleus, above.order));
        Self::new_unchecked(arcs)
    }

    /// Raises the rank of each dependent to that of any sibling between it and their head. A lower
    /// rank would make a node that skips the sibling.
    fn with_ranks_rising_outwards(&self) -> Self {
        let mut arcs = self.arcs().to_vec();
        for (head, mut dependents) in self.dependents().into_iter().enumerate() {
            dependents.sort_by_key(|edu| edu.abs_diff(head));
            let mut left_rank = 0;
            let mut right_rank = 0;
            for edu in dependents {
                let rank = if edu > head {
                    &mut right_rank
                } else {
                    &mut left_rank
                };
                let arc = arcs[edu].as_mut().expect("a dependent has a head");
                *rank = arc.order.max(*rank);
                arc.order = *rank;
            }
        }
        Self::new_unchecked(arcs)
    }
}

/// Tests dominance in constant time: in a preorder numbering, each subtree has consecutive numbers
/// that start at its root's.
struct Dominance {
    preorder_numbers: Vec<usize>,
    subtree_sizes: Vec<usize>,
}

impl Dominance {
    fn new(tree: &Tree) -> Self {
        let dependents = tree.dependents();
        let top_down = tree.top_down(&dependents);

        let mut subtree_sizes = vec![1; tree.len()];
        for &edu in top_down.iter().rev() {
            for &dependent in &dependents[edu] {
                subtree_sizes[edu] += subtree_sizes[dependent];
            }
        }

        let mut preorder_numbers = vec![0; tree.len()];
        let mut next_root_number = 0;
        for &edu in &top_down {
            if tree.head(edu).is_none() {
                preorder_numbers[edu] = next_root_number;
                next_root_number += subtree_sizes[edu];
            }
            let mut next_number = preorder_numbers[edu] + 1;
            for &dependent in &dependents[edu] {
                preorder_numbers[dependent] = next_number;
                next_number += subtree_sizes[dependent];
            }
        }

        Self {
            preorder_numbers,
            subtree_sizes,
        }
    }

    fn dominates(&self, head: usize, edu: usize) -> bool {
        let start = self.preorder_numbers[head];
        let subtree = start..start + self.subtree_sizes[head];
        subtree.contains(&self.preorder_numbers[edu])
    }

    /// Whether `head` dominates every EDU between itself and `dependent`.
    fn is_projective_arc(&self, head: usize, dependent: usize) -> bool {
        let mut between = head.min(dependent) + 1..head.max(dependent);
        between.all(|edu| self.dominates(head, edu))
    }
}
