//! Writes safetensors files with a checksum.

use std::borrow::Cow;
use std::collections::HashMap;

use safetensors::tensor::TensorView;
use safetensors::{Dtype, SafeTensorError};

use super::layout::{Array, Arrays, CHECKSUM, scale_name};
use crate::error::{Result, bad_model};
use crate::nn::kernels::pack::quantise;

/// Quantising a matrix of no more values than this would save next to nothing.
const MAX_UNQUANTISED: usize = 4096;

/// A tensor as it is stored.
pub struct RawTensor<'a> {
    pub name: String,
    pub dtype: Dtype,
    pub shape: Vec<usize>,
    /// Borrowed where it can be, since a fully tuned encoder's checkpoint runs to gigabytes.
    pub bytes: Cow<'a, [u8]>,
}

/// An entry in a file's metadata.
pub struct Note {
    pub key: &'static str,
    pub value: String,
}

/// The bytes of a file. With `int8`, its matrices are quantised.
pub fn serialise(arrays: &Arrays, int8: bool, note: Option<Note>) -> Result<Vec<u8>> {
    let mut tensors = Vec::new();
    for (name, array) in arrays {
        if int8 && array.shape.len() == 2 && array.values.len() > MAX_UNQUANTISED {
            tensors.extend(quantised(name, array));
        } else {
            tensors.push(RawTensor {
                name: name.clone(),
                dtype: Dtype::F32,
                shape: array.shape.clone(),
                bytes: float_bytes(&array.values).into(),
            });
        }
    }
    serialise_raw(tensors, note)
}

/// The scales of a matrix's rows, and its values in int8.
fn quantised(name: &str, matrix: &Array) -> [RawTensor<'static>; 2] {
    let width = matrix.shape[1];
    let mut bytes = vec![0; matrix.values.len()];
    let rows = matrix.values.chunks(width).zip(bytes.chunks_mut(width));
    let scales: Vec<f32> = rows
        .map(|(values, bytes)| quantise(values, bytes))
        .collect();
    [
        RawTensor {
            name: scale_name(name),
            dtype: Dtype::F32,
            shape: vec![scales.len()],
            bytes: float_bytes(&scales).to_vec().into(),
        },
        RawTensor {
            name: name.to_owned(),
            dtype: Dtype::I8,
            shape: matrix.shape.clone(),
            bytes: bytes.into(),
        },
    ]
}

fn float_bytes(values: &[f32]) -> &[u8] {
    const { assert!(cfg!(target_endian = "little")) };
    bytemuck::cast_slice(values)
}

pub fn serialise_raw(mut tensors: Vec<RawTensor<'_>>, note: Option<Note>) -> Result<Vec<u8>> {
    // The checksum must take them in the order in which safetensors stores them.
    tensors.sort_by(|a, b| b.dtype.cmp(&a.dtype).then(a.name.cmp(&b.name)));
    let mut hasher = crc32fast::Hasher::new();
    for tensor in &tensors {
        hasher.update(&tensor.bytes);
    }

    let mut metadata = HashMap::from([(CHECKSUM.to_owned(), hasher.finalize().to_string())]);
    if let Some(Note { key, value }) = note {
        metadata.insert(key.to_owned(), value);
    }
    to_safetensors(&tensors, metadata)
        .map_err(|cause| bad_model!("cannot store the weights: {cause}"))
}

fn to_safetensors(
    tensors: &[RawTensor<'_>],
    metadata: HashMap<String, String>,
) -> std::result::Result<Vec<u8>, SafeTensorError> {
    let mut views = Vec::with_capacity(tensors.len());
    for tensor in tensors {
        views.push((
            &tensor.name,
            TensorView::new(tensor.dtype, tensor.shape.clone(), &tensor.bytes)?,
        ));
    }
    safetensors::serialize(views, Some(metadata))
}
