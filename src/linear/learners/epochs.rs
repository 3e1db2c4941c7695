//! How long an online learner runs, and in what order it sees the examples.

use fastrand::Rng;

#[derive(Clone, Copy)]
pub struct Epochs {
    pub count: usize,
    pub seed: u64,
}

impl Epochs {
    /// Every example once in each epoch, in an order that is shuffled anew each time.
    pub fn shuffled<T>(self, examples: &[T]) -> impl Iterator<Item = &T> {
        let mut random = Rng::with_seed(self.seed);
        (0..self.count).flat_map(move |_| {
            let mut epoch: Vec<&T> = examples.iter().collect();
            random.shuffle(&mut epoch);
            epoch
        })
    }
}
