//! The heads' ops and the optimiser against stock candle.

use candle_core::{Device, Result, Tensor};

use super::support::{fused, noise, relative_error, values};
use crate::nn::backend::Backend;
use crate::nn::kernels::embedding_bag::Bags;
use crate::nn::kernels::isa::Isa;
use crate::nn::kernels::pack::Number;
use crate::nn::optimiser::{AdamW, StepOutcome};
use crate::nn::vars::{SeededVars, Vars, uniform};

fn random_vars() -> Result<Vars> {
    let vars = SeededVars::new(1, &Device::Cpu);
    let shapes: [(&str, &[usize]); 4] = [
        ("x", &[50, 7]),
        ("weight", &[19, 7]),
        ("bias", &[19]),
        ("scale", &[1]),
    ];
    for (name, shape) in shapes {
        vars.builder().get_with_hints(shape, name, uniform(1.0))?;
    }
    Ok(vars.into_vars())
}

/// A network with each op that has a fused form.
fn forward(backend: &Backend, vars: &Vars) -> Result<Tensor> {
    let product = backend.matmul(&vars["x"], &vars["weight"].t()?)?;
    let hidden = backend.gelu(&backend.add_bias(&product, &vars["bias"])?)?;
    let mixed = backend.add_scaled(&hidden, &vars["scale"], &backend.layer_norm(&hidden)?)?;
    let weights = backend.softmax(&(backend.tanh(&product)? * 3.0)?)?;
    let mixed = (mixed + (weights * 5.0)?)?;
    // Some rows go into two bags, and the last bag stays empty.
    let mut bags = Bags::new(9);
    for entry in 0..70 {
        bags.add_weighted(entry % 8, entry % 50, entry as f32 / 30.0);
    }
    backend.embedding_bag(&mixed, bags)
}

/// For each of three steps, all gradients and then the output.
fn three_steps(backend: &Backend) -> Result<Vec<Vec<f32>>> {
    let vars = random_vars()?;
    let optimiser = AdamW::new(&vars, 0.1, 1.0)?;
    let mut steps = Vec::new();
    for step in 1..=3 {
        let output = forward(backend, &vars)?;
        let loss = (&output * noise(output.dims(), 4, 1.0))?.sum_all()?;
        let gradients = loss.backward()?;
        let all_gradients = vars
            .values()
            .flat_map(|var| values(gradients.get(var).unwrap()));
        steps.push(all_gradients.chain(values(&output)).collect());
        assert_eq!(
            optimiser.step(backend, &vars, &gradients, step, |_| 0.05)?,
            StepOutcome::Applied
        );
    }
    Ok(steps)
}

#[test]
fn head_ops_and_the_optimiser_match_stock_candle() {
    let portable = three_steps(&Backend::cpu(None)).unwrap();
    assert!(
        relative_error(&portable[2], &portable[0]) > 0.05,
        "the optimiser moved nothing"
    );
    for isa in Isa::available() {
        let fused = three_steps(&fused(isa, Number::Int8)).unwrap();
        assert!(
            relative_error(&fused.concat(), &portable.concat()) < 1e-3,
            "{isa:?}"
        );
    }
}
