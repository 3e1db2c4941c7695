//! Seeded properties of the conversions and transformations, and trees for other folders' tests.

use fastrand::Rng;

use super::*;
use crate::text::{DocumentBuilder, Positions};

/// A document of these EDUs with this tree.
pub fn analysis(texts: &[&str], tree: Tree) -> Analysis {
    let mut builder = DocumentBuilder::default();
    for text in texts {
        assert!(builder.push(text));
    }
    Analysis {
        tree: Some(tree),
        ..builder.finish().into()
    }
}

/// A tree in which each EDU is a satellite of the one before.
pub fn chain(edus: usize) -> Tree {
    let mut arcs = vec![None; edus];
    for (head, arc) in arcs.iter_mut().skip(1).enumerate() {
        *arc = Some(Attachment::new(head, "elaboration", false, 0));
    }
    Tree::new(arcs).unwrap()
}

/// A tree from rsd's columns: the head from 1 (0 for a root), the label with `_m` after it if it is
/// multinuclear, and the rank.
pub fn tree(rows: &[(usize, &str, usize)]) -> Tree {
    let arcs = rows
        .iter()
        .map(|&(head, label, order)| rsd_arc(head, label, order));
    Tree::new(arcs.collect()).unwrap()
}

fn rsd_arc(head_from_one: usize, label: &str, order: usize) -> Option<Attachment> {
    let head = head_from_one.checked_sub(1)?;
    let relation = label.trim_end_matches("_m");
    let is_nucleus = label.ends_with("_m");
    Some(Attachment::new(head, relation, is_nucleus, order))
}

/// Random constituents with two to four children each. `irregular` allows forests and discontinuous
/// nodes.
pub fn random_constituents(random: &mut Rng, edus: usize, irregular: bool) -> Constituents {
    let mut constituents = Constituents::leaves(edus);
    let mut roots: Vec<usize> = (0..edus).collect();
    while roots.len() > 1 {
        if irregular && random.u8(..12) == 0 {
            break;
        }
        if irregular && random.u8(..4) == 0 {
            random.shuffle(&mut roots);
        }
        let count = random.usize(2..=roots.len().min(4));
        let start = random.usize(..=roots.len() - count);
        let siblings: Vec<usize> = roots.drain(start..start + count).collect();
        let parent = constituents.add_parent(random_children(random, &siblings));
        roots.insert(start, parent);
    }
    constituents
}

/// Random roles and relations for `siblings`. The label `both` serves as either type of relation.
fn random_children(random: &mut Rng, siblings: &[usize]) -> Vec<Child> {
    const MULTINUCLEAR: [&str; 2] = ["list", "both"];
    const MONONUCLEAR: [&str; 3] = ["cause", "both", "à (b) & <c>"];

    let only_nucleus = random.bool().then(|| random.usize(..siblings.len()));
    let shared_relation = MULTINUCLEAR[random.usize(..MULTINUCLEAR.len())];
    let mut children = Vec::new();
    for (index, &node) in siblings.iter().enumerate() {
        children.push(match only_nucleus {
            None => Child::nucleus(node, shared_relation),
            Some(nucleus) if nucleus == index => Child::span(node),
            Some(_) => Child::satellite(node, MONONUCLEAR[random.usize(..MONONUCLEAR.len())]),
        });
    }
    children
}

/// A tree with one root, and with any heads, nuclearities and ranks.
fn random_dependencies(random: &mut Rng, edus: usize) -> Tree {
    let mut top_down: Vec<usize> = (0..edus).collect();
    random.shuffle(&mut top_down);
    let mut arcs = vec![None; edus];
    for position in 1..edus {
        let head = top_down[random.usize(..position)];
        let is_nucleus = random.bool();
        let rank = random.usize(..2);
        arcs[top_down[position]] = Some(Attachment::new(head, "x", is_nucleus, rank));
    }
    Tree::new(arcs).unwrap()
}

fn seeded_cases(irregular: bool) -> impl Iterator<Item = Constituents> {
    (0..400).map(move |seed| {
        let edus = 1 + seed as usize % 12;
        random_constituents(&mut Rng::with_seed(seed), edus, irregular)
    })
}

/// Projective trees with one root.
fn regular_cases() -> impl Iterator<Item = Constituents> {
    seeded_cases(false)
}

/// Forests, which may have discontinuous nodes.
fn irregular_cases() -> impl Iterator<Item = Constituents> {
    seeded_cases(true)
}

/// A node without its indices, which depend on the order of building.
#[derive(Debug, PartialEq)]
struct NodeShape {
    depth: usize,
    first: usize,
    last: usize,
    role: Role,
    label: String,
}

fn shape(constituents: &Constituents) -> Vec<NodeShape> {
    let mut shapes = Vec::new();
    for visit in constituents.preorder() {
        let node = &constituents.nodes[visit.node];
        shapes.push(NodeShape {
            depth: visit.depth,
            first: node.first,
            last: node.last,
            role: node.role,
            label: node.label().to_owned(),
        });
    }
    shapes
}

