//! The types of number that a matrix product can run in.

use super::lines::LINE_WORDS;
use crate::nn::kernels::isa::Isa;

/// The rows and the columns in a tile of AMX's kernel.
pub const AMX_TILE_SIDE: usize = 32;

/// What the operands of a product are rounded to. The result is always f32.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Number {
    F32,
    Bf16,
    Int16,
    Int8,
}

impl Number {
    /// The 32-bit words that so many values fill.
    #[inline(always)]
    pub(super) fn words_for(self, values: usize) -> usize {
        let values_per_word = match self {
            Self::F32 => 1,
            Self::Bf16 | Self::Int16 => 2,
            Self::Int8 => 4,
        };
        values.div_ceil(values_per_word)
    }

    /// Whether its values are integers that come with a scale.
    #[inline(always)]
    pub(super) fn is_quantised(self) -> bool {
        matches!(self, Self::Int16 | Self::Int8)
    }
}

/// An instruction set, and a type of number that it can multiply. The kernels rely on the latter
/// for their safety.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Arithmetic {
    isa: Isa,
    number: Number,
    /// See [`Self::unquantised`].
    float: Number,
}

impl Arithmetic {
    /// A type of 16 bits stands for whichever of the two the instruction set multiplies, or for f32
    /// if it has neither.
    pub fn new(isa: Isa, number: Number) -> Self {
        let number = match number {
            Number::F32 | Number::Int8 => number,
            Number::Bf16 | Number::Int16 if isa.has_bf16() => Number::Bf16,
            Number::Bf16 | Number::Int16 if isa.has_int16() => Number::Int16,
            Number::Bf16 | Number::Int16 => Number::F32,
        };
        let float = if number.is_quantised() {
            Number::F32
        } else {
            number
        };
        Self { isa, number, float }
    }

    /// The same, with int8 for the products with weights. Those of two activations stay as they
    /// are, so unlike plain int8 it gives other results on other processors.
    pub fn with_int8_weights(self) -> Self {
        Self {
            number: Number::Int8,
            ..self
        }
    }

    #[inline(always)]
    pub fn isa(self) -> Isa {
        self.isa
    }

    #[inline(always)]
    pub fn number(self) -> Number {
        self.number
    }

    /// AMX has no f32.
    #[inline(always)]
    pub(in crate::nn::kernels) fn uses_amx(self) -> bool {
        self.isa.has_amx() && self.number != Number::F32
    }

    /// The depth of operands whose inner dimension has so many values.
    pub(super) fn depth_for(self, values: usize) -> usize {
        let words = self.number.words_for(values);
        if self.uses_amx() {
            words.next_multiple_of(LINE_WORDS)
        } else {
            words
        }
    }

    /// The rows in a tile of its kernel, or of most kernels. Multiples of it waste the least.
    pub fn tile_rows(self) -> usize {
        if self.uses_amx() { AMX_TILE_SIDE } else { 6 }
    }

    /// The columns in one panel of the right operand.
    pub(super) fn panel_width(self) -> usize {
        if self.uses_amx() {
            AMX_TILE_SIDE
        } else {
            self.isa.panel_width()
        }
    }

    /// For products of two activations, where finding the scales would cost more than integers
    /// save. Beside plain int8 they run in f32 and not in bf16, which only some processors have, so
    /// that a parse gives the same result on all.
    pub fn unquantised(self) -> Self {
        Self::new(self.isa, self.float)
    }
}
