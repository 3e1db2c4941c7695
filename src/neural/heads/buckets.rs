//! Counts as discrete features.

/// How many values [`bucket`] has. Each discrete feature of a head has this many embeddings.
pub const BUCKETS: usize = 10;

/// 0, 1, 2, 3, 4, 5-7, 8-15, 16-31, 32-63, and more.
pub fn bucket(count: usize) -> usize {
    if count <= 4 {
        return count;
    }
    (count.ilog2() as usize + 3).min(BUCKETS - 1)
}

/// The row for a feature's value, in a table of embeddings that has those of several features.
pub fn feature_row(feature: usize, value: usize) -> usize {
    feature * BUCKETS + value
}

/// One feature value for each combination of up to three flags.
pub fn combine_flags<const N: usize>(flags: [bool; N]) -> usize {
    flags
        .into_iter()
        .fold(0, |value, flag| 2 * value + usize::from(flag))
}
