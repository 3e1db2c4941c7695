//! Removes half-written files when Ctrl-C or another signal ends the program.

use std::io;

use crate::files::discard_drafts_and;

/// The program still dies of the signal, by which a shell knows to stop its loop or script.
#[cfg(unix)]
pub fn clean_up_on_signals() -> io::Result<()> {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};
    use signal_hook::iterator::Signals;
    use signal_hook::low_level::emulate_default_handler;

    let fatal = [SIGHUP, SIGINT, SIGTERM].into_iter();
    let mut signals = Signals::new(fatal.filter(|&signal| !is_ignored(signal)))?;
    std::thread::Builder::new().spawn(move || {
        for signal in &mut signals {
            discard_drafts_and(|| drop(emulate_default_handler(signal)));
        }
    })?;
    Ok(())
}

/// `nohup` and a script's background jobs start with signals ignored, and must outlive those.
#[cfg(unix)]
#[allow(unsafe_code)]
fn is_ignored(signal: libc::c_int) -> bool {
    // SAFETY: All zeros is a valid `sigaction`, and without a new action the call only fills it.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut action);
        action.sa_sigaction == libc::SIG_IGN
    }
}

#[cfg(windows)]
pub fn clean_up_on_signals() -> io::Result<()> {
    /// The status with which Windows itself ends a program on Ctrl-C.
    const STATUS_CONTROL_C_EXIT: i32 = 0xC000_013A_u32.cast_signed();

    ctrlc::set_handler(|| discard_drafts_and(|| std::process::exit(STATUS_CONTROL_C_EXIT)))
        .map_err(io::Error::other)
}
