//! What each step of an epoch trains on.

use std::ops::Range;

use fastrand::Rng;

/// The examples of one step. They are of one treebank.
#[derive(Clone, Debug, PartialEq)]
pub struct Batch {
    pub treebank: usize,
    /// Indices into the examples of all treebanks.
    pub examples: Range<usize>,
}

/// What sampling knows of a treebank.
pub struct TreebankSize {
    /// How many EDUs each of its examples has.
    pub examples: Vec<usize>,
    /// Multiplies its share of the steps.
    pub weight: f64,
}

impl TreebankSize {
    fn edus(&self) -> f64 {
        self.examples.iter().sum::<usize>() as f64
    }

    fn share(&self, exponent: f64) -> f64 {
        self.weight * libm::pow(self.edus(), exponent)
    }
}

pub struct Sampler {
    pub batches: Vec<Batch>,
    quotas: Vec<Quota>,
}

/// How many steps of an epoch a treebank gets.
struct Quota {
    /// Its part of [`Sampler::batches`].
    batches: Range<usize>,
    steps: usize,
}

impl Sampler {
    /// Neighbouring examples are packed into one batch until it has `min_edus`. An epoch has about
    /// as many EDUs as all treebanks together, and each one's share of them goes with its size to
    /// the power of `exponent`.
    pub fn new(treebanks: &[TreebankSize], min_edus: usize, exponent: f64) -> Self {
        let all_edus: f64 = treebanks.iter().map(TreebankSize::edus).sum();
        let all_shares: f64 = treebanks.iter().map(|size| size.share(exponent)).sum();
        let mut sampler = Self {
            batches: Vec::new(),
            quotas: Vec::new(),
        };
        for (treebank, size) in treebanks.iter().enumerate() {
            let batches = sampler.add_batches(treebank, &size.examples, min_edus);
            let repeats = all_edus * size.share(exponent) / all_shares / size.edus();
            let steps = (repeats * batches.len() as f64).round().max(1.0) as usize;
            sampler.quotas.push(Quota { batches, steps });
        }
        sampler
    }

    /// Returns where they are among all batches.
    fn add_batches(&mut self, treebank: usize, sizes: &[usize], min_edus: usize) -> Range<usize> {
        let first_batch = self.batches.len();
        let first_example = self.batches.last().map_or(0, |batch| batch.examples.end);
        let mut examples = first_example..first_example;
        let mut edus = 0;
        for (index, size) in sizes.iter().enumerate() {
            examples.end += 1;
            edus += size;
            if edus >= min_edus || index + 1 == sizes.len() {
                self.batches.push(Batch {
                    treebank,
                    examples: examples.clone(),
                });
                examples.start = examples.end;
                edus = 0;
            }
        }
        first_batch..self.batches.len()
    }

    /// Has each epoch show these batches so many more times.
    pub fn repeat(&mut self, batches: Range<usize>, times: usize) {
        if times > 0 {
            let steps = times * batches.len();
            self.quotas.push(Quota { batches, steps });
        }
    }

    pub fn steps_per_epoch(&self) -> usize {
        self.quotas.iter().map(|quota| quota.steps).sum()
    }

    /// The index of each step's batch, in no order. Sampling is systematic: a treebank's batches
    /// are drawn at even distances from a random start, so each is drawn as often as any other,
    /// give or take one.
    pub fn draw_epoch(&self, random: &mut Rng) -> Vec<usize> {
        let mut drawn = Vec::new();
        for Quota { batches, steps } in &self.quotas {
            let count = batches.len();
            let start = random.usize(..count);
            drawn.extend((0..*steps).map(|step| batches.start + (start + step * count) / steps));
        }
        drawn
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn treebank(examples: &[usize]) -> TreebankSize {
        TreebankSize {
            examples: examples.to_vec(),
            weight: 1.0,
        }
    }

    #[test]
    fn one_treebank_shows_each_example_once() {
        let sampler = Sampler::new(&[treebank(&[3, 90, 1, 7])], 0, 0.7);
        for seed in 0..10 {
            assert_eq!(sampler.draw_epoch(&mut Rng::with_seed(seed)), [0, 1, 2, 3]);
        }
    }

    #[test]
    fn short_examples_share_a_step_within_their_treebank() {
        let sampler = Sampler::new(&[treebank(&[4, 4, 4, 20, 3]), treebank(&[2, 2])], 10, 1.0);
        let batch = |treebank, examples| Batch { treebank, examples };
        let expected = [
            batch(0, 0..3),
            batch(0, 3..4),
            batch(0, 4..5),
            batch(1, 5..7),
        ];
        assert_eq!(sampler.batches, expected);
    }

    #[test]
    fn a_small_treebank_is_repeated_and_all_of_a_large_one_is_reached() {
        // The square roots are as 9 to 3, so the large treebank gets three steps in four.
        let sampler = Sampler::new(&[treebank(&[10; 108]), treebank(&[10; 12])], 0, 0.5);
        let mut counts = [0; 120];
        let mut random = Rng::with_seed(1);
        for _ in 0..20 {
            let epoch = sampler.draw_epoch(&mut random);
            assert_eq!(epoch.len(), sampler.steps_per_epoch());
            assert_eq!(epoch.iter().filter(|&&batch| batch >= 108).count(), 30);
            for batch in epoch {
                counts[batch] += 1;
            }
        }
        assert!(counts[..108].iter().all(|count| (10..=20).contains(count)));
        assert!(counts[108..].iter().all(|count| (40..=60).contains(count)));
    }
}
