//! Safetensors files.

use super::support::{noise, relative_error, values};
use crate::error::Result;
use crate::nn::weights::{Array, Arrays, Weights, serialise};

fn arrays() -> Arrays {
    let matrix = Array {
        shape: vec![80, 60],
        values: values(&noise(&[80, 60], 1, 2.0)),
    };
    let vector = Array {
        shape: vec![2],
        values: vec![1.0, 2.0],
    };
    [("matrix".into(), matrix), ("vector".into(), vector)].into()
}

fn open(bytes: &[u8]) -> Result<Weights> {
    Weights::from_bytes("file", bytes.to_vec().into())?.verified()
}

fn error_of(bytes: &[u8]) -> String {
    open(bytes).err().unwrap().to_string()
}

#[test]
fn f32_weights_round_trip() {
    let bytes = serialise(&arrays(), false, None).unwrap();
    assert_eq!(open(&bytes).unwrap().read_all().unwrap(), arrays());
}

#[test]
fn int8_weights_are_small_and_close() {
    let bytes = serialise(&arrays(), true, None).unwrap();
    assert!(bytes.len() < 6000);
    let matrix = open(&bytes).unwrap().read("matrix", &[80, 60]).unwrap();
    assert!(relative_error(&matrix, &arrays()["matrix"].values) < 0.01);
}

#[test]
fn damage_is_found() {
    let mut bytes = serialise(&arrays(), true, None).unwrap();
    for length in [0, 7, 20, bytes.len() - 1] {
        assert!(error_of(&bytes[..length]).starts_with("file: damaged weights"));
    }
    bytes[3000] ^= 1;
    assert!(error_of(&bytes).contains("checksum"));
}
