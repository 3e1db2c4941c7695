#!/usr/bin/env bash
# Runs the CPU kernels' tests for 64-bit ARM under emulation, on an x86 machine.
# Needs aarch64-linux-gnu-gcc, qemu-aarch64, and a rustc (RUSTC) with ARM's standard library.
set -euo pipefail
cd "$(dirname "$0")/.."

out=$(mktemp -d)
trap 'rm -rf "$out"' EXIT

compile() {
  "${RUSTC:-rustc}" --target aarch64-unknown-linux-gnu -O -C linker=aarch64-linux-gnu-gcc \
    --out-dir "$out" "$@"
}

# These kernels depend on bytemuck alone, so the whole crate need not be cross-compiled.
bytemuck=$(cargo metadata --format-version 1 | grep -o '"[^"]*/bytemuck-[0-9][^"]*/src/lib.rs"' | tr -d '"')
compile --edition 2018 --crate-type lib --crate-name bytemuck --cap-lints allow "$bytemuck"

cat >"$out/kernels.rs" <<RUST
#[path = "$PWD/src/nn"]
mod nn {
    mod kernels {
        mod approximate;
        mod gemm;
        mod isa;
        mod matrix;
        mod microkernel;
        mod pack;
        mod reduce;
        mod rows;
        mod simd;

        #[test]
        fn neon_is_used() {
            assert_eq!(format!("{:?}", isa::Isa::best()), "Isa(Neon)");
        }
    }
}
RUST
compile --edition 2024 --test -A dead_code -A unused_imports \
  --extern bytemuck="$out/libbytemuck.rlib" "$out/kernels.rs"
qemu-aarch64 -cpu max -L /usr/aarch64-linux-gnu "$out/kernels"
