#!/usr/bin/env bash
# Checks on an x86-64 Linux machine without a GPU what can be checked of the other platforms. The
# tools come from conda-forge, through micromamba, into target/platforms.
#
#   scripts/check-platforms.sh [cuda] [metal] [windows]
#
# cuda      lints, builds and links the cuda feature, and runs the result against the driver's stub
# metal     lints everything for macOS on ARM, with the metal feature
# windows   lints everything for Windows on x86-64
set -euo pipefail
cd "$(dirname "$0")/.."

tools=${PLATFORM_TOOLS:-$PWD/target/platforms}
rust_version=1.96

# install NAME PACKAGE...
install() {
  [ -d "$tools/$1" ] || micromamba create -q -y -p "$tools/$1" -c conda-forge "${@:2}"
}

check_cuda() {
  # shellcheck source=scripts/cuda-toolkit.sh
  . scripts/cuda-toolkit.sh
  CARGO_PROFILE_DEV_OPT_LEVEL=0 cargo clippy --locked --features cuda --target-dir "$tools/target-cuda" -- -D warnings
  CARGO_PROFILE_DEV_OPT_LEVEL=0 cargo build --locked --features cuda --target-dir "$tools/target-cuda"

  mkdir -p "$tools/driver"
  ln -sf "$CUDA_ROOT/lib/stubs/libcuda.so" "$tools/driver/libcuda.so.1"
  export LD_LIBRARY_PATH=$CUDA_ROOT/lib:$tools/driver
  # The stub has no device, so the program must say so and go on with the CPU.
  "$tools/target-cuda/debug/rhetor" segment --model tests/fixtures/v2/model --text "It works." 2>&1 |
    tee /dev/stderr | grep -c -e "running on the CPU: cannot open the cuda device" -e "works" | grep -qx 2
}

# lint_for TARGET CLIPPY_ARGUMENT...
lint_for() {
  local target=$1
  install rust "rust=$rust_version" rust-std-aarch64-apple-darwin rust-std-x86_64-pc-windows-msvc
  # Nothing is linked, so the C code of two crates is not compiled, which would need that system's headers.
  local ring
  ring=$(cargo metadata --locked --format-version 1 | grep -o '"links":"ring_core[^"]*"' | cut -d '"' -f 4)
  PATH=$tools/rust/bin:$PATH PYO3_CROSS_PYTHON_VERSION=3.10 PYO3_NO_PYTHON=1 \
    cargo clippy --locked --workspace --all-targets --target "$target" --target-dir "$tools/target" \
    --config "target.$target.mimalloc.rustc-link-lib=[]" --config "target.$target.$ring.rustc-link-lib=[]" \
    "${@:2}" -- -D warnings
}

[ $# -gt 0 ] || set -- cuda metal windows
for platform; do
  case $platform in
    cuda) (check_cuda) ;;
    metal) lint_for aarch64-apple-darwin --features metal ;;
    windows) lint_for x86_64-pc-windows-msvc ;;
    *)
      echo "error: unknown platform $platform; choose cuda, metal or windows" >&2
      exit 2
      ;;
  esac
  echo "$platform: passed"
done
