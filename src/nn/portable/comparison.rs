//! Runs every primitive on awkward inputs, so that a device's results can be held against the CPU's.
//!
//! Dropout is left out, since not every device draws the same masks.

use candle_core::{Result, Tensor, Var};

use super::primitives::{AdamFactors, AdamUpdate, Heads, Norm, Primitives};
use crate::nn::bus::Bus;
use crate::nn::kernels::embedding_bag::Bags;

/// Rows and columns: less than a warp, no multiple of one, and more than a block or a grid takes at
/// once.
const SHAPES: [(usize, usize); 4] = [(1, 3), (37, 70), (300, 2), (19, 1500)];

/// The name of a primitive, and what it gave for one input.
pub type Sample = (&'static str, Vec<f32>);

/// The inputs are the same on every device.
pub fn samples(bus: &Bus, primitives: &dyn Primitives) -> Result<Vec<Sample>> {
    let mut trial = Trial {
        bus,
        primitives,
        random: fastrand::Rng::with_seed(1),
        samples: Vec::new(),
    };
    for (rows, width) in SHAPES {
        trial.elementwise(rows, width)?;
        trial.row_by_row(rows, width)?;
        trial.bags(rows, width)?;
    }
    trial.attention()?;
    trial.optimiser()?;
    Ok(trial.samples)
}

struct Trial<'a> {
    bus: &'a Bus,
    primitives: &'a dyn Primitives,
    random: fastrand::Rng,
    samples: Vec<Sample>,
}

impl Trial<'_> {
    /// Values within 3 of zero, which do not start at the start of their memory.
    fn input(&mut self, shape: &[usize]) -> Result<Tensor> {
        let count: usize = shape.iter().product();
        let values = (0..=count).map(|_| 6.0 * self.random.f32() - 3.0);
        let longer = self.bus.upload(values.collect(), count + 1)?;
        longer.narrow(0, 1, count)?.reshape(shape)
    }

    fn record(&mut self, name: &'static str, result: &Tensor) -> Result<()> {
        self.samples.push((name, self.bus.download(result)?));
        Ok(())
    }

    fn elementwise(&mut self, rows: usize, width: usize) -> Result<()> {
        let device = self.primitives;
        let x = self.input(&[rows, width])?;
        let transposed = self.input(&[width, rows])?.t()?;
        let bias = self.input(&[width])?;
        self.record("add_bias", &device.add_bias(&x, None, &bias)?)?;
        self.record("add_bias", &device.add_bias(&x, Some(&transposed), &bias)?)?;
        self.record("column_sums", &device.column_sums(&x)?)?;
        self.record("gelu", &device.gelu(&transposed)?)?;
        self.record("gelu_backward", &device.gelu_backward(&x, &transposed)?)
    }

    fn row_by_row(&mut self, rows: usize, width: usize) -> Result<()> {
        let device = self.primitives;
        let x = self.input(&[rows, width])?;
        let grad_y = self.input(&[rows, width])?;
        let weight_and_bias = (self.input(&[width])?, self.input(&[width])?);
        for weight_and_bias in [None, Some(weight_and_bias)] {
            let norm = Norm {
                weight_and_bias,
                epsilon: 0.1,
            };
            self.record("layer_norm", &device.layer_norm(&x, &norm)?)?;
            let grad_x = device.layer_norm_backward(&x, &norm, &grad_y)?;
            self.record("layer_norm_backward", &grad_x)?;
        }

        // The powers of these scores overflow.
        let scores = (x + 100.0)?;
        let targets = grad_y.abs()?;
        let grad_loss = self.input(&[])?;
        self.record("cross_entropy", &device.cross_entropy(&scores, &targets)?)?;
        let grad_scores = device.cross_entropy_backward(&scores, &targets, &grad_loss)?;
        self.record("cross_entropy_backward", &grad_scores)
    }

    /// The first bag and the last stay empty.
    fn bags(&mut self, rows: usize, width: usize) -> Result<()> {
        let table = self.input(&[rows, width])?;
        let mut bags = Bags::new(9);
        for _ in 0..500 {
            let (bag, row) = (self.random.usize(1..8), self.random.usize(..rows));
            bags.add_weighted(bag, row, self.random.f32());
        }
        self.record("sum_bags", &self.primitives.sum_bags(&table, &bags)?)
    }

    fn attention(&mut self) -> Result<()> {
        let device = self.primitives;
        let heads = Heads {
            windows: 2,
            count: 3,
            length: 41,
            size: 5,
        };
        let (windows, count, length, size) = heads.shape();
        let merged = self.input(&[windows * length, 3 * count * size])?;
        let parts = device.split_heads(&merged, heads)?;
        self.record("split_heads", &parts)?;
        let reordered = [parts.get(2)?, parts.get(0)?, parts.get(1)?];
        self.record("merge_heads", &device.merge_heads(&reordered)?)?;
        self.record("merge_heads", &device.merge_heads(&reordered[..1])?)?;

        let scores = self.input(&[windows, count, length, length])?;
        let mask = self.input(&[windows, 1, 1, length])?;
        let weights = device.softmax(&scores, 0.7, &mask)?;
        self.record("softmax", &weights)?;
        let grad_scores = device.softmax_backward(&weights, 0.7, &scores)?;
        self.record("softmax_backward", &grad_scores)
    }

    fn optimiser(&mut self) -> Result<()> {
        let device = self.primitives;
        let (mut weights, mut moments, mut gradients) = (Vec::new(), Vec::new(), Vec::new());
        for (rows, width) in SHAPES {
            weights.push(Var::from_tensor(&self.input(&[rows, width])?)?);
            moments.push(Var::from_tensor(&self.input(&[2, rows * width])?.abs()?)?);
            gradients.push(self.input(&[width, rows])?.t()?);
        }
        self.record("sum_of_squares", &device.sum_of_squares(&gradients)?)?;

        let update = |index: usize| AdamUpdate {
            weights: &weights[index],
            moments: &moments[index],
            gradient: gradients[index].clone(),
            factors: AdamFactors {
                gradient_scale: 0.5,
                weight_scale: 0.9,
                step_size: 1.0 + index as f64,
            },
        };
        device.adamw(&Vec::from_iter((0..SHAPES.len()).map(update)))?;
        for var in weights.iter().chain(&moments) {
            self.record("adamw", var)?;
        }

        let goals: Vec<Var> = gradients
            .iter()
            .map(Var::from_tensor)
            .collect::<Result<_>>()?;
        device.move_towards(&Vec::from_iter(weights.iter().zip(&goals)), 0.3)?;
        for var in &weights {
            self.record("move_towards", var)?;
        }
        Ok(())
    }
}
