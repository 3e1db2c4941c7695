//! Each primitive as one launch of a kernel in `kernels.cu`.
//!
//! Every `unsafe` block here is a launch. Its arguments follow the kernel's declaration, and its
//! sizes are read off the tensors, or else checked against them by [`sized`].

use candle_core::{D, DType, Result, Shape, Tensor, Var, bail};

use super::driver::{self, address};
use super::launch::Argument::{self, Float, Keys, Pointer, Size};
use super::launch::{BLOCK, Grid, KEYS_AT_ONCE, WARP};
use crate::nn::bus::Bus;
use crate::nn::kernels::embedding_bag::Bags;
use crate::nn::portable::primitives::{AdamUpdate, Heads, Masks, Norm, Primitives};

/// How many blocks go through each tensor of a table together.
const BLOCKS_PER_TENSOR: usize = 64;

pub struct CudaPrimitives {
    pub bus: Bus,
}

impl CudaPrimitives {
    /// A new tensor, which is the kernel's first argument.
    ///
    /// # Safety
    ///
    /// As for [`driver::launch`], and the kernel must write every value.
    unsafe fn compute(
        &self,
        shape: impl Into<Shape>,
        kernel: &str,
        grid: Grid,
        inputs: &[Argument<'_>],
    ) -> Result<Tensor> {
        let device = &self.bus.device;
        unsafe {
            let output = Tensor::empty(shape, DType::F32, device)?;
            driver::launch(device, kernel, grid, &[&[of(&output)], inputs].concat())?;
            Ok(output)
        }
    }

    /// Uploads a record of 64-bit fields for each of several tensors.
    fn table<const FIELDS: usize>(&self, records: &[[u64; FIELDS]]) -> Result<(Tensor, Grid)> {
        let words: Vec<u32> = bytemuck::cast_slice(records.as_flattened()).to_vec();
        let grid = Grid::thread_for_each(BLOCKS_PER_TENSOR * BLOCK).times(records.len());
        Ok((self.bus.upload(words, 2 * FIELDS * records.len())?, grid))
    }
}

fn of(tensor: &Tensor) -> Argument<'_> {
    Pointer(Some(tensor))
}

/// The tensor as a kernel can read it, if it has `count` values.
fn sized(tensor: &Tensor, count: usize) -> Result<Tensor> {
    if tensor.elem_count() != count {
        bail!("a kernel takes {count} values, not {:?}", tensor.shape());
    }
    tensor.contiguous()
}

fn sized_if_any(tensor: Option<&Tensor>, count: usize) -> Result<Option<Tensor>> {
    tensor.map(|tensor| sized(tensor, count)).transpose()
}

/// A contiguous tensor, with its last dimension as the width of a matrix.
struct Rows {
    values: Tensor,
    count: usize,
    width: usize,
}

impl Rows {
    fn new(tensor: &Tensor) -> Result<Self> {
        let width = tensor.dim(D::Minus1)?;
        Ok(Self {
            values: tensor.contiguous()?,
            count: tensor.elem_count() / width.max(1),
            width,
        })
    }

    fn grid(&self) -> Grid {
        Grid::warp_for_each(self.count)
    }
}

impl Primitives for CudaPrimitives {
    fn add_bias(&self, x: &Tensor, term: Option<&Tensor>, bias: &Tensor) -> Result<Tensor> {
        let count = x.elem_count();
        let rows = Rows::new(x)?;
        let term = sized_if_any(term, count)?;
        let bias = sized(bias, rows.width)?;
        let inputs = [
            of(&rows.values),
            Pointer(term.as_ref()),
            of(&bias),
            Size(count),
            Size(rows.width),
        ];
        unsafe { self.compute(x.shape(), "add_bias", Grid::thread_for_each(count), &inputs) }
    }

    fn column_sums(&self, x: &Tensor) -> Result<Tensor> {
        let rows = Rows::new(x)?;
        let grid = Grid::thread_for_each(rows.width.div_ceil(WARP) * BLOCK);
        let inputs = [of(&rows.values), Size(rows.count), Size(rows.width)];
        unsafe { self.compute(rows.width, "column_sums", grid, &inputs) }
    }

    fn gelu(&self, x: &Tensor) -> Result<Tensor> {
        let count = x.elem_count();
        let x = x.contiguous()?;
        let inputs = [of(&x), Size(count)];
        unsafe { self.compute(x.shape(), "gelu", Grid::thread_for_each(count), &inputs) }
    }

    fn gelu_backward(&self, x: &Tensor, grad_y: &Tensor) -> Result<Tensor> {
        let count = x.elem_count();
        let x = x.contiguous()?;
        let grad_y = sized(grad_y, count)?;
        let grid = Grid::thread_for_each(count);
        let inputs = [of(&x), of(&grad_y), Size(count)];
        unsafe { self.compute(x.shape(), "gelu_backward", grid, &inputs) }
    }

