//! Keeps as many of a graph's arcs as a forest can hold.

use crate::tree::Attachment;

/// Why an arc cannot be added.
#[derive(Clone, Copy, PartialEq)]
pub enum Conflict {
    SecondHead,
    Cycle,
}

pub struct Forest {
    pub arcs: Vec<Option<Attachment>>,
    /// For each EDU, one above it in its tree, or itself if it is a root.
    ancestors: Vec<usize>,
}

impl Forest {
    /// Each EDU is a root at first.
    pub fn new(edu_count: usize) -> Self {
        Self {
            arcs: vec![None; edu_count],
            ancestors: (0..edu_count).collect(),
        }
    }

    pub fn attach(&mut self, dependent: usize, arc: Attachment) -> Result<(), Conflict> {
        if self.arcs[dependent].is_some() {
            return Err(Conflict::SecondHead);
        }
        let root = self.root_above(arc.head);
        if root == dependent {
            return Err(Conflict::Cycle);
        }
        self.ancestors[dependent] = root;
        self.arcs[dependent] = Some(arc);
        Ok(())
    }

    /// It halves the path on its way, so that a deep tree does not take quadratic time.
    fn root_above(&mut self, mut edu: usize) -> usize {
        while self.ancestors[edu] != edu {
            self.ancestors[edu] = self.ancestors[self.ancestors[edu]];
            edu = self.ancestors[edu];
        }
        edu
    }
}
