//! Ctrl-C.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// Set when the command should wind up: searches watch it, and so does the wait for input.
pub(super) static STOP: AtomicBool = AtomicBool::new(false);

/// The first Ctrl-C asks the work to stop and report. The second ends the process.
pub(super) fn catch() {
    // Without the handler, Ctrl-C still ends the process.
    let _ = ctrlc::set_handler(|| {
        if STOP.swap(true, Relaxed) {
            exit();
        }
    });
}

/// Ends the process as Ctrl-C usually does.
pub(super) fn exit() -> ! {
    std::process::exit(130)
}

pub(super) fn is_requested() -> bool {
    STOP.load(Relaxed)
}

pub(super) fn request() {
    STOP.store(true, Relaxed);
}
