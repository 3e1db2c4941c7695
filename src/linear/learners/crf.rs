//! The dynamic CRF of Joty et al. 2012: two chains over the gaps between spans. One says whether the spans at a gap are
//! connected, the other by what relation. Both chains are summed over together, so posteriors are exact.
//!
//! With `m` relations, a gap's *state* is `connected * m + relation`, and weights have `m + 1` outcomes: the relations,
//! and being connected. The first `m + 2` rows link the chains: connection with the relation at one gap, connection
//! with connection at the next, and each relation with the relation at the next.

use super::lbfgs;
use crate::linear::store::{Case, Cases, Features, Matrix, add};

/// The feature that names a linking row.
pub fn link(features: &mut Features<'_>, row: usize) {
    add!(features, "chain link", &*row.to_string());
}

/// Cases that have the linking rows, and nothing else yet.
pub fn cases(relations: usize) -> Cases {
    let mut cases = Cases::default();
    cases
        .index
        .learn(|features| (0..relations + 2).for_each(|row| link(features, row)));
    cases
}

/// Scales the values to a sum of 1, and returns the sum that they had.
pub fn rescale(values: &mut [f32]) -> f32 {
    let sum = values.iter().sum::<f32>().max(f32::MIN_POSITIVE);
    values.iter_mut().for_each(|value| *value /= sum);
    sum
}

pub fn times(a: &[f32], b: &[f32]) -> Vec<f32> {
    a.iter().zip(b).map(|(a, b)| a * b).collect()
}

/// The exponential of each state's score, the highest scaled to 1.
pub fn potentials(scores: &[f32]) -> Vec<f32> {
    let (&connected, relations) = scores
        .split_last()
        .expect("there is an outcome for connection");
    let (top, lift) = (
        relations.iter().copied().fold(f32::MIN, f32::max),
        connected.max(0.0),
    );
    // Floored, so that a few of them multiply to a normal number.
    let exp = |score: f32| score.max(-20.0).exp();
    let relations: Vec<_> = relations.iter().map(|score| exp(score - top)).collect();
    let both = [exp(-lift), exp(connected - lift)]
        .map(|factor| relations.iter().map(move |own| own * factor));
    both.into_iter().flatten().collect()
}

/// The linking weights, as factors.
pub struct Links {
    relations: usize,
    /// For each state.
    pub together: Vec<f32>,
    both_connected: f32,
    /// `[relation, next relation]`, and its transpose.
    follows: [Vec<f32>; 2],
}

#[derive(Clone, Copy)]
pub enum Direction {
    Forward,
    Backward,
}

impl Links {
    /// `scores` gives the weights of a linking row.
    pub fn new(relations: usize, scores: impl Fn(usize) -> Vec<f32>) -> Self {
        let factors = |row: usize| scores(row).into_iter().take(relations).map(f32::exp);
        let forward: Vec<_> = (2..relations + 2).flat_map(factors).collect();
        let backward = (0..forward.len())
            .map(|at| forward[at % relations * relations + at / relations])
            .collect();
        let together = std::iter::repeat_n(1.0, relations)
            .chain(factors(0))
            .collect();
        Self {
            relations,
            together,
            both_connected: scores(1)[relations].exp(),
            follows: [forward, backward],
        }
    }

    /// A gap's potentials, with the link between its two variables.
    pub fn gap(&self, scores: &[f32]) -> Vec<f32> {
        times(&potentials(scores), &self.together)
    }

    /// What a gap with this belief says of each state of its neighbour.
    pub fn pass(&self, belief: &[f32], direction: Direction) -> Vec<f32> {
        let (m, mut message) = (self.relations, vec![0.0; 2 * self.relations]);
        let (apart, connected) = message.split_at_mut(m);
        for (relation, row) in self.follows[direction as usize].chunks_exact(m).enumerate() {
            let [to_apart, to_connected] = self.shares(belief, relation);
            for ((apart, connected), factor) in apart.iter_mut().zip(&mut *connected).zip(row) {
                *apart += to_apart * factor;
                *connected += to_connected * factor;
            }
        }
        message
    }

    /// A relation's mass in `belief`, as it counts for a neighbour that is apart and for one that is connected.
    fn shares(&self, belief: &[f32], relation: usize) -> [f32; 2] {
        [1.0, self.both_connected]
            .map(|factor| belief[relation] + factor * belief[self.relations + relation])
    }

