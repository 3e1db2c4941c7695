//! The steps that a device may have a kernel of its own for. None of them tracks gradients.

use candle_core::{Result, Tensor, Var};

use crate::nn::kernels::embedding_bag::Bags;

/// A row is a tensor's last dimension. A function that ends in `_backward` takes the gradient of
/// its namesake's result, `grad_y`, and gives that of its first input. Results share no memory with
/// inputs.
pub trait Primitives: Send + Sync {
    /// `x + term + bias`, where `bias` is one row.
    fn add_bias(&self, x: &Tensor, term: Option<&Tensor>, bias: &Tensor) -> Result<Tensor>;

    /// `[rows, width]` to `[width]`.
    fn column_sums(&self, x: &Tensor) -> Result<Tensor>;

    /// `x Φ(x)`, where `Φ` is the normal distribution function.
    fn gelu(&self, x: &Tensor) -> Result<Tensor>;

    /// `grad_y (Φ(x) + x φ(x))`, where the density `φ` is the derivative of `Φ`.
    fn gelu_backward(&self, x: &Tensor, grad_y: &Tensor) -> Result<Tensor>;

    /// Sets values to zero, and scales the others to keep the mean. It is its own backward pass.
    fn dropout(&self, x: &Tensor, masks: &Masks) -> Result<Tensor>;

    /// `[rows, width]` to `[bags, width]`.
    fn sum_bags(&self, table: &Tensor, bags: &Bags) -> Result<Tensor>;

    /// `[windows * length, parts * heads * size]` to `[parts, windows, heads, length, size]`.
    fn split_heads(&self, merged: &Tensor, heads: Heads) -> Result<Tensor>;

    /// The reverse, from one to three parts.
    fn merge_heads(&self, parts: &[Tensor]) -> Result<Tensor>;

    /// The softmax of each row of `scale * scores + mask`. `scores` is
    /// `[windows, heads, length, length]`, and `mask` is `[windows, 1, 1, length]`.
    fn softmax(&self, scores: &Tensor, scale: f32, mask: &Tensor) -> Result<Tensor>;

    /// `scale * y * (grad_y - Σ grad_y * y)`, from the result `y`.
    fn softmax_backward(&self, y: &Tensor, scale: f32, grad_y: &Tensor) -> Result<Tensor>;

    /// `-Σ targets * ln softmax(scores)`, as one number for all rows.
    fn cross_entropy(&self, scores: &Tensor, targets: &Tensor) -> Result<Tensor>;

    /// `grad_loss * (softmax(scores) * Σ targets - targets)`, with a sum for each row.
    fn cross_entropy_backward(
        &self,
        scores: &Tensor,
        targets: &Tensor,
        grad_loss: &Tensor,
    ) -> Result<Tensor>;

    /// `n * weight + bias`, where `n = (x - mean) / σ` and `σ = √(variance + epsilon)` in each row.
    fn layer_norm(&self, x: &Tensor, norm: &Norm) -> Result<Tensor>;

    /// `(g - mean(g) - n * mean(g * n)) / σ`, where `g = grad_y * weight`.
    fn layer_norm_backward(&self, x: &Tensor, norm: &Norm, grad_y: &Tensor) -> Result<Tensor>;

    /// One number for all values of all tensors.
    fn sum_of_squares(&self, tensors: &[Tensor]) -> Result<Tensor>;

    /// Updates the weights and their moments in place.
    fn adamw(&self, updates: &[AdamUpdate<'_>]) -> Result<()>;

    /// Moves the first of each pair the fraction `rate` of the way to the second, in place.
    fn move_towards(&self, pairs: &[(&Var, &Var)], rate: f32) -> Result<()>;
}

/// Which values dropout drops. A tensor is cut into a part for each key, and a value's fate depends
/// on the key and on its position in the part alone.
pub struct Masks {
    pub keys: Vec<u32>,
    pub rate: f32,
}

impl Masks {
    pub fn part_size(&self, x: &Tensor) -> usize {
        x.elem_count() / self.keys.len()
    }
}

/// The sizes of attention over a batch of windows.
#[derive(Clone, Copy)]
pub struct Heads {
    pub windows: usize,
    pub count: usize,
    /// Of a window, with its padding.
    pub length: usize,
    /// Of one head's vectors.
    pub size: usize,
}

impl Heads {
    /// That which the queries, the keys and the values each have once they are split.
    pub fn shape(self) -> (usize, usize, usize, usize) {
        (self.windows, self.count, self.length, self.size)
    }
}

/// The constants of a layer norm.
pub struct Norm {
    /// Each is one row. `None` is a weight of 1 and a bias of 0.
    pub weight_and_bias: Option<(Tensor, Tensor)>,
    pub epsilon: f64,
}

/// One step of AdamW (Loshchilov and Hutter 2019) for one tensor. With `g` as the scaled gradient:
///
/// ```text
/// mean        = β1 * mean        + (1 - β1) * g
/// mean_square = β2 * mean_square + (1 - β2) * g²
/// weights     = weight_scale * weights - step_size * mean / (√mean_square + ε)
/// ```
pub struct AdamUpdate<'a> {
    pub weights: &'a Var,
    /// `[2, values]`: `mean` and `mean_square`.
    pub moments: &'a Var,
    pub gradient: Tensor,
    pub factors: AdamFactors,
}

impl AdamUpdate<'_> {
    pub const BETA_1: f64 = 0.9;
    pub const BETA_2: f64 = 0.98;
    pub const EPSILON: f64 = 1e-8;
}

#[derive(Clone, Copy)]
pub struct AdamFactors {
    /// Clipping multiplies the gradient by this.
    pub gradient_scale: f64,
    /// Weight decay multiplies the weight by this.
    pub weight_scale: f64,
    /// The learning rate, with the correction for the moments' start at zero.
    pub step_size: f64,
}
