//! AMX's instructions, in assembly because stable Rust has no intrinsics for them.
//!
//! The eight registers hold one tile of the output, and one step of its operands:
//!
//! ```text
//!                 right: tmm6 tmm7
//! left: tmm4      sums:  tmm0 tmm1
//!       tmm5             tmm2 tmm3
//! ```
//!
//! The compiler never uses these registers, so their values last from one `asm!` to the next.
#![allow(unsafe_code, unsafe_op_in_unsafe_fn)]

use std::arch::asm;

/// The rows of a register, and the words in each.
pub const REGISTER_SIDE: usize = 16;

const REGISTER_COUNT: usize = 8;
const WORD_BYTES: usize = size_of::<u32>();

/// The operand of `ldtilecfg`.
#[repr(C, align(64))]
struct Configuration {
    palette: u8,
    reserved: [u8; 15],
    row_bytes: [u16; 16],
    rows: [u8; 16],
}

static FULL_REGISTERS: Configuration = {
    let mut configuration = Configuration {
        palette: 1,
        reserved: [0; 15],
        row_bytes: [0; 16],
        rows: [0; 16],
    };
    let mut register = 0;
    while register < REGISTER_COUNT {
        configuration.row_bytes[register] = (REGISTER_SIDE * WORD_BYTES) as u16;
        configuration.rows[register] = REGISTER_SIDE as u8;
        register += 1;
    }
    configuration
};

/// Where one step of a tile's operands lies. Strides are in words.
#[derive(Clone, Copy)]
pub struct Operands {
    /// `[32, 16]` words.
    pub left: *const u32,
    pub left_stride: usize,
    /// Two times `[16, 16]` words.
    pub right: [*const u32; 2],
    pub right_stride: usize,
}

/// This thread's registers, ready for use until it is dropped.
///
/// # Safety
/// Its methods need pointers that are valid for the shapes that they name.
pub struct Registers(());

impl Registers {
    /// # Safety
    /// AMX was detected, and this thread has no other `Registers`.
    #[inline(always)]
    pub unsafe fn configure() -> Self {
        asm!("ldtilecfg [{}]", in(reg) &FULL_REGISTERS, options(nostack, readonly));
        Self(())
    }

    #[inline(always)]
    pub unsafe fn zero_sums(&mut self) {
        asm!(
            "tilezero tmm0",
            "tilezero tmm1",
            "tilezero tmm2",
            "tilezero tmm3",
            options(nostack, nomem),
        );
    }

    /// From `[32, 32]` words, with `stride` words from row to row.
    #[inline(always)]
    pub unsafe fn load_sums(&mut self, from: *const u32, stride: usize) {
        asm!(
            "tileloadd tmm0, [{upper} + {stride}]",
            "tileloadd tmm1, [{upper} + {stride} + 64]",
            "tileloadd tmm2, [{lower} + {stride}]",
            "tileloadd tmm3, [{lower} + {stride} + 64]",
            upper = in(reg) from,
            lower = in(reg) from.add(REGISTER_SIDE * stride),
            stride = in(reg) stride * WORD_BYTES,
            options(nostack, readonly),
        );
    }

    /// To `[32, 32]` words, with `stride` words from row to row.
    #[inline(always)]
    pub unsafe fn store_sums(&mut self, to: *mut u32, stride: usize) {
        asm!(
            "tilestored [{upper} + {stride}], tmm0",
            "tilestored [{upper} + {stride} + 64], tmm1",
            "tilestored [{lower} + {stride}], tmm2",
            "tilestored [{lower} + {stride} + 64], tmm3",
            upper = in(reg) to,
            lower = in(reg) to.add(REGISTER_SIDE * stride),
            stride = in(reg) stride * WORD_BYTES,
            options(nostack),
        );
    }

    /// Adds the product of operands in bf16 to sums in f32.
    #[inline(always)]
    pub unsafe fn add_bf16_product(&mut self, operands: Operands) {
        add_product!("tdpbf16ps", operands);
    }

    /// Adds the product of operands in signed bytes to sums in i32.
    #[inline(always)]
    pub unsafe fn add_int8_product(&mut self, operands: Operands) {
        add_product!("tdpbssd", operands);
    }
}

impl Drop for Registers {
    /// Spares the system from saving them at each switch of threads.
    fn drop(&mut self) {
        // SAFETY: `configure` needed the same instructions.
        unsafe { asm!("tilerelease", options(nostack, nomem)) };
    }
}

/// Loads and products alternate, so that each product starts as soon as its operands are there.
macro_rules! add_product {
    ($instruction:literal, $operands:ident) => {
        asm!(
            "tileloadd tmm4, [{upper} + {left_stride}]",
            "tileloadd tmm6, [{first} + {right_stride}]",
            concat!($instruction, " tmm0, tmm4, tmm6"),
            "tileloadd tmm7, [{second} + {right_stride}]",
            concat!($instruction, " tmm1, tmm4, tmm7"),
            "tileloadd tmm5, [{lower} + {left_stride}]",
            concat!($instruction, " tmm2, tmm5, tmm6"),
            concat!($instruction, " tmm3, tmm5, tmm7"),
            upper = in(reg) $operands.left,
            lower = in(reg) $operands.left.add(REGISTER_SIDE * $operands.left_stride),
            left_stride = in(reg) $operands.left_stride * WORD_BYTES,
            first = in(reg) $operands.right[0],
            second = in(reg) $operands.right[1],
            right_stride = in(reg) $operands.right_stride * WORD_BYTES,
            options(nostack, readonly),
        )
    };
}
use add_product;
