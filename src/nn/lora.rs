//! LoRA (Hu et al. 2021): a frozen matrix `W` acts as `W + upᵀ down`, and only the two low-rank
//! factors are trained.

use candle_core::Tensor;
use candle_nn::VarBuilder;

use super::kernels::gemm::add_matmul;
use super::kernels::isa::Isa;
use super::kernels::matrix::Matrix;
use super::kernels::pack::{Arithmetic, Number};
use super::vars::uniform;
use super::weights::Weights;
use crate::error::Result;

/// The factors of the matrix `NAME` are stored as `NAME.down` and `NAME.up`.
const DOWN: &str = "down";
const UP: &str = "up";

pub struct LoraAdapter {
    /// `[rank, inputs]`.
    pub down: Tensor,
    /// `[rank, outputs]`. It starts at zero, so that training starts from the frozen matrix.
    pub up: Tensor,
}

impl LoraAdapter {
    /// `vars` has the name of the frozen matrix as its prefix.
    pub fn new(vars: VarBuilder<'_>, inputs: usize, outputs: usize, rank: usize) -> Result<Self> {
        let bound = (inputs as f64).sqrt().recip() as f32;
        Ok(Self {
            down: vars.get_with_hints((rank, inputs), DOWN, uniform(bound))?,
            up: vars.get_with_hints((rank, outputs), UP, uniform(0.0))?,
        })
    }

    /// What it adds to the frozen layer's output: `[rows, inputs]` to `[rows, outputs]`.
    /// Only the portable path calls this.
    #[allow(clippy::disallowed_methods)]
    pub fn forward(&self, x: &Tensor) -> candle_core::Result<Tensor> {
        x.matmul(&self.down.t()?)?.matmul(&self.up)
    }
}

/// If `trained` has an adapter for the tensor `name`, adds it to that tensor's `values`.
pub fn merge(trained: &Weights, name: &str, shape: &[usize], values: &mut [f32]) -> Result<()> {
    let down_name = format!("{name}.{DOWN}");
    let (&[outputs, inputs], Some(&[rank, _])) = (shape, trained.shape(&down_name)) else {
        return Ok(());
    };
    let down = trained.read(&down_name, &[rank, inputs])?;
    let up = trained.read(&format!("{name}.{UP}"), &[rank, outputs])?;
    let exact = Arithmetic::new(Isa::best(), Number::F32);
    add_matmul(
        exact,
        Matrix::new(&up, outputs).t(),
        Matrix::new(&down, inputs),
        values,
    );
    Ok(())
}
