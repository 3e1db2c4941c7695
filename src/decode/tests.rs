//! The dependency and shift-reduce decoders against enumeration.

use std::path::PathBuf;

use fastrand::Rng;

use super::shift_reduce::{self, Action, ActionScores, Merge, State};
use super::{ArcScores, eisner, mst};
use crate::formats::sources::{Reader, treebank};
use crate::text::Positions;
use crate::tree::tests::random_constituents;
use crate::tree::{Nuclearity, Side, Tree};

/// Each EDU's head.
type Heads = Vec<Option<usize>>;

fn dominates(heads: &Heads, head: usize, edu: usize) -> bool {
    std::iter::successors(Some(edu), |&edu| heads[edu])
        .take(heads.len())
        .any(|ancestor| ancestor == head)
}

fn is_projective(heads: &Heads) -> bool {
    heads.iter().enumerate().all(|(edu, head)| {
        let Some(head) = *head else { return true };
        (edu.min(head)..edu.max(head)).all(|between| dominates(heads, head, between))
    })
}

fn is_tree(heads: &Heads) -> bool {
    let mut roots = (0..heads.len()).filter(|&edu| heads[edu].is_none());
    roots.any(|root| (0..heads.len()).all(|edu| dominates(heads, root, edu)))
}

/// The heads that are the digits of `code` in base `edus`. An EDU that heads itself is a root.
fn heads_from_code(code: usize, edus: usize) -> Heads {
    (0..edus)
        .map(|edu| {
            let head = code / edus.pow(edu as u32) % edus;
            (head != edu).then_some(head)
        })
        .collect()
}

/// Every dependency tree with one root.
fn all_trees(edus: usize) -> Vec<Heads> {
    (0..edus.pow(edus as u32))
        .map(|code| heads_from_code(code, edus))
        .filter(is_tree)
        .collect()
}

/// Whole numbers, which give ties. In some cases a bonus tempts the decoders into several roots.
fn random_arcs(random: &mut Rng, edus: usize, case: usize) -> ArcScores {
    let limit = if case.is_multiple_of(2) { 2 } else { 1000 };
    let root_bonus = if case.is_multiple_of(3) { 2000.0 } else { 0.0 };
    ArcScores::new(edus, |head, _| {
        let score = random.i32(-2..limit) as f32;
        if head.is_none() {
            score + root_bonus
        } else {
            score
        }
    })
}

#[track_caller]
fn assert_best_of(decoded: &Heads, candidates: &[Heads], arcs: &ArcScores) {
    let score = |heads: &Heads| {
        (0..arcs.edus)
            .map(|edu| arcs.get(heads[edu], edu))
            .sum::<f32>()
    };
    assert!(candidates.contains(decoded), "{decoded:?}");
    assert_eq!(
        score(decoded),
        candidates.iter().map(score).fold(f32::MIN, f32::max)
    );
}

#[test]
fn eisner_and_mst_find_the_best_of_all_trees() {
    let mut random = Rng::with_seed(1);
    for edus in 1..=6 {
        let all = all_trees(edus);
        assert_eq!(all.len(), edus.pow(edus as u32 - 1), "Cayley's formula");
        let projective: Vec<Heads> = all
            .iter()
            .filter(|heads| is_projective(heads))
            .cloned()
            .collect();
        for case in 0..60 {
            let arcs = random_arcs(&mut random, edus, case);
            assert_best_of(&eisner::decode(&arcs), &projective, &arcs);
            assert_best_of(&mst::decode(&arcs), &all, &arcs);
        }
    }
}

#[test]
fn broken_scores_still_give_a_tree() {
    let all = all_trees(4);
    for score in [f32::NAN, f32::NEG_INFINITY] {
        let arcs = ArcScores::new(4, |_, _| score);
        assert!(all.contains(&eisner::decode(&arcs)));
        assert!(all.contains(&mst::decode(&arcs)));
    }
}

/// A sequence of actions that ends in one tree.
struct Derivation {
    actions: Vec<Action>,
    merges: Vec<Merge>,
}

impl Derivation {
    /// Scores that favour this derivation's next action.
    fn favour(&self, state: &State) -> ActionScores {
        let step = state.queue.start + state.merges.len();
        Action::ALL.map(|action| f32::from(action == self.actions[step]))
    }
}

fn all_derivations(edus: usize) -> Vec<Derivation> {
    let mut derivations = Vec::new();
    let mut pending = vec![(State::new(0..edus), Vec::new())];
    while let Some((state, actions)) = pending.pop() {
        for action in Action::ALL
            .into_iter()
            .filter(|&action| state.allows(action))
        {
            let mut next = state.clone();
            next.apply(action);
            pending.push((next, [&actions[..], &[action]].concat()));
        }
        if state.merges.len() == edus - 1 {
            derivations.push(Derivation {
                actions,
                merges: state.merges,
            });
        }
    }
    derivations
}

#[test]
fn the_transitions_reach_every_bare_tree_once_and_decoding_takes_the_favoured_one() {
    // Catalan numbers, times three nuclearities for each node.
    for (edus, tree_count) in [(2, 3), (3, 2 * 9), (4, 5 * 27), (5, 14 * 81)] {
        let mut trees = Vec::new();
        for derivation in all_derivations(edus) {
            let decoded = shift_reduce::decode(&Positions::flat(edus), &Nuclearity::ALL, |state| {
                derivation.favour(state)
            });
            assert_eq!(decoded.merges, derivation.merges);
            assert!(!trees.contains(&derivation.merges));
            trees.push(derivation.merges);
        }
        assert_eq!(trees.len(), tree_count);
    }
}

/// The tree that the oracle's transitions for `tree` build.
fn rebuild(tree: &Tree) -> Tree {
    let constituents = tree.constituents();
    let transitions = shift_reduce::oracle(&constituents, constituents.roots()[0]);
    let mut state = State::new(0..tree.len());
    for transition in &transitions {
        state.apply(transition.action);
    }
    let relations = transitions
        .iter()
        .filter_map(|transition| transition.relation);
    shift_reduce::build(tree.len(), state.merges.into_iter().zip(relations)).tree()
}

#[test]
fn the_oracle_rebuilds_random_trees() {
    for seed in 0..200 {
        let edus = 1 + seed as usize % 20;
        let constituents = random_constituents(&mut Rng::with_seed(seed), edus, false);
        let tree = constituents.tree().binarised(Side::Right);
        assert_eq!(rebuild(&tree), tree);
    }
}

#[test]
#[ignore = "needs RHETOR_CORPORA"]
fn corpora_the_oracle_rebuilds_every_gum_tree() {
    let corpora = PathBuf::from(std::env::var_os("RHETOR_CORPORA").expect("RHETOR_CORPORA"));
    let files = treebank(&corpora.join("gum/rst/lisp_binary"), None).unwrap();
    let documents = Reader::default().read_all(&files.sources, &mut |_| {});
    assert_eq!(documents.len(), 255);
    for document in documents {
        let tree = document.unwrap().tree.unwrap();
        assert_eq!(rebuild(&tree), tree);
    }
}
