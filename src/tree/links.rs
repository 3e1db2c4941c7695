//! Each relation of a tree as the two spans that it joins.

use super::constituents::{Constituent, Constituents, Span};
use super::dependencies::Tree;
use super::nuclearity::Role;

/// One relation. There is one for each EDU that has a head.
#[derive(Clone, Debug, PartialEq)]
pub struct Link {
    /// The node that bears the relation: a satellite, or a nucleus after the first.
    pub bearer: HeadedSpan,
    /// The satellite's nucleus, or the nucleus before.
    pub partner: HeadedSpan,
    pub relation: String,
    pub is_multinuclear: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct HeadedSpan {
    pub span: Span,
    /// Its most central EDU.
    pub head: usize,
}

impl HeadedSpan {
    fn of(node: &Constituent) -> Self {
        Self {
            span: node.span(),
            head: node.head,
        }
    }
}

impl Tree {
    /// In the order of their bearers' heads.
    pub fn links(&self) -> Vec<Link> {
        let constituents = self.constituents();
        let mut links = Vec::new();
        for node in constituents.inner() {
            add_links(&mut links, node, &constituents);
        }
        links.sort_by_key(|link| link.bearer.head);
        links
    }
}

/// Those between the children of `node`.
fn add_links(links: &mut Vec<Link>, node: &Constituent, constituents: &Constituents) {
    let (nuclei, satellites): (Vec<_>, Vec<_>) = constituents
        .children(node)
        .partition(|child| child.role == Role::Nucleus);
    let (Some(first), Some(last)) = (nuclei.first(), nuclei.last()) else {
        return;
    };
    let all_nuclei = HeadedSpan {
        span: Span {
            first: first.first,
            last: last.last.max(first.last),
        },
        head: node.head,
    };
    let link = |bearer: &Constituent, partner| Link {
        bearer: HeadedSpan::of(bearer),
        partner,
        relation: bearer.label().to_owned(),
        is_multinuclear: bearer.role == Role::Nucleus,
    };
    links.extend(
        satellites
            .into_iter()
            .map(|satellite| link(satellite, all_nuclei)),
    );
    links.extend(
        nuclei
            .windows(2)
            .map(|pair| link(pair[1], HeadedSpan::of(pair[0]))),
    );
}

#[cfg(test)]
mod tests {
    use crate::tree::tests::random_constituents;
    use crate::tree::{Attachment, Tree};

    #[test]
    fn a_later_nucleus_is_linked_to_the_one_before_and_a_satellite_to_all() {
        let list = Some(Attachment::new(0, "list", true, 0));
        let reason = Some(Attachment::new(0, "reason", false, 1));
        let tree = Tree::new(vec![None, list.clone(), list, reason]).unwrap();
        let partners: Vec<_> = tree
            .links()
            .iter()
            .map(|link| link.partner.span.edus())
            .collect();
        assert_eq!(partners, [0..1, 1..2, 0..3]);
    }

    #[test]
    fn each_arc_has_one_link() {
        for seed in 0..200 {
            let random = &mut fastrand::Rng::with_seed(seed);
            let tree = random_constituents(random, 1 + seed as usize % 12, true).tree();
            let linked = tree
                .links()
                .into_iter()
                .map(|link| (link.bearer.head, link.relation));
            let attached = tree
                .attached()
                .map(|(edu, arc)| (edu, arc.relation.clone()));
            assert!(linked.eq(attached), "{seed}");
        }
    }
}
