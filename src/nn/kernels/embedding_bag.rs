//! Weighted sums of a table's rows, as PyTorch's `EmbeddingBag` makes them.

use super::isa::Isa;
use super::rows;

/// Which rows of a table each bag adds up. It is a sparse matrix, `[bags, rows]`.
pub struct Bags {
    pub count: usize,
    /// They are added in this order.
    pub entries: Vec<Entry>,
}

#[derive(Clone, Copy)]
pub struct Entry {
    pub bag: usize,
    pub row: usize,
    pub weight: f32,
}

impl Bags {
    /// Empty bags, whose sums are zero.
    pub fn new(count: usize) -> Self {
        Self {
            count,
            entries: Vec::new(),
        }
    }

    /// A bag for each of these rows.
    pub fn of_single_rows(rows: impl IntoIterator<Item = usize>) -> Self {
        let entries: Vec<Entry> = rows
            .into_iter()
            .enumerate()
            .map(|(bag, row)| Entry {
                bag,
                row,
                weight: 1.0,
            })
            .collect();
        Self {
            count: entries.len(),
            entries,
        }
    }

    pub fn add(&mut self, bag: usize, row: usize) {
        self.add_weighted(bag, row, 1.0);
    }

    pub fn add_weighted(&mut self, bag: usize, row: usize, weight: f32) {
        self.entries.push(Entry { bag, row, weight });
    }

    /// The transposed matrix, whose sums of the bags' gradients are the gradient of the table.
    pub fn transposed(&self, table_rows: usize) -> Self {
        let entries = self.entries.iter().map(|entry| Entry {
            bag: entry.row,
            row: entry.bag,
            ..*entry
        });
        Self {
            count: table_rows,
            entries: entries.collect(),
        }
    }

    /// `[rows, width]` to `[bags, width]`.
    pub fn sum(&self, isa: Isa, table: &[f32], width: usize) -> Vec<f32> {
        let mut sums = vec![0.0; self.count * width];
        for &Entry { bag, row, weight } in &self.entries {
            let sum = &mut sums[bag * width..][..width];
            let embedding = &table[row * width..][..width];
            rows::add_scaled(isa, sum, weight, embedding);
        }
        sums
    }
}
