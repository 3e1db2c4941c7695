//! The decoders against enumeration.

use super::shift_reduce::{self, Action, State};
use super::{ArcScores, eisner, mst};
use crate::formats::sources::{Reader, treebank};
use crate::tree::tests::random_view;
use crate::tree::{Side, Tree};

type Heads = Vec<Option<usize>>;

fn dominates(heads: &Heads, head: usize, edu: usize) -> bool {
    std::iter::successors(Some(edu), |&edu| heads[edu])
        .take(heads.len())
        .any(|above| above == head)
}

fn is_projective(heads: &Heads) -> bool {
    (0..heads.len()).all(|edu| {
        heads[edu].is_none_or(|head| {
            (edu.min(head)..edu.max(head)).all(|between| dominates(heads, head, between))
        })
    })
}

/// Every tree with one root.
fn trees(n: usize) -> Vec<Heads> {
    let heads = |code: usize| {
        (0..n)
            .map(|edu| Some(code / n.pow(edu as u32) % n).filter(|&head| head != edu))
            .collect::<Heads>()
    };
    let is_tree = |heads: &Heads| {
        (0..n).any(|root| heads[root].is_none() && (0..n).all(|edu| dominates(heads, root, edu)))
    };
    (0..n.pow(n as u32)).map(heads).filter(is_tree).collect()
}

#[test]
fn eisner_and_mst_find_the_best_of_all_trees() {
    let mut random = fastrand::Rng::with_seed(1);
    for edus in 1..=6 {
        let all = trees(edus);
        assert_eq!(all.len(), edus.pow(edus as u32 - 1), "Cayley's formula");
        let projective: Vec<_> = all
            .iter()
            .filter(|heads| is_projective(heads))
            .cloned()
            .collect();
        for case in 0..60 {
            // Whole numbers give ties, and a bonus on the diagonal tempts the decoders into several roots.
            let bonus = |cell: usize| {
                if cell.is_multiple_of(edus + 1) && case % 3 == 0 {
                    2000.0
                } else {
                    0.0
                }
            };
            let scores = (0..edus * edus)
                .map(|cell| random.i32(-2..[2, 1000][case % 2]) as f32 + bonus(cell))
                .collect();
            let arcs = ArcScores { edus, scores };
            let total = |heads: &Heads| (0..edus).map(|edu| arcs.get(heads[edu], edu)).sum::<f32>();
            for (found, candidates) in [
                (eisner::decode(&arcs), &projective),
                (mst::decode(&arcs), &all),
            ] {
                assert!(candidates.contains(&found), "{found:?}");
                assert_eq!(
                    total(&found),
                    candidates.iter().map(total).fold(f32::MIN, f32::max)
                );
            }
        }
    }
}

#[test]
fn broken_scores_still_give_a_tree() {
    for score in [f32::NAN, f32::NEG_INFINITY] {
        let arcs = ArcScores {
            edus: 4,
            scores: vec![score; 16],
        };
        assert!(
            trees(4).contains(&eisner::decode(&arcs)) && trees(4).contains(&mst::decode(&arcs))
        );
    }
}

#[test]
fn the_transitions_reach_every_bare_tree_once_and_decoding_takes_the_favoured_one() {
    // Catalan numbers times three nuclearities for each node.
    for (edus, expected) in [(2, 3), (3, 2 * 9), (4, 5 * 27), (5, 14 * 81)] {
        let (mut pending, mut found) = (vec![(State::new(0..edus), Vec::new())], Vec::new());
        while let Some((state, path)) = pending.pop() {
            for action in Action::ALL
                .into_iter()
                .filter(|&action| state.allows(action))
            {
                let mut next = state.clone();
                next.apply(action);
                pending.push((next, [&path[..], &[action]].concat()));
            }
            if state.merges.len() == edus - 1 {
                let favour = |now: &State| {
                    (
                        Action::ALL.map(|action| {
                            f32::from(action == path[now.queue.start + now.merges.len()])
                        }),
                        (),
                    )
                };
                assert_eq!(
                    shift_reduce::decode(edus, [true; 3], favour)
                        .into_iter()
                        .map(|node| node.0)
                        .collect::<Vec<_>>(),
                    state.merges
                );
                assert!(!found.contains(&state.merges));
                found.push(state.merges);
            }
        }
        assert_eq!(found.len(), expected);
    }
}

fn rebuilt(tree: &Tree) -> Tree {
    let (view, mut state) = (tree.constituents(), State::new(0..tree.len()));
    let actions = shift_reduce::oracle(&view, view.roots()[0]);
    actions.iter().for_each(|&(action, _)| state.apply(action));
    shift_reduce::build(
        tree.len(),
        state
            .merges
            .into_iter()
            .zip(actions.iter().filter_map(|action| action.1)),
    )
    .tree()
}

#[test]
fn the_oracle_rebuilds_random_trees() {
    for seed in 0..200 {
        let tree = random_view(
            &mut fastrand::Rng::with_seed(seed),
            1 + seed as usize % 20,
            false,
        )
        .tree()
        .binarised(Side::Right);
        assert_eq!(rebuilt(&tree), tree);
    }
}

#[test]
#[ignore = "needs RHETOR_CORPORA"]
fn corpora_the_oracle_rebuilds_every_gum_tree() {
    let folder =
        std::path::PathBuf::from(std::env::var_os("RHETOR_CORPORA").expect("RHETOR_CORPORA"))
            .join("gum/rst/lisp_binary");
    let documents = Reader::default().read_all(&treebank(&folder, None).unwrap(), &mut |_| {});
    assert_eq!(documents.len(), 255);
    for tree in documents
        .into_iter()
        .map(|document| document.unwrap().tree.unwrap())
    {
        assert_eq!(rebuilt(&tree), tree);
    }
}
