//! Where a network gets its named weights: drawn from a seed to be trained, or read from a file to
//! be used, or computed from other weights. All are backends of candle-nn's `VarBuilder`.

use std::collections::BTreeMap;
use std::sync::Mutex;

use candle_core::{DType, Device, Shape, Tensor, Var};
use candle_nn::var_builder::SimpleBackend;
use candle_nn::{Init, VarBuilder};

use super::bus::Bus;
use super::error::carry;
use super::weights::{Array, Arrays, Weights};
use crate::error::{Result, bad_model};

/// The weights that are trained, by name.
pub type Vars = BTreeMap<String, Var>;

pub type NamedTensors = BTreeMap<String, Tensor>;

/// New weights start uniform within `bound` of zero.
pub fn uniform(bound: f32) -> Init {
    Init::Uniform {
        lo: (-bound).into(),
        up: bound.into(),
    }
}

/// Makes new weights, and keeps them for the optimiser. candle's own generator cannot be seeded on
/// the CPU. The values depend on the seed and on the order in which the weights are asked for.
pub struct SeededVars {
    vars: Mutex<Vars>,
    random: Mutex<fastrand::Rng>,
    device: Device,
}

const NOT_POISONED: &str = "no panic holds the lock";

impl SeededVars {
    pub fn new(seed: u64, device: &Device) -> Self {
        Self {
            vars: Mutex::default(),
            random: Mutex::new(fastrand::Rng::with_seed(seed)),
            device: device.clone(),
        }
    }

    pub fn builder(&self) -> VarBuilder<'_> {
        VarBuilder::from_backend(Box::new(self), DType::F32, self.device.clone())
    }

    /// Adds a weight that starts from these values.
    pub fn insert(
        &self,
        name: &str,
        shape: &[usize],
        values: Vec<f32>,
    ) -> candle_core::Result<Tensor> {
        let var = Var::from_vec(values, shape, &self.device)?;
        let mut vars = self.vars.lock().expect(NOT_POISONED);
        vars.insert(name.to_owned(), var.clone());
        Ok(var.into_inner())
    }

    pub fn into_vars(self) -> Vars {
        self.vars.into_inner().expect(NOT_POISONED)
    }
}

impl SimpleBackend for &SeededVars {
    fn get(
        &self,
        shape: Shape,
        name: &str,
        init: Init,
        _: DType,
        _: &Device,
    ) -> candle_core::Result<Tensor> {
        let bound = match init {
            Init::Uniform { lo, up } if lo == -up => up as f32,
            _ => candle_core::bail!("{name} must start uniform around zero, not as {init:?}"),
        };
        let mut random = self.random.lock().expect(NOT_POISONED);
        let values = (0..shape.elem_count())
            .map(|_| (2.0 * random.f32() - 1.0) * bound)
            .collect();
        self.insert(name, shape.dims(), values)
    }

    fn get_unchecked(&self, name: &str, _: DType, _: &Device) -> candle_core::Result<Tensor> {
        candle_core::bail!("the new weight {name} needs a shape")
    }

    fn contains_tensor(&self, name: &str) -> bool {
        self.vars.lock().expect(NOT_POISONED).contains_key(name)
    }
}

/// Reads weights from a file, as constants.
pub fn stored<'a>(weights: &'a Weights, device: &Device) -> VarBuilder<'a> {
    VarBuilder::from_backend(Box::new(weights), DType::F32, device.clone())
}

impl SimpleBackend for &Weights {
    fn get(
        &self,
        shape: Shape,
        name: &str,
        _: Init,
        _: DType,
        device: &Device,
    ) -> candle_core::Result<Tensor> {
        let values = self.read(name, shape.dims()).map_err(carry)?;
        #[allow(clippy::disallowed_methods, reason = "it happens once, in loading")]
        Tensor::from_vec(values, shape, device)
    }

    fn get_unchecked(
        &self,
        name: &str,
        dtype: DType,
        device: &Device,
    ) -> candle_core::Result<Tensor> {
        let shape = self.shape(name).unwrap_or_default();
        self.get(shape.into(), name, Init::default(), dtype, device)
    }

    fn contains_tensor(&self, name: &str) -> bool {
        self.shape(name).is_some()
    }
}

/// Gets each weight from a function of its shape, its name and how it would start.
pub fn computed<'a>(
    device: &Device,
    get: impl Fn(Shape, &str, Init) -> candle_core::Result<Tensor> + Send + Sync + 'a,
) -> VarBuilder<'a> {
    VarBuilder::from_backend(Box::new(Computed(get)), DType::F32, device.clone())
}

struct Computed<F>(F);

impl<F> SimpleBackend for Computed<F>
where
    F: Fn(Shape, &str, Init) -> candle_core::Result<Tensor> + Send + Sync,
{
    fn get(
        &self,
        shape: Shape,
        name: &str,
        init: Init,
        _: DType,
        _: &Device,
    ) -> candle_core::Result<Tensor> {
        self.0(shape, name, init)
    }

    fn get_unchecked(&self, name: &str, _: DType, _: &Device) -> candle_core::Result<Tensor> {
        candle_core::bail!("the computed weight {name} needs a shape")
    }

    fn contains_tensor(&self, _: &str) -> bool {
        true
    }
}

/// Builds something from `vars`, and also returns the weights that it took.
pub fn recording<T>(
    vars: &VarBuilder<'_>,
    build: impl FnOnce(VarBuilder<'_>) -> candle_core::Result<T>,
) -> candle_core::Result<(T, NamedTensors)> {
    let taken = Mutex::new(NamedTensors::new());
    let built = build(computed(vars.device(), |shape, name, init| {
        let tensor = vars.get_with_hints(shape, name, init)?;
        let mut taken = taken.lock().expect(NOT_POISONED);
        taken.insert(name.to_owned(), tensor.clone());
        Ok(tensor)
    }))?;
    Ok((built, taken.into_inner().expect(NOT_POISONED)))
}

/// Copies the values to the host.
pub fn snapshot(bus: &Bus, vars: &Vars) -> Result<Arrays> {
    let mut arrays = Arrays::new();
    for (name, var) in vars {
        let array = Array {
            shape: var.dims().to_vec(),
            values: bus.download(var)?,
        };
        arrays.insert(name.clone(), array);
    }
    Ok(arrays)
}

/// Sets the values from a snapshot, which may come from a file.
pub fn restore(bus: &Bus, vars: &Vars, arrays: &Arrays) -> Result<()> {
    for (name, var) in vars {
        let Some(Array { shape, values }) = arrays.get(name) else {
            return Err(bad_model!("the tensor {name} is missing"));
        };
        if shape != var.dims() {
            return Err(bad_model!(
                "the tensor {name} has shape {shape:?}, not {:?}",
                var.dims()
            ));
        }
        var.set(&bus.upload(values.clone(), var.shape())?)?;
    }
    Ok(())
}
