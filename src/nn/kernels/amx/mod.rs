//! Matrix products in bf16 and int8 with Intel's Advanced Matrix Extensions (AMX).
//!
//! AMX has eight registers that each hold a matrix of 16 by 16 words, and multiplies two of them in
//! one instruction.

mod kernel;
mod registers;

pub(super) use kernel::multiply;
