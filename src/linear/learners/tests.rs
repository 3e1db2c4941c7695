//! Each learner against a known answer, and the CRF against enumeration.

use fastrand::Rng;

use super::crf::{self, Links};
use super::perceptron::{self, Averaged, Passes};
use super::{logistic, mira, svm};
use crate::linear::settings::Learner;
use crate::linear::store::{Case, Cases, Matrix, Table, add, best};

/// Each case is its answer and its features, a letter each.
fn cases(all: &[(usize, &str)]) -> Cases {
    let mut cases = Cases::default();
    for &(answer, letters) in all {
        cases.push(answer, |features| {
            letters
                .chars()
                .for_each(|c| add!(features, "letter", &*c.to_string()))
        });
    }
    cases
}

fn random_weights(random: &mut Rng, rows: usize, outcomes: usize) -> Matrix {
    Matrix::new(
        outcomes,
        (0..rows).map(|_| Vec::from_iter((0..outcomes).map(|at| (at, 2.0 * random.f32() - 1.0)))),
    )
}

#[track_caller]
fn assert_near(got: f32, expected: f32, tolerance: f32) {
    assert!(
        (got - expected).abs() <= tolerance,
        "{got} is not {expected}"
    );
}

#[track_caller]
fn assert_slopes(mut weights: Matrix, loss: impl Fn(&Matrix, &mut [f32]) -> f64) {
    let mut gradient = vec![0.0; weights.values.len()];
    loss(&weights, &mut gradient);
    for at in 0..gradient.len() {
        let [above, below, _] = [0.01, -0.02, 0.01].map(|step| {
            weights.values[at] += step;
            loss(&weights, &mut vec![0.0; gradient.len()])
        });
        assert_near(gradient[at], (above - below) as f32 / 0.02, 2e-3);
    }
}

#[test]
fn the_perceptron_separates_what_can_be_separated() {
    let cases = cases(&[(0, "a"), (1, "ab"), (2, "abc"), (0, "ac"), (1, "b")]);
    let weights = perceptron::fit(
        &cases.all,
        [3, 3],
        Passes {
            count: 200,
            seed: 1,
        },
    );
    assert!(
        cases
            .all
            .iter()
            .all(|case| best(&weights.scores(&case.rows), |_| true) == case.answer)
    );
}

#[test]
fn the_average_is_that_of_the_weights_after_each_example() {
    let (mut random, mut weights, mut sums) = (Rng::with_seed(1), Averaged::new(2), [[0.0; 2]; 3]);
    for _ in 0..50 {
        weights.change(random.u32(..3), random.usize(..2), random.f32() - 0.5);
        weights.tick();
        for (row, sums) in (0..).zip(&mut sums) {
            sums.iter_mut()
                .zip(weights.row(row))
                .for_each(|(sum, weight)| *sum += weight);
        }
    }
    for (row, sums) in (0..).zip(sums) {
        weights
            .mean(3)
            .scores(&[row])
            .into_iter()
            .zip(sums)
            .for_each(|(mean, sum)| assert_near(mean, sum / 50.0, 1e-5));
    }
}

#[test]
fn mira_makes_the_smallest_change_that_gives_the_margin() {
    let mut weights = Averaged::new(1);
    // Row 0 is in both structures, row 1 twice in the right one, and row 2 in the wrong one.
    let difference = vec![
        (0, 0, 1.0),
        (1, 0, 1.0),
        (2, 0, -1.0),
        (1, 0, 1.0),
        (0, 0, -1.0),
    ];
    for loss in [10.0, 4.0] {
        mira::update(&mut weights, Learner::Mira, difference.clone(), loss);
        assert_eq!(
            [0, 1, 2].map(|row| weights.scores(&[row])[0]),
            [0.0, 4.0, -2.0]
        );
    }
    mira::update(&mut weights, Learner::Perceptron, difference, 0.0);
    assert!(weights.row(1)[0] > 4.0);
}

#[test]
fn the_svm_finds_the_minimum() {
    // With n cases for it and m against, a lone feature's weight is (n - m - 1 / (2 cost)) / (n + m), or else 0.
    let cases = cases(
        &[
            &[(1, "a"); 7][..],
            &[(0, "a"); 1],
            &[(1, "b"); 2],
            &[(0, "b"); 1],
        ]
        .concat(),
    );
    let weights = svm::fit(&cases, 2, 0.25);
    assert_near(weights.scores(&[0])[1], 0.5, 1e-3);
    assert_near(weights.scores(&[0])[0], -0.5, 1e-3);
    assert_eq!(
        Table::new(&cases.index, &weights, vec![]).index.names,
        "\tletter\ta\n"
    );
}

#[test]
fn the_svm_meets_the_conditions_for_a_minimum_on_any_data() {
    let mut random = Rng::with_seed(2);
    let texts: Vec<String> = (0..200)
        .map(|_| (0..5).map(|_| random.char('a'..='l')).collect())
        .collect();
    let cases =
        cases(&Vec::from_iter(texts.iter().map(|text| {
            (usize::from(text.contains(['a', 'b'])), &**text)
        })));
    let (weights, mut slopes) = (svm::fit(&cases, 2, 0.5), vec![0.0; cases.index.len()]);
    for case in &cases.all {
        let sign = if case.answer == 1 { 1.0 } else { -1.0 };
        let slack = (1.0 - sign * weights.scores(&case.rows)[1]).max(0.0);
        case.rows
            .iter()
            .for_each(|&row| slopes[row as usize] += sign * slack);
    }
    for (row, slope) in (0..).zip(slopes) {
        let weight = weights.scores(&[row])[1];
        if weight == 0.0 {
            assert_near(slope, 0.0, 1.1)
        } else {
            assert_near(slope, weight.signum(), 0.1)
        }
    }
}

