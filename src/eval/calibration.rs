//! Expected calibration error: how far a parser's confidence is from its accuracy.

use std::ops::AddAssign;

const BINS: usize = 10;

/// The EDUs that have a confidence, in equal bins over its range from 0 to 1.
#[derive(Clone, Debug, Default)]
pub struct ConfidenceBins {
    bins: [Bin; BINS],
}

#[derive(Clone, Copy, Debug, Default)]
struct Bin {
    edus: usize,
    /// The sum of the EDUs' confidences, minus the number of those that are correct.
    overconfidence: f64,
}

impl ConfidenceBins {
    pub fn add(&mut self, confidence: f32, is_correct: bool) {
        let index = (confidence * BINS as f32) as usize;
        let bin = &mut self.bins[index.min(BINS - 1)];
        bin.edus += 1;
        bin.overconfidence += f64::from(confidence);
        if is_correct {
            bin.overconfidence -= 1.0;
        }
    }

    /// The gap between a bin's mean confidence and its accuracy, averaged over the EDUs. `None` if
    /// no EDU has a confidence.
    pub fn expected_calibration_error(&self) -> Option<f64> {
        let edus: usize = self.bins.iter().map(|bin| bin.edus).sum();
        if edus == 0 {
            return None;
        }
        let gaps: f64 = self.bins.iter().map(|bin| bin.overconfidence.abs()).sum();
        Some(gaps / edus as f64)
    }
}

impl AddAssign<&Self> for ConfidenceBins {
    fn add_assign(&mut self, other: &Self) {
        for (bin, other_bin) in self.bins.iter_mut().zip(&other.bins) {
            bin.edus += other_bin.edus;
            bin.overconfidence += other_bin.overconfidence;
        }
    }
}
