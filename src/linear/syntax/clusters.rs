//! Word classes from the training text alone, which stand in for Brown clusters and WordNet: k-means over the common
//! words that each word has beside it.

use std::collections::{BTreeMap, HashMap};

use rayon::prelude::*;

use crate::linear::learners::crf::rescale;
use crate::linear::store::{Index, Matrix, Symbol, Table, add, best};
use crate::linear::text::Word;

const CLUSTERS: usize = 100;
const NEIGHBOURS: usize = 250;
const ROUNDS: usize = 12;
/// Rarer words have the class of their shape.
const LEAST_COUNT: usize = 3;
/// The weights of a word among the hundred commonest, and of another.
const WEIGHTS: [f32; 2] = [2.0, 1.0];

/// A table with one weight for each word, in its cluster's column.
pub fn learn<'a>(texts: impl Iterator<Item = &'a [Word]> + Clone) -> Table {
    let mut counts = BTreeMap::<Symbol, usize>::new();
    texts
        .clone()
        .flatten()
        .for_each(|word| *counts.entry(word.form).or_default() += 1);
    let mut known: Vec<_> = counts
        .into_iter()
        .filter(|word| word.1 >= LEAST_COUNT)
        .collect();
    known.sort_by(|a, b| b.1.cmp(&a.1).then_with(|| a.0.text().cmp(b.0.text())));
    let ranks: HashMap<_, _> = known
        .iter()
        .enumerate()
        .map(|(rank, word)| (word.0.hash, rank))
        .collect();

    // The shares of each word's neighbours, left and then right. The last column of a side is for all rarer words.
    let mut profiles = vec![vec![0.0; 2 * (NEIGHBOURS + 1)]; known.len()];
    for pair in texts.flat_map(|words| words.windows(2)) {
        let [left, right] = [0, 1].map(|at| ranks.get(&pair[at].form.hash).copied());
        let column = |rank: Option<usize>| rank.map_or(NEIGHBOURS, |rank| rank.min(NEIGHBOURS));
        right
            .into_iter()
            .for_each(|own| profiles[own][column(left)] += 1.0);
        left.into_iter()
            .for_each(|own| profiles[own][NEIGHBOURS + 1 + column(right)] += 1.0);
    }
    profiles.iter_mut().for_each(|profile| _ = rescale(profile));
    // With square roots, a product is the overlap of two distributions.
    let roots = |profile: &Vec<f32>| profile.iter().map(|share| share.sqrt()).collect::<Vec<_>>();
    let sparse: Vec<Vec<_>> = profiles
        .iter()
        .map(|own| {
            roots(own)
                .into_iter()
                .enumerate()
                .filter(|x| x.1 > 0.0)
                .collect()
        })
        .collect();
    let count = CLUSTERS.min(known.len()).max(1);
    let seed = |cluster: usize| {
        profiles
            .get(cluster * known.len().min(5 * CLUSTERS) / count)
            .cloned()
    };
    let (mut centres, mut members): (Vec<_>, Vec<usize>) =
        ((0..count).filter_map(seed).collect(), Vec::new());
    for _ in 0..ROUNDS {
        let spread: Vec<_> = centres.iter().map(roots).collect();
        let nearest = |word: &Vec<(usize, f32)>| {
            let overlap =
                |centre: &Vec<f32>| word.iter().map(|&(at, x)| x * centre[at]).sum::<f32>();
            best(&spread.iter().map(overlap).collect::<Vec<_>>(), |_| true)
        };
        members = sparse.par_iter().map(nearest).collect();
        centres.iter_mut().for_each(|centre| centre.fill(0.0));
        for ((profile, &cluster), word) in profiles.iter().zip(&members).zip(&known) {
            centres[cluster]
                .iter_mut()
                .zip(profile)
                .for_each(|(sum, share)| *sum += share * (word.1 as f32).sqrt());
        }
        centres.iter_mut().for_each(|centre| _ = rescale(centre));
    }

    let mut index = Index::default();
    index.learn(|features| known.iter().for_each(|word| add!(features, "word", word.0)));
    let rows = members
        .iter()
        .enumerate()
        .map(|(rank, &cluster)| [(cluster, WEIGHTS[usize::from(rank >= 100)])]);
    let first = |cluster: usize| {
        members
            .iter()
            .position(|&own| own == cluster)
            .map_or("", |rank| known[rank].0.text())
    };
    let names = (0..count)
        .map(|cluster| format!("like:{}", first(cluster)))
        .collect();
    Table::new(&index, &Matrix::new(count, rows), names)
}

pub fn find(table: &Table, form: Symbol) -> Option<(usize, f32)> {
    table
        .weights
        .row(
            *table
                .index
                .find(|features| add!(features, "word", form))
                .first()? as usize,
        )
        .next()
}

pub fn assign(table: &Table, words: &mut [Word]) {
    for word in words {
        let found = find(table, word.form);
        word.cluster = found.map_or(word.shape, |(cluster, _)| {
            table.outcomes[cluster].as_str().into()
        });
        (word.tag, word.is_common) = (
            word.cluster,
            found.is_some_and(|found| found.1 == WEIGHTS[0]),
        );
    }
}
