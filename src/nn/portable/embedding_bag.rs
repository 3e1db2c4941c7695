//! Weighted sums of a table's rows, from gathers and products.
//!
//! candle's `index_add`, which is also its gradient of a gather, loops over all indices in one GPU
//! thread for each column. Here bags are cut into runs of a few fixed widths instead. The runs of
//! one width are gathered together, and a batched product sums each.

use candle_core::{Result, Tensor};

use super::gradient::with_gradient;
use crate::nn::bus::Bus;
use crate::nn::kernels::embedding_bag::{Bags, Entry};

/// The most entries in a run. The runs of a larger bag are then summed as a bag in turn.
const MAX_RUN: usize = 64;

/// The most rows that are gathered at once, which bounds the memory.
const MAX_GATHERED_ROWS: usize = 16_384;

/// `[rows, width]` to `[bags, width]`. The backward pass is the same with bags and rows swapped.
pub fn embedding_bag(bus: &Bus, table: &Tensor, bags: Bags) -> Result<Tensor> {
    let sums = sum(bus, &table.detach().contiguous()?, &bags)?;
    let bus = bus.clone();
    with_gradient(
        table,
        |_| Ok(sums),
        move |saved| sum(&bus, saved.grad_y, &bags.transposed(saved.x.dim(0)?)),
    )
}

fn sum(bus: &Bus, table: &Tensor, bags: &Bags) -> Result<Tensor> {
    let mut entries = bags.entries.clone();
    entries.sort_by_key(|entry| entry.bag);
    let is_lookup = entries.len() == bags.count
        && (0..)
            .zip(&entries)
            .all(|(bag, entry)| entry.bag == bag && entry.weight == 1.0);
    if is_lookup && !entries.is_empty() {
        return table.index_select(&bus.indices(entries.iter().map(|entry| entry.row))?, 0);
    }

    let mut runs: Vec<&[Entry]> = entries
        .chunk_by(|a, b| a.bag == b.bag)
        .flat_map(|bag| bag.chunks(MAX_RUN))
        .collect();
    runs.sort_by_key(|run| padded_width(run));
    let mut sums = sum_runs(bus, table, &runs)?;
    sums.push(Tensor::zeros(
        (1, table.dim(1)?),
        table.dtype(),
        table.device(),
    )?);
    let sums = Tensor::cat(&sums, 0)?;
    match bags.count {
        0 => sums.narrow(0, 0, 0),
        count => sum(bus, &sums, &bags_of_runs(&runs, count)),
    }
}

fn padded_width(run: &[Entry]) -> usize {
    run.len().next_power_of_two()
}

/// Pieces of `[runs, width]`, for runs that are sorted by their padded width.
fn sum_runs(bus: &Bus, table: &Tensor, runs: &[&[Entry]]) -> Result<Vec<Tensor>> {
    if runs.is_empty() {
        return Ok(Vec::new());
    }
    let entries: Vec<Entry> = runs.iter().flat_map(|run| padded(run)).collect();
    let rows = bus.indices(entries.iter().map(|entry| entry.row))?;
    let weights: Vec<f32> = entries.iter().map(|entry| entry.weight).collect();
    let weights = bus.upload(weights, entries.len())?;

    let mut pieces = Vec::new();
    let mut start = 0;
    for alike in runs.chunk_by(|a, b| padded_width(a) == padded_width(b)) {
        let run_width = padded_width(alike[0]);
        for piece in alike.chunks(MAX_GATHERED_ROWS / run_width) {
            let length = piece.len() * run_width;
            let gathered = table.index_select(&rows.narrow(0, start, length)?, 0)?;
            pieces.push(weighted_sums(
                &gathered,
                &weights.narrow(0, start, length)?,
                run_width,
            )?);
            start += length;
        }
    }
    Ok(pieces)
}

/// The padding repeats one of its rows with the weight 0.
fn padded(run: &[Entry]) -> impl Iterator<Item = Entry> {
    let padding = std::iter::repeat(Entry {
        weight: 0.0,
        ..run[0]
    });
    run.iter().copied().chain(padding).take(padded_width(run))
}

/// From `[runs * run_width, width]` and a weight for each of its rows to `[runs, width]`.
fn weighted_sums(rows: &Tensor, weights: &Tensor, run_width: usize) -> Result<Tensor> {
    if run_width == 1 {
        return rows.broadcast_mul(&weights.unsqueeze(1)?);
    }
    let weights = weights.reshape(((), 1, run_width))?;
    let rows = rows.reshape(((), run_width, rows.dim(1)?))?;
    weights.matmul(&rows)?.squeeze(1)
}

/// Each bag with the sums of its runs as its rows. An empty one gets the row of zeros after those.
fn bags_of_runs(runs: &[&[Entry]], count: usize) -> Bags {
    let mut bags = Bags::new(count);
    let mut is_empty = vec![true; count];
    for (row, run) in runs.iter().enumerate() {
        bags.add(run[0].bag, row);
        is_empty[run[0].bag] = false;
    }
    for bag in (0..count).filter(|&bag| is_empty[bag]) {
        bags.add(bag, runs.len());
    }
    bags
}

#[cfg(test)]
mod tests {
    use candle_core::{Device, Var};

    use super::*;
    use crate::nn::kernels::isa::Isa;
    use crate::nn::tests::{noise, relative_error, values};

    const ROWS: usize = 40;
    const WIDTH: usize = 3;

    /// Bags of these sizes, with their entries in no order.
    fn random_bags(sizes: &[usize]) -> Bags {
        let mut random = fastrand::Rng::with_seed(1);
        let mut bags = Bags::new(sizes.len());
        for (bag, &size) in sizes.iter().enumerate() {
            for _ in 0..size {
                bags.add_weighted(bag, random.usize(..ROWS - 1), random.f32() - 0.5);
            }
        }
        random.shuffle(&mut bags.entries);
        bags
    }

    #[test]
    fn sums_and_gradients_are_those_of_a_plain_loop() {
        let skewed = [0, 1, 2, 3, 64, 65, 0, 5000, 1, 2 * MAX_GATHERED_ROWS, 7];
        for sizes in [&skewed[..], &[1, 1, 1], &[0, 2], &[3; 9000]] {
            let table = Var::from_tensor(&noise(&[ROWS, WIDTH], 1, 1.0)).unwrap();
            let bags = random_bags(sizes);
            let sums = embedding_bag(&Bus::new(Device::Cpu), &table, random_bags(sizes)).unwrap();
            let expected = bags.sum(Isa::best(), &values(&table), WIDTH);
            assert!(relative_error(&values(&sums), &expected) < 1e-4);

            let grad_sums = noise(sums.dims(), 2, 1.0);
            let loss = (&sums * &grad_sums).unwrap().sum_all().unwrap();
            let grad_table = values(loss.backward().unwrap().get(&table).unwrap());
            let transposed = bags.transposed(ROWS);
            let expected = transposed.sum(Isa::best(), &values(&grad_sums), WIDTH);
            assert!(relative_error(&grad_table, &expected) < 1e-4);
        }
    }

    #[test]
    fn bags_without_any_entry_are_zero() {
        let table = noise(&[ROWS, WIDTH], 1, 1.0);
        let sums = embedding_bag(&Bus::new(Device::Cpu), &table, Bags::new(2)).unwrap();
        assert_eq!(values(&sums), [0.0; 2 * WIDTH]);
    }
}
