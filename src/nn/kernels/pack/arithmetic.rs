//! The types of number that a matrix product can run in.

use crate::nn::kernels::isa::Isa;

/// What the operands of a product are rounded to. The result is always f32.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Number {
    F32,
    Bf16,
    Int8,
}

impl Number {
    /// The 32-bit words that so many values fill.
    pub(super) fn words_for(self, values: usize) -> usize {
        let values_per_word = match self {
            Self::F32 => 1,
            Self::Bf16 => 2,
            Self::Int8 => 4,
        };
        values.div_ceil(values_per_word)
    }
}

/// An instruction set, and a type of number that it can multiply. The kernels rely on the latter
/// for their safety.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Arithmetic {
    isa: Isa,
    number: Number,
}

impl Arithmetic {
    /// An instruction set without bf16 products uses f32 in their place.
    pub fn new(isa: Isa, number: Number) -> Self {
        let number = match number {
            Number::Bf16 if !isa.has_bf16() => Number::F32,
            supported => supported,
        };
        Self { isa, number }
    }

    #[inline(always)]
    pub fn isa(self) -> Isa {
        self.isa
    }

    #[inline(always)]
    pub fn number(self) -> Number {
        self.number
    }

    /// For products of two activations, which int8 would serve badly. They run in f32 and not
    /// in bf16, which only some processors have, so that int8 gives the same result on all.
    pub fn without_int8(self) -> Self {
        match self.number {
            Number::Int8 => Self::new(self.isa, Number::F32),
            Number::F32 | Number::Bf16 => self,
        }
    }
}
