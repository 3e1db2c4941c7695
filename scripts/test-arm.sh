#!/usr/bin/env bash
# Runs the tests of the CPU kernels for 64-bit ARM under emulation, on an x86 machine, and checks
# that whole parses there have the stored digests. Arguments go to `cargo test`.
# Needs aarch64-linux-gnu-gcc, qemu-aarch64, and a Rust toolchain with ARM's standard library.
set -euo pipefail
cd "$(dirname "$0")/.."

export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_LINKER=aarch64-linux-gnu-gcc
export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_RUNNER="qemu-aarch64 -cpu max -L /usr/aarch64-linux-gnu"

# candle's gemm-f16 does not assemble for ARM unless it is optimised.
cargo test --locked --target aarch64-unknown-linux-gnu --no-default-features --lib \
  --config profile.dev.package.gemm-f16.opt-level=1 "$@" -- --include-ignored nn::kernels sameness_tests