    fn dropout(&self, x: &Tensor, masks: &Masks) -> Result<Tensor> {
        let parts = x.reshape((masks.keys.len(), masks.part_size(x)))?;
        let mut pieces = Vec::new();
        for (index, some_keys) in masks.keys.chunks(KEYS_AT_ONCE).enumerate() {
            let piece = parts.narrow(0, index * KEYS_AT_ONCE, some_keys.len())?;
            let size = piece.dim(1)?;
            let mut keys = [0; KEYS_AT_ONCE];
            keys[..some_keys.len()].copy_from_slice(some_keys);
            let grid = Grid::thread_for_each(size).times(some_keys.len());
            let inputs = [of(&piece), Keys(&keys), Size(size), Float(masks.rate)];
            pieces.push(unsafe { self.compute(piece.shape(), "dropout", grid, &inputs) }?);
        }
        Tensor::cat(&pieces, 0)?.reshape(x.shape())
    }

    fn sum_bags(&self, table: &Tensor, bags: &Bags) -> Result<Tensor> {
        let rows = Rows::new(table)?;
        let words = compressed(bags, rows.count)?;
        let length = words.len();
        let words = self.bus.upload(words, length)?;
        let grid = Grid::thread_for_each(bags.count * rows.width);
        let inputs = [
            of(&rows.values),
            of(&words),
            Size(bags.count),
            Size(rows.width),
        ];
        unsafe { self.compute((bags.count, rows.width), "sum_bags", grid, &inputs) }
    }

    fn split_heads(&self, merged: &Tensor, heads: Heads) -> Result<Tensor> {
        let (windows, count, length, size) = heads.shape();
        let part_size = windows * count * length * size;
        let parts = merged.elem_count() / part_size;
        let merged = sized(merged, parts * part_size)?;
        let grid = Grid::thread_for_each(part_size).times(parts);
        let inputs = [
            of(&merged),
            Size(part_size),
            Size(count),
            Size(length),
            Size(size),
        ];
        let shape = (parts, windows, count, length, size);
        unsafe { self.compute(shape, "split_heads", grid, &inputs) }
    }

    fn merge_heads(&self, parts: &[Tensor]) -> Result<Tensor> {
        if !(1..=3).contains(&parts.len()) {
            bail!("heads have one to three parts");
        }
        let (windows, count, length, size) = parts[0].dims4()?;
        let part_size = parts[0].elem_count();
        let part = |index| sized_if_any(parts.get(index), part_size);
        let (first, second, third) = (part(0)?, part(1)?, part(2)?);
        let grid = Grid::thread_for_each(part_size).times(parts.len());
        let inputs = [
            Pointer(first.as_ref()),
            Pointer(second.as_ref()),
            Pointer(third.as_ref()),
            Size(part_size),
            Size(count),
            Size(length),
            Size(size),
        ];
        let shape = (windows * length, parts.len() * count * size);
        unsafe { self.compute(shape, "merge_heads", grid, &inputs) }
    }

    fn softmax(&self, scores: &Tensor, scale: f32, mask: &Tensor) -> Result<Tensor> {
        let windows = scores.dim(0)?;
        let rows = Rows::new(scores)?;
        let mask = sized(mask, windows * rows.width)?;
        let inputs = [
            of(&rows.values),
            of(&mask),
            Size(rows.count),
            Size(rows.width),
            Size(rows.count / windows),
            Float(scale),
        ];
        unsafe { self.compute(scores.shape(), "softmax", rows.grid(), &inputs) }
    }

    fn softmax_backward(&self, y: &Tensor, scale: f32, grad_y: &Tensor) -> Result<Tensor> {
        let rows = Rows::new(y)?;
        let grad_y = sized(grad_y, y.elem_count())?;
        let inputs = [
            of(&rows.values),
            of(&grad_y),
            Size(rows.count),
            Size(rows.width),
            Float(scale),
        ];
        unsafe { self.compute(y.shape(), "softmax_backward", rows.grid(), &inputs) }
    }

    fn cross_entropy(&self, scores: &Tensor, targets: &Tensor) -> Result<Tensor> {
        let rows = Rows::new(scores)?;
        let targets = sized(targets, scores.elem_count())?;
        let inputs = [
            of(&rows.values),
            of(&targets),
            Size(rows.count),
            Size(rows.width),
        ];
        unsafe { self.compute(rows.count, "cross_entropy", rows.grid(), &inputs) }?.sum_all()
    }

    fn cross_entropy_backward(
        &self,
        scores: &Tensor,
        targets: &Tensor,
        grad_loss: &Tensor,
    ) -> Result<Tensor> {
        let rows = Rows::new(scores)?;
        let targets = sized(targets, scores.elem_count())?;
        let grad_loss = sized(grad_loss, 1)?;
        let inputs = [
            of(&rows.values),
            of(&targets),
            of(&grad_loss),
            Size(rows.count),
            Size(rows.width),
        ];
        let kernel = "cross_entropy_backward";
        unsafe { self.compute(scores.shape(), kernel, rows.grid(), &inputs) }
    }

