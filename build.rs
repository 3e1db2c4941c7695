//! Compiles rhetor's CUDA kernels, if that feature is on.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    #[cfg(feature = "cuda")]
    if let Err(cause) = cudaforge::KernelBuilder::new()
        .source_files(["src/nn/cuda/kernels.cu"])
        .build_ptx()
    {
        panic!("cannot compile the CUDA kernels: {cause}");
    }
}
