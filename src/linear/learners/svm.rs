//! Linear SVMs with squared hinge loss and an L1 penalty, each outcome against the rest, by coordinate descent (Yuan et
//! al. 2010). Each minimises `|w| + cost * sum of max(0, 1 - y w.x)^2`.

use rayon::prelude::*;

use crate::linear::store::{Cases, Matrix};

const MOST_SWEEPS: usize = 200;
/// It ends when the slopes that a sweep meets have fallen to this share of the first sweep's.
const TOLERANCE: f32 = 1e-3;

/// The cases that each row occurs in. A row that a case has twice counts twice.
type Column = Vec<(u32, f32)>;

fn against_the_rest(columns: &[Column], signs: &[f32], cost: f32) -> Vec<f32> {
    // Each case's 1 - y w.x
    let (mut weights, mut slack) = (vec![0.0f32; columns.len()], vec![1.0f32; signs.len()]);
    let (mut random, mut first, mut active) = (fastrand::Rng::with_seed(1), None, Vec::new());
    for sweep in 0..MOST_SWEEPS {
        // Most weights stay 0, so most sweeps skip those.
        let is_full = sweep % 5 == 0;
        active.retain(|&row: &usize| !is_full && weights[row] != 0.0);
        active.extend(if is_full { 0..columns.len() } else { 0..0 });
        random.shuffle(&mut active);
        let mut violation = 0.0;
        for &row in &active {
            let terms = || {
                columns[row]
                    .iter()
                    .map(|&(case, count)| (case as usize, signs[case as usize] * count))
            };
            let (mut slope, mut curvature, weight) = (0.0, 1e-9, weights[row]);
            for (case, x) in terms() {
                slope -= 2.0 * cost * x * slack[case].max(0.0);
                curvature += if slack[case] > 0.0 {
                    2.0 * cost * x * x
                } else {
                    0.0
                };
            }
            violation += if weight == 0.0 {
                (slope.abs() - 1.0).max(0.0)
            } else {
                (slope + weight.signum()).abs()
            };
            let free = weight - slope / curvature;
            let mut step = free.signum() * (free.abs() - 1.0 / curvature).max(0.0) - weight;
            // The step is exact until it brings further cases inside the margin.
            while step.abs() > 1e-5 {
                let loss = |(case, x): (usize, f32)| {
                    (slack[case] - step * x).max(0.0).powi(2) - slack[case].max(0.0).powi(2)
                };
                if (weight + step).abs() - weight.abs() + cost * terms().map(loss).sum::<f32>()
                    <= 0.0
                {
                    terms().for_each(|(case, x)| slack[case] -= step * x);
                    weights[row] += step;
                    break;
                }
                step /= 2.0;
            }
        }
        if is_full && violation <= TOLERANCE * *first.get_or_insert(violation) {
            break;
        }
    }
    weights
}

pub fn fit(cases: &Cases, outcomes: usize, cost: f32) -> Matrix {
    let mut columns = vec![Column::new(); cases.index.len()];
    for (case, at) in cases.all.iter().zip(0..) {
        for &row in &case.rows {
            match columns[row as usize].last_mut().filter(|last| last.0 == at) {
                Some(last) => last.1 += 1.0,
                None => columns[row as usize].push((at, 1.0)),
            }
        }
    }
    let solve = |outcome: usize| {
        let signs: Vec<_> = cases
            .all
            .iter()
            .map(|case| if case.answer == outcome { 1.0 } else { -1.0 })
            .collect();
        against_the_rest(&columns, &signs, cost)
    };
    let solved: Vec<_> = (0..outcomes).into_par_iter().map(solve).collect();
    let row = |row: usize| {
        solved
            .iter()
            .map(move |weights| weights[row])
            .enumerate()
            .filter(|own| own.1 != 0.0)
    };
    Matrix::new(outcomes, (0..columns.len()).map(row))
}