#[test]
fn the_two_views_convert_into_each_other() {
    for constituents in regular_cases().chain(irregular_cases()) {
        let tree = constituents.tree();
        assert_eq!(shape(&tree.constituents()), shape(&constituents));
        assert_eq!(Tree::new(tree.arcs().to_vec()).unwrap(), tree);
    }
}

#[test]
fn binarising_only_adds_nodes() {
    for constituents in regular_cases() {
        for side in [Side::Left, Side::Right] {
            let binary = constituents.tree().binarised(side);
            let binary_spans = binary.constituents().by_span();
            assert_eq!(binary_spans.len(), 2 * constituents.edus - 1);
            for span in constituents.by_span().keys() {
                assert!(binary_spans.contains_key(span));
            }
            assert_eq!(binary.binarised(Side::Left), binary);
            assert_eq!(binary.constituents().discontinuity(), None);
        }
    }
}

#[test]
fn flattening_undoes_right_binarisation_and_is_undone_by_it() {
    for constituents in regular_cases() {
        let tree = constituents.tree();
        let binary = tree.binarised(Side::Right);
        assert_eq!(binary.flattened().binarised(Side::Right), binary);
        let chained = tree.with_scheme(DependencyScheme::Chain);
        assert_eq!(chained.flattened(), tree.flattened());
    }
}

#[test]
fn each_dependency_scheme_on_a_list() {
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

    let left_branching = tree(&[
        (0, "", 0),
        (1, "cause", 0),
        (2, "list_m", 0),
        (2, "list_m", 1),
        (2, "means", 2),
    ]);
    assert_eq!(flat.binarised(Side::Left), left_branching);

    let hirao = tree(&[
        (0, "", 0),
        (1, "cause", 0),
        (1, "cause", 0),
        (1, "cause", 0),
        (2, "means", 0),
    ]);
    assert_eq!(flat.with_scheme(DependencyScheme::Hirao), hirao);
}

#[test]
fn lifting_closes_every_gap_and_keeps_labels() {
    let mut changed_trees = 0;
    for constituents in irregular_cases() {
        let tree = constituents.tree();
        let projective = tree.projective();
        assert_eq!(projective.constituents().discontinuity(), None, "{tree:?}");
        for (edu, arc) in projective.attached() {
            assert_eq!(tree.attachment(edu).relation, arc.relation);
        }
        let is_forest = tree.roots().count() > 1;
        if !is_forest {
            assert_eq!(projective.roots().count(), 1);
        }
        if projective != tree {
            changed_trees += 1;
        }
    }
    assert!(changed_trees > 50);
}

#[test]
fn any_arcs_at_all_can_be_lifted_and_binarised() {
    for seed in 0..2000 {
        let edus = 2 + seed as usize % 7;
        let lifted = random_dependencies(&mut Rng::with_seed(seed), edus).projective();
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
    let texts = ["A.", "b", "C."].repeat(4);
    for constituents in regular_cases() {
        let tree = constituents.tree();
        let document = analysis(&texts[..tree.len()], tree.clone()).document;
        let ranked = tree.ranked(&document.positions());
        assert_eq!(ranked.constituents().discontinuity(), None);
    }
}

fn error_for_heads(heads: &[usize]) -> String {
    let arcs = heads
        .iter()
        .map(|&head| Some(Attachment::new(head, "x", false, 0)));
    Tree::new(arcs.collect()).unwrap_err().to_string()
}

#[test]
fn cycles_and_missing_heads_are_named() {
    assert_eq!(error_for_heads(&[1, 2, 1]), "a cycle runs through EDU 2, 3");
    assert_eq!(
        error_for_heads(&[5]),
        "EDU 1 depends on EDU 6, which does not exist"
    );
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

/// The ranks of five dependents of one head, in text order. The first stands before the head, and
/// the last two are list items in sentences of their own.
fn ranks_after_morey(third_label: &str, flat: bool) -> Vec<usize> {
    let positions = Positions {
        sentence: vec![0, 0, 0, 0, 1, 2],
        ..Positions::flat(6)
    };
    let unranked = tree(&[
        (2, "a", 0),
        (0, "", 0),
        (2, "b", 0),
        (2, third_label, 0),
        (2, "list_m", 0),
        (2, "list_m", 0),
    ]);
    let ranked = unranked.ranked_after_morey(&positions, flat);
    ranked.attached().map(|(_, arc)| arc.order).collect()
}

#[test]
fn moreys_rules_rank_by_distance_but_for_same_unit_and_flat_lists() {
    assert_eq!(ranks_after_morey("c", false), [1, 0, 2, 3, 4]);
    assert_eq!(ranks_after_morey("Same-Unit_m", true), [2, 0, 1, 3, 3]);
}
