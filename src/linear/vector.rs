//! Arithmetic on vectors of scores and probabilities.

#[inline]
pub fn add_to(sums: &mut [f32], terms: &[f32]) {
    for (sum, term) in sums.iter_mut().zip(terms) {
        *sum += term;
    }
}

#[inline]
pub fn scale(values: &mut [f32], factor: f32) {
    for value in values {
        *value *= factor;
    }
}

/// Element by element.
#[inline]
pub fn product(left: &[f32], right: &[f32]) -> Vec<f32> {
    left.iter().zip(right).map(|(a, b)| a * b).collect()
}

/// Scales the values to a sum of 1, and returns the sum that they had. Zeros stay zeros.
pub fn normalise(values: &mut [f32]) -> f32 {
    let sum = values.iter().sum::<f32>().max(f32::MIN_POSITIVE);
    for value in values {
        *value /= sum;
    }
    sum
}

/// The index of the highest score; the first, if several are equal.
pub fn argmax(scores: &[f32]) -> usize {
    argmax_where(scores, |_| true)
}

/// As [`argmax`], among the allowed indices. It is 0 if none is allowed.
pub fn argmax_where(scores: &[f32], is_allowed: impl Fn(usize) -> bool) -> usize {
    (0..scores.len())
        .rev()
        .filter(|&index| is_allowed(index))
        .max_by(|&a, &b| scores[a].total_cmp(&scores[b]))
        .unwrap_or(0)
}
