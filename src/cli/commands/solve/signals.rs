//! A signal asks for a stop. A second Ctrl-C ends the process.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

/// From now on, a signal sets `interrupted`.
pub fn listen(interrupted: &Arc<AtomicBool>) {
    let pressed = Arc::new(AtomicBool::new(false));
    _ = flag::register_conditional_default(SIGINT, Arc::clone(&pressed));
    _ = flag::register(SIGINT, pressed);
    #[cfg(unix)]
    {
        // Batch systems warn with the first. The second would kill the process at a limit on file size.
        _ = flag::register(signal_hook::consts::SIGUSR1, Arc::clone(interrupted));
        _ = flag::register(signal_hook::consts::SIGXFSZ, Arc::default());
    }
    for signal in [SIGINT, SIGTERM] {
        _ = flag::register(signal, Arc::clone(interrupted));
    }
}