    fn layer_norm(&self, x: &Tensor, norm: &Norm) -> Result<Tensor> {
        let rows = Rows::new(x)?;
        let (weight, bias) = norm.weight_and_bias.clone().unzip();
        let weight = sized_if_any(weight.as_ref(), rows.width)?;
        let bias = sized_if_any(bias.as_ref(), rows.width)?;
        let inputs = [
            of(&rows.values),
            Pointer(weight.as_ref()),
            Pointer(bias.as_ref()),
            Size(rows.count),
            Size(rows.width),
            Float(norm.epsilon as f32),
        ];
        unsafe { self.compute(x.shape(), "layer_norm", rows.grid(), &inputs) }
    }

    fn layer_norm_backward(&self, x: &Tensor, norm: &Norm, grad_y: &Tensor) -> Result<Tensor> {
        let rows = Rows::new(x)?;
        let weight = norm.weight_and_bias.as_ref().map(|(weight, _)| weight);
        let weight = sized_if_any(weight, rows.width)?;
        let grad_y = sized(grad_y, x.elem_count())?;
        let inputs = [
            of(&rows.values),
            Pointer(weight.as_ref()),
            of(&grad_y),
            Size(rows.count),
            Size(rows.width),
            Float(norm.epsilon as f32),
        ];
        unsafe { self.compute(x.shape(), "layer_norm_backward", rows.grid(), &inputs) }
    }

    fn sum_of_squares(&self, tensors: &[Tensor]) -> Result<Tensor> {
        let tensors: Vec<Tensor> = tensors
            .iter()
            .map(Tensor::contiguous)
            .collect::<Result<_>>()?;
        let mut records = Vec::new();
        for tensor in &tensors {
            records.push([address(tensor)?, tensor.elem_count() as u64]);
        }
        let (table, grid) = self.table(&records)?;
        let shape = (tensors.len(), BLOCKS_PER_TENSOR * BLOCK / WARP);
        let partial_sums = unsafe { self.compute(shape, "sum_squares", grid, &[of(&table)]) }?;
        self.column_sums(&partial_sums)?.sum_all()
    }

    fn adamw(&self, updates: &[AdamUpdate<'_>]) -> Result<()> {
        // A gradient that had to be copied must live until the kernel is queued.
        let mut gradients = Vec::new();
        let mut records = Vec::new();
        for update in updates {
            let count = update.weights.elem_count();
            let gradient = sized(&update.gradient, count)?;
            records.push([
                address(update.weights)?,
                address(&sized(update.moments, 2 * count)?)?,
                address(&gradient)?,
                count as u64,
                update.factors.gradient_scale.to_bits(),
                update.factors.weight_scale.to_bits(),
                update.factors.step_size.to_bits(),
            ]);
            gradients.push(gradient);
        }
        let (table, grid) = self.table(&records)?;
        let arguments = [
            of(&table),
            Float(AdamUpdate::BETA_1 as f32),
            Float(AdamUpdate::BETA_2 as f32),
            Float(AdamUpdate::EPSILON as f32),
        ];
        unsafe { driver::launch(&self.bus.device, "adamw", grid, &arguments) }
    }

    fn move_towards(&self, pairs: &[(&Var, &Var)], rate: f32) -> Result<()> {
        let mut records = Vec::new();
        for (values, goals) in pairs {
            let count = values.elem_count();
            let goals = address(&sized(goals, count)?)?;
            records.push([address(values)?, goals, count as u64]);
        }
        let (table, grid) = self.table(&records)?;
        let arguments = [of(&table), Float(rate)];
        unsafe { driver::launch(&self.bus.device, "move_towards", grid, &arguments) }
    }
}

/// The bags as compressed sparse rows: where each bag's entries start and where the last one's end,
/// and then the row and the weight's bits of each entry, in their order within the bag.
fn compressed(bags: &Bags, table_rows: usize) -> Result<Vec<u32>> {
    let mut words = vec![0; bags.count + 1 + 2 * bags.entries.len()];
    let (starts, entries) = words.split_at_mut(bags.count + 1);
    // A counting sort. Each bag is filled from its end, which leaves its start behind.
    for entry in &bags.entries {
        starts[entry.bag] += 1;
    }
    for bag in 0..bags.count {
        starts[bag + 1] += starts[bag];
    }
    for entry in bags.entries.iter().rev() {
        if entry.row >= table_rows {
            bail!("a table of {table_rows} rows has no row {}", entry.row);
        }
        starts[entry.bag] -= 1;
        let place = 2 * starts[entry.bag] as usize;
        entries[place] = entry.row as u32;
        entries[place + 1] = entry.weight.to_bits();
    }
    Ok(words)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bags_are_compressed_in_order_and_stay_within_their_table() {
        let mut bags = Bags::new(4);
        bags.add_weighted(2, 7, 0.5);
        bags.add(0, 3);
        bags.add(2, 1);
        let (one, half) = (1f32.to_bits(), 0.5f32.to_bits());
        let expected = [0, 1, 1, 3, 3, 3, one, 7, half, 1, one];
        assert_eq!(compressed(&bags, 8).unwrap(), expected);
        assert!(compressed(&bags, 7).is_err());
    }
}
