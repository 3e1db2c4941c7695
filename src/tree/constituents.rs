//! The constituency view, and the conversions to and from dependencies.

use super::{Attachment, Nuclearity, Tree};

/// What a node is to its parent.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, serde::Serialize, serde::Deserialize,
)]
#[serde(rename_all = "lowercase")]
pub enum Role {
    /// It has no parent.
    Root,
    /// The central part, or one of several.
    Nucleus,
    /// It supports a nucleus.
    Satellite,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Constituent {
    pub parent: Option<usize>,
    /// In text order.
    pub children: Vec<usize>,
    pub role: Role,
    /// `None` on a root and on a nucleus that only has satellites beside it (`span` in files).
    pub relation: Option<String>,
    pub first: usize,
    pub last: usize,
    /// The EDUs below it: fewer than `first..=last` if it is discontinuous.
    pub size: usize,
    pub head: usize,
}

impl Constituent {
    pub fn label(&self) -> &str {
        self.relation.as_deref().unwrap_or("span")
    }

    pub fn is_continuous(&self) -> bool {
        self.size == self.last - self.first + 1
    }
}

/// Nodes in an array, children before parents; node `i` is EDU `i` for each EDU.
#[derive(Clone, Debug, PartialEq)]
pub struct Constituents {
    pub nodes: Vec<Constituent>,
    pub edus: usize,
}

impl Constituents {
    pub fn leaves(edus: usize) -> Self {
        let leaf = |edu| Constituent {
            parent: None,
            children: vec![],
            role: Role::Root,
            relation: None,
            first: edu,
            last: edu,
            size: 1,
            head: edu,
        };
        Self {
            nodes: (0..edus).map(leaf).collect(),
            edus,
        }
    }

    /// Puts a new node over some roots, at least one of them a nucleus, and returns it.
    pub fn join(&mut self, mut parts: Vec<(usize, Role, Option<String>)>) -> usize {
        parts.sort_by_key(|part| self.nodes[part.0].first);
        let head = self.nodes[parts
            .iter()
            .find(|part| part.1 == Role::Nucleus)
            .unwrap_or(&parts[0])
            .0]
            .head;
        let mut node = Constituent {
            head,
            size: 0,
            children: Vec::with_capacity(parts.len()),
            ..self.nodes[self.nodes[parts[0].0].first].clone()
        };
        (node.parent, node.role, node.relation) = (None, Role::Root, None);
        let id = self.nodes.len();
        for (child, role, relation) in parts {
            node.children.push(child);
            let child = &mut self.nodes[child];
            (child.parent, child.role, child.relation) = (Some(id), role, relation);
            (node.last, node.size) = (node.last.max(child.last), node.size + child.size);
        }
        self.nodes.push(node);
        id
    }

    pub fn join_pair(
        &mut self,
        left: usize,
        right: usize,
        nuclearity: Nuclearity,
        relation: &str,
    ) -> usize {
        let part = |node, role, labelled: bool| (node, role, labelled.then(|| relation.to_owned()));
        self.join(match nuclearity {
            Nuclearity::NN => vec![
                part(left, Role::Nucleus, true),
                part(right, Role::Nucleus, true),
            ],
            Nuclearity::NS => vec![
                part(left, Role::Nucleus, false),
                part(right, Role::Satellite, true),
            ],
            Nuclearity::SN => vec![
                part(left, Role::Satellite, true),
                part(right, Role::Nucleus, false),
            ],
        })
    }

    pub fn inner(&self) -> &[Constituent] {
        &self.nodes[self.edus..]
    }

    /// The nuclearity and relation of a node with two children.
    pub fn pair(&self, node: &Constituent) -> (Nuclearity, &str) {
        let [left, right] = [0, 1].map(|child| &self.nodes[node.children[child]]);
        match (left.role, right.role) {
            (Role::Satellite, _) => (Nuclearity::SN, left.label()),
            (_, Role::Satellite) => (Nuclearity::NS, right.label()),
            _ => (Nuclearity::NN, right.label()),
        }
    }

    pub fn roots(&self) -> Vec<usize> {
        let mut roots: Vec<_> = (0..self.nodes.len())
            .filter(|&node| self.nodes[node].parent.is_none())
            .collect();
        roots.sort_by_key(|&node| self.nodes[node].first);
        roots
    }

    /// Every node with its depth, parents first and in text order.
    pub fn preorder(&self) -> Vec<(usize, usize)> {
        let (mut order, mut pending): (_, Vec<_>) = (
            Vec::new(),
            self.roots()
                .into_iter()
                .rev()
                .map(|root| (root, 0))
                .collect(),
        );
        while let Some((node, depth)) = pending.pop() {
            order.push((node, depth));
            pending.extend(
                self.nodes[node]
                    .children
                    .iter()
                    .rev()
                    .map(|&child| (child, depth + 1)),
            );
        }
        order
    }

    /// The first and lowest node with a gap in it.
    pub fn discontinuity(&self) -> Option<&Constituent> {
        self.nodes
            .iter()
            .filter(|node| !node.is_continuous())
            .min_by_key(|node| node.first)
    }

    /// Every child depends on the head of the first nucleus, ranked by how high the node is on that head's spine.
    pub fn tree(&self) -> Tree {
        let mut arcs = vec![None; self.edus];
        for (order, node) in self.inner().iter().enumerate() {
            let children = || node.children.iter().map(|&child| &self.nodes[child]);
            let own = children()
                .find(|child| child.head == node.head)
                .and_then(|child| child.relation.as_ref());
            for child in children().filter(|child| child.head != node.head) {
                let mut arc =
                    Attachment::new(node.head, child.label(), child.role == Role::Nucleus, order);
                arc.head_relation = own
                    .filter(|own| arc.nucleus && **own != arc.relation)
                    .cloned();
                arcs[child.head] = Some(arc);
            }
        }
        Tree::trusted(arcs)
    }
}

impl Tree {
    /// Each head takes its dependents rank by rank, making one node a rank.
    pub fn constituents(&self) -> Constituents {
        let (dependents, mut built) = (self.dependents(), Constituents::leaves(self.len()));
        let arc = |edu: usize| self.arcs()[edu].as_ref().expect("a dependent has a head");
        let mut top: Vec<usize> = (0..self.len()).collect();
        for head in self.top_down(&dependents).into_iter().rev() {
            for rank in dependents[head].chunk_by(|&a, &b| arc(a).order == arc(b).order) {
                let own = rank.iter().map(|&edu| arc(edu)).find(|arc| arc.nucleus);
                let own =
                    own.map(|arc| arc.head_relation.as_ref().unwrap_or(&arc.relation).clone());
                let role = |edu| {
                    if arc(edu).nucleus {
                        Role::Nucleus
                    } else {
                        Role::Satellite
                    }
                };
                let parts = rank
                    .iter()
                    .map(|&edu| (top[edu], role(edu), Some(arc(edu).relation.clone())));
                top[head] = built.join(parts.chain([(top[head], Role::Nucleus, own)]).collect());
            }
        }
        built
    }
}
