//! One line on a terminal, rewritten as the search goes on. It has no colour.

use std::io::{IsTerminal, Write, stderr};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Duration;

use crate::report::summary::grouped;
use crate::solve::Progress;

/// A search that ends sooner shows nothing.
const QUIET: Duration = Duration::from_millis(400);
const REFRESH: Duration = Duration::from_millis(150);
/// A line that wrapped could not be rewritten.
const COLUMNS: usize = 79;

/// The length of the line that is showing.
static SHOWN: AtomicUsize = AtomicUsize::new(0);

pub fn clear() {
    let length = SHOWN.swap(0, Relaxed);
    if length > 0 {
        _ = write!(stderr(), "\r{:length$}\r", "");
    }
}

fn line(progress: &Progress) -> String {
    let seconds = progress.elapsed.as_secs_f64();
    let found = match progress.objective {
        Some([lo, hi]) if (hi - lo).is_finite() => format!("gap {:.1e} at {:.4e}", hi - lo, lo / 2.0 + hi / 2.0),
        Some(_) => "gap not yet finite".to_owned(),
        None => format!("{} proved", grouped(progress.proved)),
    };
    let rate = grouped((progress.boxes as f64 / seconds) as u64);
    let device = if progress.gpu { "gpu" } else { "cpu" };
    format!("{:5.1}% in {seconds:.0} s, {rate} boxes/s, {found}, on {device}", 100.0 * progress.done)
}

pub struct Meter {
    /// When the line is next written, if ever.
    next: Option<Duration>,
}

impl Meter {
    /// Hidden, unless standard error is a terminal that can rewrite a line.
    pub fn on_terminal() -> Self {
        let can_rewrite = stderr().is_terminal() && std::env::var_os("TERM").is_none_or(|kind| kind != "dumb");
        Self { next: can_rewrite.then_some(QUIET) }
    }

    pub fn hidden() -> Self {
        Self { next: None }
    }

    pub fn show(&mut self, progress: &Progress) {
        if self.next.is_some_and(|next| progress.elapsed >= next) {
            let line = line(progress);
            let length = SHOWN.swap(line.len().min(COLUMNS), Relaxed);
            _ = write!(stderr(), "\r{line:length$.COLUMNS$}");
            self.next = Some(progress.elapsed + REFRESH);
        }
    }
}
