//! Seeded properties of the conversions, and trees for other tests.

use fastrand::Rng;

use super::*;
use crate::text::Builder;

/// A document of these EDUs with this tree.
pub fn analysis(texts: &[&str], tree: Tree) -> Analysis {
    let mut builder = Builder::default();
    texts.iter().for_each(|text| assert!(builder.push(text)));
    Analysis {
        tree: Some(tree),
        ..builder.finish().into()
    }
}

/// Each EDU is a satellite of the one before.
pub fn chain(edus: usize) -> Tree {
    Tree::new(
        (0..edus)
            .map(|edu| {
                Some(Attachment::new(
                    edu.checked_sub(1)?,
                    "elaboration",
                    false,
                    0,
                ))
            })
            .collect(),
    )
    .unwrap()
}

/// From rsd's columns: head from 1, label with its suffix, and rank.
pub fn tree(arcs: &[(usize, &str, usize)]) -> Tree {
    let arc = |&(head, label, order): &(usize, &str, usize)| {
        Some(Attachment::new(
            head.checked_sub(1)?,
            label.trim_end_matches("_m"),
            label.ends_with("_m"),
            order,
        ))
    };
    Tree::new(arcs.iter().map(arc).collect()).unwrap()
}

/// Nodes with two to four children, and `both` used as either type of relation. `wild` allows forests and gaps.
pub fn random_view(random: &mut Rng, edus: usize, wild: bool) -> Constituents {
    let (mut view, mut roots): (_, Vec<usize>) = (Constituents::leaves(edus), (0..edus).collect());
    while roots.len() > 1 && !(wild && random.u8(..12) == 0) {
        if wild && random.u8(..4) == 0 {
            random.shuffle(&mut roots);
        }
        let count = random.usize(2..=roots.len().min(4));
        let start = random.usize(..=roots.len() - count);
        let (nucleus, name) = (
            random.bool().then(|| random.usize(..count)),
            ["list", "both"][random.usize(..2)],
        );
        let part = |(index, node): (usize, usize)| match nucleus {
            None => (node, Role::Nucleus, Some(name.to_owned())),
            Some(nucleus) if nucleus == index => (node, Role::Nucleus, None),
            Some(_) => (
                node,
                Role::Satellite,
                Some(["cause", "both", "à (b) & <c>"][random.usize(..3)].to_owned()),
            ),
        };
        let node = view.join(
            roots
                .drain(start..start + count)
                .enumerate()
                .map(part)
                .collect(),
        );
        roots.insert(start, node);
    }
    view
}

fn cases(wild: bool) -> impl Iterator<Item = Constituents> {
    (0..400).map(move |seed| random_view(&mut Rng::with_seed(seed), 1 + seed as usize % 12, wild))
}

fn shape(view: &Constituents) -> Vec<(usize, usize, usize, Role, String)> {
    let describe = |(node, depth): (usize, usize)| {
        let node = &view.nodes[node];
        (
            depth,
            node.first,
            node.last,
            node.role,
            node.label().to_owned(),
        )
    };
    view.preorder().into_iter().map(describe).collect()
}

#[test]
fn the_two_views_convert_into_each_other() {
    for view in cases(false).chain(cases(true)) {
        assert_eq!(shape(&view.tree().constituents()), shape(&view));
        assert_eq!(Tree::new(view.tree().arcs().to_vec()).unwrap(), view.tree());
    }
}

#[test]
fn binarising_only_adds_nodes() {
    for (view, side) in
        cases(false).flat_map(|view| [(view.clone(), Side::Left), (view, Side::Right)])
    {
        let binary = view.tree().binarised(side);
        let spans = binary.constituents().by_span();
        assert_eq!(spans.len(), 2 * view.edus - 1);
        assert!(view.by_span().keys().all(|span| spans.contains_key(span)));
        assert_eq!(binary.binarised(Side::Left), binary);
        assert_eq!(binary.constituents().discontinuity(), None);
    }
}

#[test]
fn flattening_undoes_right_binarisation_and_is_undone_by_it() {
    for tree in cases(false).map(|view| view.tree()) {
        let binary = tree.binarised(Side::Right);
        assert_eq!(binary.flattened().binarised(Side::Right), binary);
        assert_eq!(
            tree.with_scheme(DependencyScheme::Chain).flattened(),
            tree.flattened()
        );
    }
}