#[test]
fn logistic_regression_finds_the_shares() {
    let two = cases(&[[(1, "a"), (1, "a"), (1, "a"), (0, "a")]; 100].concat());
    assert_near(
        logistic::fit(&two.all, [1, 2], 1e3).scores(&[0])[1],
        3f32.ln(),
        0.01,
    );
    let bagged = logistic::bag(&two, 8, 1e3, 1).scores(&[0]);
    assert!(bagged[0] != bagged[1]);
    assert_near(logistic::vote(&bagged), 0.75, 0.02);
    let three = cases(&[
        (0, "a"),
        (1, "a"),
        (1, "a"),
        (2, "a"),
        (2, "a"),
        (2, "a"),
        (2, "a"),
    ]);
    let scores = logistic::fit(&three.all, [1, 3], 1e3).scores(&[0]);
    scores
        .windows(2)
        .for_each(|pair| assert_near(pair[1] - pair[0], 2f32.ln(), 0.02));
    let all = Vec::from_iter(&three.all);
    assert_slopes(
        random_weights(&mut Rng::with_seed(1), 1, 3),
        |weights, gradient| logistic::loss(weights, &all, gradient),
    );
}

const RELATIONS: usize = 3;

fn sequence(random: &mut Rng, gaps: usize) -> Vec<Case> {
    let case = |_| Case {
        rows: vec![random.u32(5..9), random.u32(5..9)],
        answer: random.usize(..2 * RELATIONS),
    };
    (0..gaps).map(case).collect()
}

/// The score of a sequence of states, from the model's definition.
fn score(weights: &Matrix, gaps: &[Case], states: &[usize]) -> f32 {
    let (m, link) = (RELATIONS, |row: usize| weights.scores(&[row as u32]));
    let own = |(gap, &state): (&Case, &usize)| {
        let scores = weights.scores(&gap.rows);
        scores[state % m]
            + if state >= m {
                scores[m] + link(0)[state % m]
            } else {
                0.0
            }
    };
    let between = |pair: &[usize]| {
        link(2 + pair[0] % m)[pair[1] % m]
            + if pair[0].min(pair[1]) >= m {
                link(1)[m]
            } else {
                0.0
            }
    };
    gaps.iter().zip(states).map(own).sum::<f32>() + states.windows(2).map(between).sum::<f32>()
}

#[test]
fn the_crf_agrees_with_enumeration() {
    for seed in 0..12 {
        let (random, length, states) = (
            &mut Rng::with_seed(seed),
            1 + seed as u32 % 4,
            2 * RELATIONS,
        );
        let (weights, gaps) = (
            random_weights(random, 9, RELATIONS + 1),
            sequence(random, length as usize),
        );
        let (mut expected, mut total) = (vec![vec![0.0; states]; gaps.len()], 0.0);
        for code in 0..states.pow(length) {
            let chosen: Vec<_> = (0..length)
                .map(|at| code / states.pow(at) % states)
                .collect();
            let mass = score(&weights, &gaps, &chosen).exp();
            expected
                .iter_mut()
                .zip(chosen)
                .for_each(|(gap, state)| gap[state] += mass);
            total += mass;
        }
        let links = Links::new(RELATIONS, |row| weights.scores(&[row as u32]));
        let potentials: Vec<_> = gaps
            .iter()
            .map(|gap| links.gap(&weights.scores(&gap.rows)))
            .collect();
        let found = links
            .posteriors(&potentials, &mut (vec![0.0; RELATIONS * RELATIONS], 0.0))
            .0;
        found
            .concat()
            .into_iter()
            .zip(expected.concat())
            .for_each(|(found, mass)| assert_near(found, mass / total, 1e-4));
        let right = score(
            &weights,
            &gaps,
            &Vec::from_iter(gaps.iter().map(|gap| gap.answer)),
        );
        assert_near(
            crf::loss(&weights, &[&gaps], &mut [0.0; 36]) as f32,
            total.ln() - right,
            1e-3,
        );
    }
}

#[test]
fn the_crfs_gradient_agrees_with_finite_differences() {
    let random = &mut Rng::with_seed(5);
    let sequences = [1, 2, 6, 9].map(|gaps| sequence(random, gaps));
    let sequences = sequences.each_ref().map(Vec::as_slice);
    assert_slopes(
        random_weights(random, 9, RELATIONS + 1),
        |weights, gradient| crf::loss(weights, &sequences, gradient),
    );
}

#[test]
fn the_crf_learns_what_only_its_links_can_say() {
    // Only the first gap shows its relation. The relations then go round, and every second gap is connected.
    let state = |first: usize, at: usize| (first + at) % RELATIONS + RELATIONS * (1 - at % 2);
    let gap = |first: usize, at: usize| Case {
        rows: vec![if at == 0 { 5 + first as u32 } else { 8 }],
        answer: state(first, at),
    };
    let sequences = [0, 1, 2].map(|first| Vec::from_iter((0..5).map(|at| gap(first, at))));
    let weights = crf::fit(
        &sequences.each_ref().map(Vec::as_slice),
        [9, RELATIONS],
        100.0,
    );
    let links = Links::new(RELATIONS, |row| weights.scores(&[row as u32]));
    for gaps in sequences {
        let potentials: Vec<_> = gaps
            .iter()
            .map(|gap| links.gap(&weights.scores(&gap.rows)))
            .collect();
        let found = links
            .posteriors(&potentials, &mut (vec![0.0; RELATIONS * RELATIONS], 0.0))
            .0;
        assert!(
            found
                .iter()
                .zip(&gaps)
                .all(|(posterior, gap)| posterior[gap.answer] > 0.9),
            "{found:?}"
        );
    }
}