    /// For each gap in turn, and for one more: the message from those before it. Also the log of the sum over all
    /// states.
    pub fn sweep<'a>(
        &self,
        gaps: impl Iterator<Item = &'a Vec<f32>>,
        direction: Direction,
    ) -> (Vec<Vec<f32>>, f64) {
        let (mut messages, mut total) = (vec![vec![1.0; 2 * self.relations]], 0.0);
        for gap in gaps {
            let mut belief = times(&messages[messages.len() - 1], gap);
            total += f64::from(rescale(&mut belief)).ln();
            messages.push(self.pass(&belief, direction));
        }
        (messages, total)
    }

    /// The posterior of each state at each gap, and the log of the sum over all states. `pairs` gains the posteriors of
    /// the links between gaps, those of two relations not yet multiplied by their factor.
    pub fn posteriors(
        &self,
        gaps: &[Vec<f32>],
        pairs: &mut (Vec<f32>, f32),
    ) -> (Vec<Vec<f32>>, f64) {
        let (m, last) = (self.relations, gaps.len() - 1);
        let (before, mut total) = self.sweep(gaps[..last].iter(), Direction::Forward);
        let after = self.sweep(gaps[1..].iter().rev(), Direction::Backward).0;
        let mut posteriors = Vec::new();
        for (at, gap) in gaps.iter().enumerate() {
            let onward = times(gap, &after[last - at]);
            let mut posterior = times(&before[at], &onward);
            let sum = rescale(&mut posterior);
            total += if at == last { f64::from(sum).ln() } else { 0.0 };
            posteriors.push(posterior);
            let Some(previous) = at.checked_sub(1) else {
                continue;
            };
            let mut belief = times(&before[previous], &gaps[previous]);
            rescale(&mut belief);
            let rows = pairs
                .0
                .chunks_exact_mut(m)
                .zip(self.follows[0].chunks_exact(m));
            for (relation, (sums, factors)) in rows.enumerate() {
                let [to_apart, to_connected] =
                    self.shares(&belief, relation).map(|share| share / sum);
                let nexts = onward[..m].iter().zip(&onward[m..]);
                sums.iter_mut()
                    .zip(nexts)
                    .for_each(|(sum, (a, c))| *sum += to_apart * a + to_connected * c);
                let onto: f32 = factors
                    .iter()
                    .zip(&onward[m..])
                    .map(|(factor, next)| factor * next)
                    .sum();
                pairs.1 += belief[m + relation] * self.both_connected * onto / sum;
            }
        }
        (posteriors, total)
    }
}

/// The negative log-likelihood of sequences of gaps, whose answers are states.
pub fn loss(weights: &Matrix, sequences: &[&[Case]], gradient: &mut [f32]) -> f64 {
    let m = weights.outcomes - 1;
    let links = Links::new(m, |row| weights.scores(&[row as u32]));
    // The slopes of the linking rows, from the right answers; and what the model expects of them.
    let (mut linked, mut pairs, mut loss) =
        (vec![vec![0.0; m + 1]; m + 2], (vec![0.0; m * m], 0.0), 0.0);
    for sequence in sequences {
        let gaps: Vec<_> = sequence
            .iter()
            .map(|case| links.gap(&weights.scores(&case.rows)))
            .collect();
        let (posteriors, total) = links.posteriors(&gaps, &mut pairs);
        loss += total;
        for ((case, mut posterior), gap) in sequence.iter().zip(posteriors).zip(&gaps) {
            loss -= f64::from(gap[case.answer]).ln();
            posterior[case.answer] -= 1.0;
            let (apart, connected) = posterior.split_at(m);
            let slopes: Vec<_> = apart
                .iter()
                .zip(connected)
                .map(|(a, c)| a + c)
                .chain([connected.iter().sum()])
                .collect();
            weights.spread(&case.rows, &slopes, gradient);
            linked[0]
                .iter_mut()
                .zip(connected)
                .for_each(|(sum, slope)| *sum += slope);
        }
        for [first, second] in sequence
            .windows(2)
            .map(|pair| [pair[0].answer, pair[1].answer])
        {
            loss -= f64::from(links.follows[0][first % m * m + second % m]).ln();
            linked[2 + first % m][second % m] -= 1.0;
            if first >= m && second >= m {
                loss -= f64::from(links.both_connected).ln();
                linked[1][m] -= 1.0;
            }
        }
    }
    linked[1][m] += pairs.1;
    for (at, expected) in times(&pairs.0, &links.follows[0]).into_iter().enumerate() {
        linked[2 + at / m][at % m] += expected;
    }
    linked
        .iter()
        .zip(0..)
        .for_each(|(slopes, row)| weights.spread(&[row], slopes, gradient));
    loss
}

/// `[rows, relations + 1]`.
pub fn fit(sequences: &[&[Case]], [rows, m]: [usize; 2], cost: f32) -> Matrix {
    let cases = || sequences.iter().copied().flatten();
    let own = cases().flat_map(|case| {
        case.rows
            .iter()
            .flat_map(move |&row| [(row, case.answer % m), (row, m)])
    });
    let linking = (0..m as u32 + 2).flat_map(|row| (0..=m).map(move |outcome| (row, outcome)));
    let (mut weights, mut counts) = (
        lbfgs::support([rows, m + 1], own.chain(linking)),
        Cases::counts(rows, cases()),
    );
    counts[..m + 2].fill((cases().count() / m) as u32);
    counts[..2].fill(cases().count() as u32);
    lbfgs::minimise(&mut weights, (sequences, &counts), cost, loss);
    weights
}
