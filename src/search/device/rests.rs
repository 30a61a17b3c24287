//! How long a GPU goes without boxes after work that has not paid.
//!
//! A *pause* follows a stint with too few boxes, which has cost next to nothing. A *rest* follows one that has held the
//! search up. Such a stint often looks useful at first, so that is no reason to shorten the next rest.

use std::time::{Duration, Instant};

const FIRST_PAUSE: Duration = Duration::from_millis(1);
/// A rest lasts at least so many times as long as the stint before it.
const REST_PER_WORK: u32 = 4;

pub struct Rests {
    /// Until then the device gets no boxes.
    pub until: Instant,
    next_pause: Duration,
    last_rest: Duration,
    end_of_last_rest: Instant,
}

impl Rests {
    pub fn new(now: Instant) -> Self {
        Self { until: now, next_pause: FIRST_PAUSE, last_rest: Duration::ZERO, end_of_last_rest: now }
    }

    /// Each pause in a row is twice as long.
    pub fn pause(&mut self, now: Instant) {
        self.until = now + self.next_pause;
        self.next_pause *= 2;
    }

    /// After work that has paid.
    pub fn shorten_pauses(&mut self) {
        self.next_pause = FIRST_PAUSE;
    }

    /// For a stint that `began` then. It is twice as long as the last, unless the device has since held out for as long.
    pub fn rest(&mut self, began: Instant, now: Instant) {
        let has_held_out = now >= self.end_of_last_rest + self.last_rest;
        let least = if has_held_out { Duration::ZERO } else { 2 * self.last_rest };
        self.last_rest = least.max(REST_PER_WORK * (now - began));
        self.end_of_last_rest = now + self.last_rest;
        self.until = self.end_of_last_rest;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const STINT: Duration = Duration::from_millis(50);

    #[test]
    fn a_device_that_keeps_failing_after_a_good_start_takes_ever_less_of_the_time() {
        let start = Instant::now();
        let mut rests = Rests::new(start);
        let mut stints = 0;
        while rests.until < start + Duration::from_secs(100) {
            let began = rests.until;
            rests.shorten_pauses();
            rests.rest(began, began + STINT);
            stints += 1;
        }
        assert_eq!(stints, 9);
    }

    #[test]
    fn one_that_has_long_done_well_begins_with_a_short_rest_again() {
        let mut rests = Rests::new(Instant::now());
        rests.rest(rests.until, rests.until + 20 * STINT);
        let began = rests.until + Duration::from_secs(10);
        rests.rest(began, began + STINT);
        assert_eq!(rests.until, began + STINT + REST_PER_WORK * STINT);
    }
}
