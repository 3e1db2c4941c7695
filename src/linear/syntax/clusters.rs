//! Word clusters from the training text alone, which stand in for Brown clusters and WordNet. They
//! are found by k-means over the distribution of each word's neighbours.
//!
//! They are stored as a table with one weight for each word, in its cluster's column.

use std::collections::{BTreeMap, HashMap};

use rayon::prelude::*;

use crate::linear::store::{Features, Index, Matrix, Symbol, Table, Weight, add};
use crate::linear::vector::{argmax, normalise};
use crate::linear::word::Word;

const MAX_CLUSTERS: usize = 100;
const ITERATIONS: usize = 12;

/// The first centroids are spread evenly over so many of the most frequent words.
const SEED_WORDS: usize = 5 * MAX_CLUSTERS;

/// So many of the most frequent words are told apart as neighbours. All others count as one.
const CONTEXT_WORDS: usize = 250;

/// A rarer word gets no cluster, and its shape serves as one.
const MIN_COUNT: usize = 3;

/// So many of the most frequent words are common, which their weight in the table records.
const COMMON_WORDS: usize = 100;
const COMMON_WEIGHT: f32 = 2.0;
const UNCOMMON_WEIGHT: f32 = 1.0;

/// Gives each word its cluster, which is also its tag until a tagger says otherwise.
pub fn assign(table: &Table, words: &mut [Word]) {
    for word in words {
        let weight = look_up(table, word.form);
        word.cluster = match weight {
            Some(weight) => table.outcomes[weight.outcome].as_str().into(),
            None => word.shape,
        };
        word.tag = word.cluster;
        word.is_common = weight.is_some_and(|weight| weight.value == COMMON_WEIGHT);
    }
}

pub fn is_known(table: &Table, form: Symbol) -> bool {
    look_up(table, form).is_some()
}

fn look_up(table: &Table, form: Symbol) -> Option<Weight> {
    let rows = table.index.look_up(|features| describe(features, form));
    table.weights.row(*rows.first()? as usize).next()
}

fn describe(features: &mut Features<'_>, form: Symbol) {
    add!(features, "word", form);
}

pub fn train(documents: &[&[Word]]) -> Table {
    let vocabulary = vocabulary(documents);
    let contexts = context_distributions(documents, &vocabulary);
    let clusters = vocabulary.len().clamp(1, MAX_CLUSTERS);
    let assignments = k_means(&contexts, &vocabulary, clusters);

    let mut index = Index::default();
    let mut weights = Matrix::new(clusters);
    for (rank, (word, &cluster)) in vocabulary.iter().zip(&assignments).enumerate() {
        index.intern(|features| describe(features, word.form));
        let is_common = rank < COMMON_WORDS;
        weights.push_row([Weight {
            outcome: cluster,
            value: if is_common {
                COMMON_WEIGHT
            } else {
                UNCOMMON_WEIGHT
            },
        }]);
    }
    let names = (0..clusters)
        .map(|cluster| cluster_name(cluster, &assignments, &vocabulary))
        .collect();
    Table::pruned(&index, &weights, names)
}

/// A cluster is named after its most frequent word.
fn cluster_name(cluster: usize, assignments: &[usize], vocabulary: &[WordType]) -> String {
    let first_member = assignments.iter().position(|&assigned| assigned == cluster);
    let form = first_member.map_or("", |rank| vocabulary[rank].form.text());
    format!("like:{form}")
}

struct WordType {
    form: Symbol,
    count: usize,
}

/// The words that get a cluster, the most frequent first.
fn vocabulary(documents: &[&[Word]]) -> Vec<WordType> {
    let mut counts = BTreeMap::<Symbol, usize>::new();
    for word in documents.iter().copied().flatten() {
        *counts.entry(word.form).or_default() += 1;
    }
    let mut vocabulary: Vec<WordType> = counts
        .into_iter()
        .map(|(form, count)| WordType { form, count })
        .filter(|word| word.count >= MIN_COUNT)
        .collect();
    vocabulary.sort_by(|a, b| {
        let by_count = b.count.cmp(&a.count);
        by_count.then_with(|| a.form.text().cmp(b.form.text()))
    });
    vocabulary
}

