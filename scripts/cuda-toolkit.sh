# shellcheck shell=bash
# Sourced by scripts that build the cuda feature on a machine without a GPU. It installs NVIDIA's
# toolkit from conda-forge, through micromamba, into $tools, and sets the environment for cargo.

# A driver refuses kernels from a toolkit that is newer than itself. Drivers from 580 on take these.
cuda_version=13.0

cuda=${tools:?}/cuda-$cuda_version
[ -d "$cuda" ] || micromamba create -q -y -p "$cuda" -c conda-forge "cuda-version=$cuda_version" \
  cuda-nvcc-impl cuda-cudart-dev cuda-driver-dev cuda-nvrtc-dev libcublas-dev libcurand-dev

export PATH=$cuda/bin:$PATH
export CUDA_ROOT=$cuda/targets/x86_64-linux
export LIBRARY_PATH=$CUDA_ROOT/lib:$CUDA_ROOT/lib/stubs
# Turing, the oldest that this toolkit knows. The driver compiles the kernels for any later GPU.
export CUDA_COMPUTE_CAP=75
CUDAFORGE_THREADS=$(nproc)
export CUDAFORGE_THREADS
