#!/usr/bin/env bash
# Runs the CPU kernels' tests for 64-bit ARM under emulation, on an x86 machine.
# Needs aarch64-linux-gnu-gcc, qemu-aarch64, and a rustc (RUSTC) with that target's standard library.
set -euo pipefail
cd "$(dirname "$0")/.."

out=$(mktemp -d)
trap 'rm -rf "$out"' EXIT
compile() { "${RUSTC:-rustc}" --target aarch64-unknown-linux-gnu -O -C linker=aarch64-linux-gnu-gcc --out-dir "$out" "$@"; }
# The kernels depend on nothing else, so the whole crate need not be cross-compiled.
bytemuck=$(cargo metadata --format-version 1 | grep -o '"[^"]*/bytemuck-[0-9][^"]*/src/lib.rs"' | tr -d '"')
compile --edition 2018 --crate-type lib --crate-name bytemuck --cap-lints allow "$bytemuck"
echo "#[path = \"$PWD/src/nn/cpu\"] mod cpu { mod gemm; mod isa; mod pack; mod rows; mod simd;
  #[test] fn neon_is_used() { assert_eq!(format!(\"{:?}\", isa::Isa::best()), \"Isa(Neon)\"); } }" >"$out/kernels.rs"
compile --edition 2024 --test -A dead_code --extern bytemuck="$out/libbytemuck.rlib" "$out/kernels.rs"
qemu-aarch64 -cpu max -L /usr/aarch64-linux-gnu "$out/kernels"
