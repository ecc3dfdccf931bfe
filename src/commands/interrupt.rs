//! Ctrl-C, and the other signals that ask a process to end.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, LazyLock, Once};

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

/// The exit status that Ctrl-C usually gives.
pub(super) const STATUS: u8 = 130;

static STOP: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

/// The flag that asks the work to stop and report. The first signal sets it, and the second ends
/// the process.
pub(super) fn flag() -> &'static AtomicBool {
    static CATCH: Once = Once::new();
    CATCH.call_once(|| {
        #[cfg(unix)]
        let signals = [SIGINT, SIGTERM, signal_hook::consts::SIGHUP]
            .into_iter()
            .filter(|&signal| !is_ignored(signal));
        #[cfg(not(unix))]
        let signals = [SIGINT, SIGTERM];
        for signal in signals {
            // Without the handlers, the signal still ends the process.
            let _ = flag::register_conditional_shutdown(signal, STATUS.into(), STOP.clone());
            let _ = flag::register(signal, STOP.clone());
        }
    });
    &STOP
}

/// For work that has nothing to keep: the first signal ends the process.
pub(super) fn end_at_once() {
    STOP.store(true, Relaxed);
}

pub(super) fn is_requested() -> bool {
    STOP.load(Relaxed)
}

/// Whether our parent has told us to take no notice of `signal`, as `nohup` does.
#[cfg(unix)]
fn is_ignored(signal: i32) -> bool {
    let mut action = std::mem::MaybeUninit::<libc::sigaction>::zeroed();
    // SAFETY: with no new action the call only fills in the old one, and zeros are a valid one.
    // No safe interface reads a signal's disposition.
    unsafe {
        libc::sigaction(signal, std::ptr::null(), action.as_mut_ptr());
        action.assume_init().sa_sigaction == libc::SIG_IGN
    }
}
