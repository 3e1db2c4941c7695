//! Dropout masks that stay on the device.
//!
//! candle's own random numbers would not survive resuming a run, and uploading each mask would take
//! longer than using it. So there is one long mask for each rate, and a key picks a stretch of it.

use std::collections::HashMap;
use std::sync::Mutex;

use candle_core::{Result, Tensor};

use crate::nn::bus::Bus;
use crate::nn::kernels::isa::Isa;
use crate::nn::kernels::rows;

/// How many places a stretch can start at.
const STARTS: usize = 1 << 20;

/// The long masks, by the bits of their rate.
#[derive(Default)]
pub struct DropoutMasks(Mutex<HashMap<u32, Tensor>>);

impl DropoutMasks {
    /// `[length]` of 0 and `1 / (1 - rate)`. With the same key, a shorter mask is the start of a
    /// longer one.
    pub fn get(&self, bus: &Bus, key: u32, rate: f32, length: usize) -> Result<Tensor> {
        let start = fastrand::Rng::with_seed(key.into()).usize(..STARTS);
        self.long_mask(bus, rate, STARTS + length)?
            .narrow(0, start, length)
    }

    /// Its values depend on their position alone, so making it longer changes no stretch.
    fn long_mask(&self, bus: &Bus, rate: f32, min_length: usize) -> Result<Tensor> {
        let mut masks = self.0.lock().expect("no panic holds the lock");
        if let Some(mask) = masks.get(&rate.to_bits())
            && mask.elem_count() >= min_length
        {
            return Ok(mask.clone());
        }
        let length = min_length.next_power_of_two();
        let mut values = vec![1.0f32; length];
        rows::dropout(Isa::best(), &mut values, 0, 0, rate);
        let mask = bus.upload(values, length)?;
        masks.insert(rate.to_bits(), mask.clone());
        Ok(mask)
    }
}

#[cfg(test)]
mod tests {
    use candle_core::Device;

    use super::*;

    #[test]
    fn masks_have_their_rate_differ_by_key_and_outlast_growth() {
        let masks = DropoutMasks::default();
        let bus = Bus::new(Device::Cpu);
        let get = |key, length| -> Vec<f32> {
            let mask = masks.get(&bus, key, 0.2, length).unwrap();
            mask.to_vec1().unwrap()
        };
        let first = get(1, 10_000);
        let dropped = first.iter().filter(|&&factor| factor == 0.0).count();
        assert!((1800..2200).contains(&dropped));
        assert!(first.iter().all(|&factor| factor == 0.0 || factor == 1.25));

        // Independent masks agree in 68% of their places.
        let agreeing = first.iter().zip(get(2, 10_000)).filter(|(a, b)| *a == b);
        assert!((6500..7100).contains(&agreeing.count()));
        assert_eq!(get(1, 2 * STARTS)[..10_000], first);
    }
}
