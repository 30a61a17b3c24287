//! Tries a test less often while it fails.

/// After each failure in a row, one more turn is left out, up to a limit.
pub struct Backoff {
    longest: u32,
    failures: u32,
    waiting: u32,
}

impl Backoff {
    pub fn new(longest: u32) -> Self {
        Self { longest, failures: 0, waiting: 0 }
    }

    pub fn is_due(&mut self) -> bool {
        self.waiting = self.waiting.saturating_sub(1);
        self.waiting == 0
    }

    pub fn record(&mut self, success: bool) {
        self.failures = if success { 0 } else { (self.failures + 1).min(self.longest) };
        self.waiting = self.failures;
    }
}
