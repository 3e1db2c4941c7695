//! The `rhetor` program.

// The system allocator hands large buffers back after each use, and faulting them in again is slow.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    rhetor::run_command_line()
}