#[test]
fn each_head_convention_on_a_list() {
    let flat = tree(&[
        (0, "", 0),
        (1, "cause", 0),
        (2, "list_m", 0),
        (2, "list_m", 0),
        (2, "means", 1),
    ]);
    let chained = tree(&[
        (0, "", 0),
        (1, "cause", 0),
        (2, "list_m", 0),
        (3, "list_m", 0),
        (2, "means", 1),
    ]);
    assert_eq!(flat.with_scheme(DependencyScheme::Chain), chained);
    assert_eq!(flat.binarised(Side::Right), chained);
    assert_eq!(
        flat.binarised(Side::Left),
        tree(&[
            (0, "", 0),
            (1, "cause", 0),
            (2, "list_m", 0),
            (2, "list_m", 1),
            (2, "means", 2)
        ])
    );
    assert_eq!(
        flat.with_scheme(DependencyScheme::Hirao),
        tree(&[
            (0, "", 0),
            (1, "cause", 0),
            (1, "cause", 0),
            (1, "cause", 0),
            (2, "means", 0)
        ])
    );
}

#[test]
fn lifting_closes_every_gap_and_keeps_labels() {
    let mut lifted = 0;
    for tree in cases(true).map(|view| view.tree()) {
        let continuous = tree.projective();
        assert_eq!(continuous.constituents().discontinuity(), None, "{tree:?}");
        assert!(
            continuous
                .attached()
                .all(|(edu, arc)| tree.arcs()[edu].as_ref().unwrap().relation == arc.relation)
        );
        assert!(tree.roots().count() > 1 || continuous.roots().count() == 1);
        lifted += usize::from(continuous != tree);
    }
    assert!(lifted > 50);
}

#[test]
fn any_arcs_at_all_can_be_lifted_and_binarised() {
    for seed in 0..2000 {
        let (mut random, edus) = (Rng::with_seed(seed), 2 + seed as usize % 7);
        let (mut order, mut arcs) = (Vec::from_iter(0..edus), vec![None; edus]);
        random.shuffle(&mut order);
        for at in 1..edus {
            arcs[order[at]] = Some(Attachment::new(
                order[random.usize(..at)],
                "x",
                random.bool(),
                random.usize(..2),
            ));
        }
        let lifted = Tree::new(arcs).unwrap().projective();
        for changed in [
            lifted.binarised(Side::Left),
            lifted.binarised(Side::Right).flattened(),
            lifted.with_scheme(DependencyScheme::Chain),
        ] {
            assert_eq!(changed.constituents().discontinuity(), None, "{lifted:?}");
        }
    }
}

#[test]
fn ranking_a_projective_tree_leaves_no_gap() {
    for view in cases(false) {
        let document = analysis(&["A.", "b", "C."].repeat(4)[..view.edus], view.tree()).document;
        assert_eq!(
            view.tree()
                .ranked(&document.positions())
                .constituents()
                .discontinuity(),
            None
        );
    }
}

#[test]
fn cycles_and_missing_heads_are_named() {
    let error = |heads: &[usize]| {
        Tree::new(
            heads
                .iter()
                .map(|&head| Some(Attachment::new(head, "x", false, 0)))
                .collect(),
        )
        .unwrap_err()
        .to_string()
    };
    assert_eq!(error(&[1, 2, 1]), "a cycle runs through EDU 2, 3");
    assert_eq!(error(&[5]), "EDU 1 depends on EDU 6, which does not exist");
}

#[test]
fn a_cut_keeps_the_highest_node_between_neighbours() {
    // ((1 <- 2) list 3) <- 4, cut after EDU 1: its satellite takes its place in the list.
    let whole = tree(&[
        (0, "", 0),
        (1, "cause", 0),
        (1, "list_m", 1),
        (1, "purpose", 2),
    ]);
    assert_eq!(
        whole.cut(&[0..1, 1..4]),
        tree(&[(0, "", 0), (0, "", 0), (2, "list_m", 0), (2, "purpose", 1)])
    );
    assert_eq!(
        whole.cut(&[0..2, 2..4]).slice(2..4),
        tree(&[(0, "", 0), (1, "purpose", 0)])
    );
}

#[test]
fn moreys_rules_rank_by_distance_but_for_same_unit_and_flat_lists() {
    let positions = crate::text::Positions {
        sentence: vec![0, 0, 0, 0, 1, 2],
        paragraph: vec![0; 6],
    };
    let ranks = |third: &str, flat| {
        let arcs = [
            (2, "a", 0),
            (0, "", 0),
            (2, "b", 0),
            (2, third, 0),
            (2, "list_m", 0),
            (2, "list_m", 0),
        ];
        tree(&arcs)
            .ranked_after_morey(&positions, flat)
            .attached()
            .map(|(_, arc)| arc.order)
            .collect::<Vec<_>>()
    };
    assert_eq!(ranks("c", false), [1, 0, 2, 3, 4]);
    assert_eq!(ranks("Same-Unit_m", true), [2, 0, 1, 3, 3]);
}