/// For each word, one distribution over its left neighbours and then its right ones.
fn context_distributions(documents: &[&[Word]], vocabulary: &[WordType]) -> Vec<Vec<f32>> {
    const COLUMNS_PER_SIDE: usize = CONTEXT_WORDS + 1;
    let ranks: HashMap<u64, usize> = vocabulary
        .iter()
        .enumerate()
        .map(|(rank, word)| (word.form.hash, rank))
        .collect();
    let column = |rank: Option<usize>| rank.unwrap_or(CONTEXT_WORDS).min(CONTEXT_WORDS);

    let mut contexts = vec![vec![0.0; 2 * COLUMNS_PER_SIDE]; vocabulary.len()];
    for bigram in documents.iter().flat_map(|words| words.windows(2)) {
        let left = ranks.get(&bigram[0].form.hash).copied();
        let right = ranks.get(&bigram[1].form.hash).copied();
        if let Some(right) = right {
            contexts[right][column(left)] += 1.0;
        }
        if let Some(left) = left {
            contexts[left][COLUMNS_PER_SIDE + column(right)] += 1.0;
        }
    }
    for context in &mut contexts {
        normalise(context);
    }
    contexts
}

/// The cluster of each word. The similarity of two distributions is the dot product of their square
/// roots, which is the Bhattacharyya coefficient.
fn k_means(contexts: &[Vec<f32>], vocabulary: &[WordType], clusters: usize) -> Vec<usize> {
    let word_roots: Vec<Vec<Component>> = contexts
        .iter()
        .map(|context| sparse_square_roots(context))
        .collect();
    let seed_words = contexts.len().min(SEED_WORDS);
    let mut centroids: Vec<Vec<f32>> = (0..clusters)
        .filter_map(|cluster| contexts.get(cluster * seed_words / clusters).cloned())
        .collect();

    let mut assignments = Vec::new();
    for _ in 0..ITERATIONS {
        let centroid_roots: Vec<Vec<f32>> = centroids
            .iter()
            .map(|centroid| square_roots(centroid))
            .collect();
        assignments = word_roots
            .par_iter()
            .map(|word| nearest_centroid(word, &centroid_roots))
            .collect();
        move_centroids(&mut centroids, &assignments, contexts, vocabulary);
    }
    assignments
}

/// An entry of a sparse vector.
struct Component {
    column: usize,
    value: f32,
}

fn square_roots(distribution: &[f32]) -> Vec<f32> {
    distribution.iter().copied().map(f32::sqrt).collect()
}

fn sparse_square_roots(distribution: &[f32]) -> Vec<Component> {
    square_roots(distribution)
        .into_iter()
        .enumerate()
        .map(|(column, value)| Component { column, value })
        .filter(|component| component.value > 0.0)
        .collect()
}

fn nearest_centroid(word: &[Component], centroids: &[Vec<f32>]) -> usize {
    let mut similarities = Vec::with_capacity(centroids.len());
    for centroid in centroids {
        let products = word.iter().map(|part| part.value * centroid[part.column]);
        similarities.push(products.sum());
    }
    argmax(&similarities)
}

/// Each becomes the mean of its members, which weigh the square root of their counts.
fn move_centroids(
    centroids: &mut [Vec<f32>],
    assignments: &[usize],
    contexts: &[Vec<f32>],
    vocabulary: &[WordType],
) {
    for centroid in centroids.iter_mut() {
        centroid.fill(0.0);
    }
    for (rank, &cluster) in assignments.iter().enumerate() {
        let weight = (vocabulary[rank].count as f32).sqrt();
        for (sum, probability) in centroids[cluster].iter_mut().zip(&contexts[rank]) {
            *sum += probability * weight;
        }
    }
    for centroid in centroids {
        normalise(centroid);
    }
}
