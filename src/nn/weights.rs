//! Safetensors files, read a tensor or a row at a time so that a whole file is never in memory.
//!
//! An `I8` matrix `NAME` comes with `NAME.scale`, one f32 a row.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::ops::Range;
use std::path::Path;
use std::sync::Mutex;

use half::{bf16, f16};
use safetensors::Dtype;
use safetensors::tensor::{Metadata, TensorView};

use super::cpu::pack::quantise;
use crate::error::{Error, Result};

const CHECKSUM: &str = "crc32";

/// Shapes and values by name.
pub type Arrays = BTreeMap<String, (Vec<usize>, Vec<f32>)>;

enum Source {
    Memory(Cow<'static, [u8]>),
    File(Mutex<File>),
}

pub struct Weights {
    /// Names the file in errors.
    origin: String,
    source: Source,
    length: usize,
    data_start: usize,
    header: Metadata,
}

impl Source {
    fn read(&self, range: Range<usize>) -> std::io::Result<Cow<'_, [u8]>> {
        match self {
            Self::Memory(bytes) => bytes
                .get(range)
                .map(Cow::Borrowed)
                .ok_or(std::io::ErrorKind::UnexpectedEof.into()),
            Self::File(file) => {
                let (mut file, mut bytes) = (
                    file.lock().expect("no panic holds the lock"),
                    vec![0; range.len()],
                );
                file.seek(SeekFrom::Start(range.start as u64))?;
                file.read_exact(&mut bytes)?;
                Ok(Cow::Owned(bytes))
            }
        }
    }
}

impl Weights {
    pub fn open(path: &Path) -> Result<Self> {
        let file = File::open(path).map_err(Error::io(path))?;
        let length = file.metadata().map_err(Error::io(path))?.len() as usize;
        Self::new(
            path.display().to_string(),
            Source::File(Mutex::new(file)),
            length,
        )
    }

    pub fn from_bytes(origin: &str, bytes: Cow<'static, [u8]>) -> Result<Self> {
        let length = bytes.len();
        Self::new(origin.to_owned(), Source::Memory(bytes), length)
    }

    pub fn from_arrays(arrays: &Arrays) -> Result<Self> {
        Self::from_bytes(
            "the trained weights",
            serialise(arrays, false, None)?.into(),
        )
    }

    fn new(origin: String, source: Source, length: usize) -> Result<Self> {
        let damaged = |cause: &str| Error::Model(format!("{origin}: damaged weights: {cause}"));
        let size = source
            .read(0..8)
            .map_err(|_| damaged("the file is cut short"))?;
        let size = u64::from_le_bytes(size[..].try_into().expect("eight bytes were read"));
        if size > (length as u64).saturating_sub(8) {
            return Err(damaged("this is not a whole safetensors file"));
        }
        let data_start = 8 + size as usize;
        let header = source
            .read(8..data_start)
            .map_err(|cause| damaged(&cause.to_string()))?;
        let header: Metadata =
            serde_json::from_slice(&header).map_err(|cause| damaged(&cause.to_string()))?;
        if header.data_len() != length - data_start {
            return Err(damaged(&format!(
                "{} bytes of data, not {}",
                length - data_start,
                header.data_len()
            )));
        }
        Ok(Self {
            origin,
            source,
            length,
            data_start,
            header,
        })
    }

    pub fn error(&self, cause: impl std::fmt::Display) -> Error {
        Error::Model(format!("{}: {cause}", self.origin))
    }

    /// Checks the data against the checksum that [`serialise`] stored.
    pub fn verified(self) -> Result<Self> {
        let mut hasher = crc32fast::Hasher::new();
        for start in (self.data_start..self.length).step_by(1 << 20) {
            hasher.update(
                &self
                    .source
                    .read(start..self.length.min(start + (1 << 20)))
                    .map_err(|cause| self.error(cause))?,
            );
        }
        if self
            .note(CHECKSUM)
            .is_some_and(|stored| stored != hasher.finalize().to_string())
        {
            return Err(self.error("damaged weights: the checksum does not match"));
        }
        Ok(self)
    }

    pub fn note(&self, key: &str) -> Option<&str> {
        self.header
            .metadata()
            .as_ref()?
            .get(key)
            .map(String::as_str)
    }

    pub fn shape(&self, name: &str) -> Option<&[usize]> {
        self.header.info(name).map(|info| &info.shape[..])
    }

    pub fn read(&self, name: &str, shape: &[usize]) -> Result<Vec<f32>> {
        self.read_rows(name, shape, 0..shape[0])
    }

    /// A whole tensor of this type, as it is stored.
    pub fn read_bytes(&self, name: &str, kind: Dtype) -> Result<Vec<u8>> {
        let info = self.header.info(name).filter(|info| info.dtype == kind);
        let (start, end) = info
            .ok_or_else(|| self.error(format_args!("the tensor {name} is missing")))?
            .data_offsets;
        let bytes = self
            .source
            .read(self.data_start + start..self.data_start + end);
        bytes
            .map(Cow::into_owned)
            .map_err(|cause| self.error(cause))
    }

