//! A signal asks for a stop. A second Ctrl-C ends the process.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

#[derive(Default)]
pub struct Interruption(Arc<AtomicBool>);

impl Interruption {
    /// From now on, a signal is noted here.
    pub fn listen(&self) {
        let pressed = Arc::new(AtomicBool::new(false));
        _ = flag::register_conditional_default(SIGINT, Arc::clone(&pressed));
        _ = flag::register(SIGINT, pressed);
        #[cfg(unix)]
        {
            // Batch systems warn with the first. The second would kill the process at a limit on file size.
            _ = flag::register(signal_hook::consts::SIGUSR1, Arc::clone(&self.0));
            _ = flag::register(signal_hook::consts::SIGXFSZ, Arc::default());
        }
        for signal in [SIGINT, SIGTERM] {
            _ = flag::register(signal, Arc::clone(&self.0));
        }
    }

    /// For a search's watcher.
    pub fn verdict(&self) -> ControlFlow<()> {
        if self.0.load(Relaxed) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}
