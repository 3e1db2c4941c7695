//! Reads a safetensors file a tensor or a row at a time, so that it is never in memory whole.

use std::borrow::Cow;
use std::fmt::Display;
use std::fs::File;
use std::io::{ErrorKind, Read, Seek, SeekFrom};
use std::ops::Range;
use std::path::Path;
use std::sync::Mutex;

use half::{bf16, f16};
use safetensors::Dtype;
use safetensors::tensor::{Metadata, TensorInfo};

use super::layout::{Array, Arrays, CHECKSUM, scale_name};
use super::write::serialise;
use crate::error::{Error, Result, bad_model};

/// A file starts with the length of its header, in this many bytes.
const LENGTH_BYTES: usize = 8;

/// The checksum is computed in chunks of this many bytes.
const CHUNK_BYTES: usize = 1 << 20;

enum Source {
    Memory(Cow<'static, [u8]>),
    File(Mutex<File>),
}

impl Source {
    fn read(&self, range: Range<usize>) -> std::io::Result<Cow<'_, [u8]>> {
        match self {
            Self::Memory(bytes) => Ok(bytes.get(range).ok_or(ErrorKind::UnexpectedEof)?.into()),
            Self::File(file) => {
                let mut file = file.lock().expect("no panic holds the lock");
                let mut bytes = vec![0; range.len()];
                file.seek(SeekFrom::Start(range.start as u64))?;
                file.read_exact(&mut bytes)?;
                Ok(bytes.into())
            }
        }
    }
}

pub struct Weights {
    /// What errors call the file.
    origin: String,
    source: Source,
    header: Metadata,
    /// The bytes after the header.
    data: Range<usize>,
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
        if length < LENGTH_BYTES {
            return Err(damaged(&origin, "the file is cut short"));
        }
        let first_bytes = source
            .read(0..LENGTH_BYTES)
            .map_err(|cause| damaged(&origin, cause))?;
        let header_length =
            u64::from_le_bytes(first_bytes[..].try_into().expect("eight bytes were read"));
        if header_length > (length - LENGTH_BYTES) as u64 {
            return Err(damaged(&origin, "this is not a whole safetensors file"));
        }

        let data = LENGTH_BYTES + header_length as usize..length;
        let json = source
            .read(LENGTH_BYTES..data.start)
            .map_err(|cause| damaged(&origin, cause))?;
        let header: Metadata =
            serde_json::from_slice(&json).map_err(|cause| damaged(&origin, cause))?;
        if header.data_len() != data.len() {
            let cause = format!("{} bytes of data, not {}", data.len(), header.data_len());
            return Err(damaged(&origin, cause));
        }
        Ok(Self {
            origin,
            source,
            header,
            data,
        })
    }

    /// An error that names this file.
    pub fn error(&self, cause: impl Display) -> Error {
        bad_model!("{}: {cause}", self.origin)
    }

    /// Checks the data against the checksum that [`serialise`] stored, if there is one.
    pub fn verified(self) -> Result<Self> {
        let mut hasher = crc32fast::Hasher::new();
        for start in (0..self.data.len()).step_by(CHUNK_BYTES) {
            let end = self.data.len().min(start + CHUNK_BYTES);
            hasher.update(&self.read_data(start..end)?);
        }
        let checksum = hasher.finalize().to_string();
        if self.note(CHECKSUM).is_some_and(|stored| stored != checksum) {
            return Err(damaged(&self.origin, "the checksum does not match"));
        }
        Ok(self)
    }

    /// The checksum that [`serialise`] stored.
    pub fn checksum(&self) -> Option<&str> {
        self.note(CHECKSUM)
    }

    /// An entry in the file's metadata.
    pub fn note(&self, key: &str) -> Option<&str> {
        self.header
            .metadata()
            .as_ref()?
            .get(key)
            .map(String::as_str)
    }

    /// `None` if the file has no such tensor.
    pub fn shape(&self, name: &str) -> Option<&[usize]> {
        self.header.info(name).map(|info| &info.shape[..])
    }

    /// A whole tensor as f32, after checking that it has this shape.
    pub fn read(&self, name: &str, shape: &[usize]) -> Result<Vec<f32>> {
        let rows = shape.first().copied().unwrap_or(0);
        self.read_rows(name, shape, 0..rows)
    }

    pub fn read_all(&self) -> Result<Arrays> {
        let mut arrays = Arrays::new();
        for (name, info) in self.header.tensors() {
            let values = self.read(&name, &info.shape)?;
            arrays.insert(
                name,
                Array {
                    shape: info.shape.clone(),
                    values,
                },
            );
        }
        Ok(arrays)
    }

    /// A whole tensor of this type, as it is stored.
    pub fn read_bytes(&self, name: &str, dtype: Dtype) -> Result<Vec<u8>> {
        let info = self.info(name)?;
        if info.dtype != dtype {
            return Err(self.error(format_args!(
                "the tensor {name} has the type {}, not {dtype}",
                info.dtype
            )));
        }
        let (start, end) = info.data_offsets;
        Ok(self.read_data(start..end)?.into_owned())
    }

    /// Some rows of a tensor as f32, after checking that the tensor has this shape.
    pub fn read_rows(&self, name: &str, shape: &[usize], rows: Range<usize>) -> Result<Vec<f32>> {
        let info = self.info(name)?;
        let has_rows = shape.first().is_some_and(|&count| rows.end <= count);
        if info.shape != shape || !has_rows || shape.contains(&0) {
            return Err(self.error(format_args!(
                "the tensor {name} has shape {:?}, not {shape:?}",
                info.shape
            )));
        }
        let width: usize = shape[1..].iter().product();
        let (start, _) = info.data_offsets;
        let row_start = |row: usize| start + row * width * info.dtype.bitsize() / 8;
        let bytes = self.read_data(row_start(rows.start)..row_start(rows.end))?;
        match info.dtype {
            Dtype::F32 => Ok(decode(&bytes, f32::from_le_bytes)),
            Dtype::F16 => Ok(decode(&bytes, |bytes| f16::from_le_bytes(bytes).to_f32())),
            Dtype::BF16 => Ok(decode(&bytes, |bytes| bf16::from_le_bytes(bytes).to_f32())),
            Dtype::I8 => {
                let scales = self.read_rows(&scale_name(name), &shape[..1], rows)?;
                Ok(dequantise(&bytes, width, &scales))
            }
            other => Err(self.error(format_args!(
                "the tensor {name} has the unsupported type {other}"
            ))),
        }
    }

    fn info(&self, name: &str) -> Result<&TensorInfo> {
        self.header
            .info(name)
            .ok_or_else(|| self.error(format_args!("the tensor {name} is missing")))
    }

    /// `range` counts from the end of the header.
    fn read_data(&self, range: Range<usize>) -> Result<Cow<'_, [u8]>> {
        let in_file = self.data.start + range.start..self.data.start + range.end;
        self.source.read(in_file).map_err(|cause| self.error(cause))
    }
}

fn damaged(origin: &str, cause: impl Display) -> Error {
    bad_model!("{origin}: damaged weights: {cause}")
}

fn decode<const BYTES: usize>(bytes: &[u8], number: impl Fn([u8; BYTES]) -> f32) -> Vec<f32> {
    let (numbers, _) = bytes.as_chunks();
    numbers.iter().copied().map(number).collect()
}

fn dequantise(bytes: &[u8], width: usize, scales: &[f32]) -> Vec<f32> {
    let mut values = Vec::with_capacity(bytes.len());
    for (row, scale) in bytes.chunks(width).zip(scales) {
        values.extend(row.iter().map(|&byte| f32::from(byte as i8) * scale));
    }
    values
}
