//! Minimises a sum of losses plus `|w|^2 / (2 cost)` by L-BFGS (Nocedal 1980).

use std::collections::VecDeque;

use rayon::prelude::*;

use crate::linear::store::Matrix;

const MEMORY: usize = 6;
const MOST_STEPS: usize = 100;
/// It ends when a step gains less than this share of the loss.
const TOLERANCE: f64 = 2e-4;
/// Fixed, so that the sums and with them the model do not depend on the number of threads.
const PARTS: usize = 4;

fn dot(a: &[f32], b: &[f32]) -> f64 {
    a.iter().zip(b).map(|(a, b)| f64::from(a * b)).sum()
}

fn add(sum: &mut [f32], times: f64, part: &[f32]) {
    sum.iter_mut()
        .zip(part)
        .for_each(|(sum, part)| *sum += times as f32 * part);
}

/// Changes the values of `weights`. `loss` gives that of some items, and adds its gradient to the slice. `counts` say
/// how often each row occurs: common features have steep slopes, and would otherwise set the pace for all.
pub fn minimise<T: Sync>(
    weights: &mut Matrix,
    (items, counts): (&[T], &[u32]),
    cost: f32,
    loss: impl Fn(&Matrix, &[T], &mut [f32]) -> f64 + Sync,
) {
    let evaluate = |weights: &Matrix| {
        let part = |items: &[T]| {
            let mut gradient = vec![0.0; weights.values.len()];
            (loss(weights, items, &mut gradient), gradient)
        };
        let parts: Vec<_> = items
            .par_chunks(items.len().div_ceil(PARTS).max(1))
            .map(part)
            .collect();
        let mut gradient: Vec<_> = weights.values.iter().map(|weight| weight / cost).collect();
        let penalty = dot(&gradient, &weights.values) / 2.0;
        parts
            .iter()
            .for_each(|part| add(&mut gradient, 1.0, &part.1));
        (
            penalty + parts.iter().map(|part| part.0).sum::<f64>(),
            gradient,
        )
    };
    let scale = |(row, &count)| {
        weights
            .range(row)
            .map(move |_| 1.0 / (1.0 / cost + 0.02 * count as f32))
    };
    let scales: Vec<f32> = counts.iter().enumerate().flat_map(scale).collect();
    let scaled = |vector: &[f32]| {
        vector
            .iter()
            .zip(&scales)
            .map(|(x, scale)| x * scale)
            .collect::<Vec<_>>()
    };
    // Each step, the change in the gradient that it made, and their product.
    let mut history: VecDeque<(Vec<f32>, Vec<f32>, f64)> = VecDeque::new();
    let (mut value, mut gradient) = evaluate(weights);
    for _ in 0..MOST_STEPS {
        let (mut direction, mut shares) = (gradient.clone(), Vec::new());
        for (step, change, product) in history.iter().rev() {
            shares.push(dot(step, &direction) / product);
            add(&mut direction, -shares[shares.len() - 1], change);
        }
        let size = history.back().map_or(0.01, |(_, change, product)| {
            product / dot(change, &scaled(change))
        });
        direction = scaled(&direction)
            .into_iter()
            .map(|x| x * size as f32)
            .collect();
        for ((step, change, product), share) in history.iter().zip(shares.into_iter().rev()) {
            let back = dot(change, &direction) / product;
            add(&mut direction, share - back, step);
        }
        let (start, slope) = (weights.values.clone(), dot(&gradient, &direction));
        let attempt = |length: f64| {
            weights.values.copy_from_slice(&start);
            add(&mut weights.values, -length, &direction);
            Some(evaluate(weights)).filter(|next| next.0 < value - 1e-4 * length * slope)
        };
        let Some((lower, next)) = (0..20)
            .map(|halvings| 0.5f64.powi(halvings))
            .find_map(attempt)
        else {
            weights.values = start;
            return;
        };
        let (mut step, mut change) = (weights.values.clone(), next.clone());
        add(&mut step, -1.0, &start);
        add(&mut change, -1.0, &gradient);
        if history.len() > 2 && value - lower < TOLERANCE * value {
            return;
        }
        let product = dot(&step, &change);
        history.extend((product > 0.0).then_some((step, change, product)));
        history.drain(..history.len().saturating_sub(MEMORY));
        (value, gradient) = (lower, next);
    }
}

/// Zero weights for the pairs of a row and an outcome that were `seen`. A row with many of them gets all, which is
/// faster.
pub fn support([rows, outcomes]: [usize; 2], seen: impl Iterator<Item = (u32, usize)>) -> Matrix {
    let mut columns = vec![Vec::<u16>::new(); rows];
    for (own, outcome) in seen.map(|(row, outcome)| (row as usize, outcome as u16)) {
        if let Err(at) = columns[own].binary_search(&outcome) {
            columns[own].insert(at, outcome);
        }
    }
    let filled = |own: Vec<u16>| {
        if own.len() > 4.max(outcomes / 4) {
            (0..outcomes as u16).collect()
        } else {
            own
        }
    };
    Matrix::new(
        outcomes,
        columns
            .into_iter()
            .map(|own| filled(own).into_iter().map(|column| (column.into(), 0.0))),
    )
}