    pub fn read_all(&self) -> Result<Arrays> {
        let read = |(name, info): (String, &safetensors::tensor::TensorInfo)| {
            let values = self.read_rows(
                &name,
                &info.shape,
                0..info.shape.first().copied().unwrap_or(0),
            )?;
            Ok((name, (info.shape.clone(), values)))
        };
        self.header.tensors().into_iter().map(read).collect()
    }

    /// Some rows of a tensor, as f32, after checking that the tensor has this shape.
    pub fn read_rows(&self, name: &str, shape: &[usize], rows: Range<usize>) -> Result<Vec<f32>> {
        let info = self
            .header
            .info(name)
            .ok_or_else(|| self.error(format_args!("the tensor {name} is missing")))?;
        if info.shape != shape
            || shape.first().is_none_or(|&count| rows.end > count)
            || shape.contains(&0)
        {
            return Err(self.error(format_args!(
                "the tensor {name} has shape {:?}, not {shape:?}",
                info.shape
            )));
        }
        let width: usize = shape[1..].iter().product();
        let at = |row: usize| {
            self.data_start + info.data_offsets.0 + row * width * info.dtype.bitsize() / 8
        };
        let bytes = self
            .source
            .read(at(rows.start)..at(rows.end))
            .map_err(|cause| self.error(cause))?;
        Ok(match info.dtype {
            Dtype::F32 => bytes
                .as_chunks()
                .0
                .iter()
                .map(|&bytes| f32::from_le_bytes(bytes))
                .collect(),
            Dtype::F16 => bytes
                .as_chunks()
                .0
                .iter()
                .map(|&bytes| f16::from_le_bytes(bytes).to_f32())
                .collect(),
            Dtype::BF16 => bytes
                .as_chunks()
                .0
                .iter()
                .map(|&bytes| bf16::from_le_bytes(bytes).to_f32())
                .collect(),
            Dtype::I8 => {
                let scales = self.read_rows(&format!("{name}.scale"), &shape[..1], rows)?;
                let mut values = Vec::with_capacity(bytes.len());
                for (row, scale) in bytes.chunks(width).zip(scales) {
                    values.extend(row.iter().map(|&byte| f32::from(byte as i8) * scale));
                }
                values
            }
            other => {
                return Err(self.error(format_args!(
                    "the tensor {name} has the unsupported type {other}"
                )));
            }
        })
    }
}

/// The bytes of a safetensors file. `int8` quantises the matrices, but for tiny ones, where it would save nothing.
pub fn serialise(arrays: &Arrays, int8: bool, note: Option<(&str, String)>) -> Result<Vec<u8>> {
    // Borrowed, since a fully tuned encoder's checkpoint runs to gigabytes.
    fn floats(values: &[f32]) -> Cow<'_, [u8]> {
        const { assert!(cfg!(target_endian = "little")) };
        Cow::Borrowed(bytemuck::cast_slice(values))
    }
    let mut tensors = Vec::new();
    for (name, (shape, values)) in arrays {
        if int8 && shape.len() == 2 && values.len() > 4096 {
            let mut bytes = vec![0; values.len()];
            let rows = values.chunks(shape[1]).zip(bytes.chunks_mut(shape[1]));
            let scales: Vec<f32> = rows
                .map(|(values, bytes)| quantise(values, 0, bytes))
                .collect();
            tensors.push((
                format!("{name}.scale"),
                Dtype::F32,
                vec![shape[0]],
                floats(&scales).into_owned().into(),
            ));
            tensors.push((name.clone(), Dtype::I8, shape.clone(), Cow::Owned(bytes)));
        } else {
            tensors.push((name.clone(), Dtype::F32, shape.clone(), floats(values)));
        }
    }
    serialise_raw(tensors, note)
}

/// A tensor's name, type, shape and bytes.
type Raw<'a> = (String, Dtype, Vec<usize>, Cow<'a, [u8]>);

pub fn serialise_raw(mut tensors: Vec<Raw<'_>>, note: Option<(&str, String)>) -> Result<Vec<u8>> {
    // The order that safetensors stores them in.
    tensors.sort_by(|a, b| b.1.cmp(&a.1).then(a.0.cmp(&b.0)));
    let mut hasher = crc32fast::Hasher::new();
    tensors.iter().for_each(|tensor| hasher.update(&tensor.3));
    let notes = note
        .into_iter()
        .chain([(CHECKSUM, hasher.finalize().to_string())])
        .map(|(key, value)| (key.to_owned(), value));
    let views = tensors.iter().map(|(name, kind, shape, bytes)| {
        Ok((name, TensorView::new(*kind, shape.clone(), bytes)?))
    });
    views
        .collect::<std::result::Result<Vec<_>, _>>()
        .and_then(|views| safetensors::serialize(views, Some(notes.collect())))
        .map_err(|cause| Error::Model(format!("cannot store the weights: {cause}")))
}
