//! Measures what a GPU yields.
//!
//! Its count of boxes says little: with weaker tools it may grow a tree that the CPU would never have had. So the
//! CPU judges samples of those boxes. One that it cannot finish in a round either is a node of its own tree, which the
//! device has spared it. In a tree as good as the CPU's, about half of the samples are such.

use std::time::Duration;

/// With a smaller share of samples that the CPU cannot finish, the device's tree is far larger than the CPU's.
const LEAST_SHARE: f64 = 0.03;
/// With a larger share, in at least so many samples, it is far smaller.
const STRONG_SHARE: f64 = 0.75;
const FEWEST_FOR_STRONG: f64 = 8.0;
/// A box that it returns costs the CPU about so much of one that the CPU examines.
const RETURN_COST: f64 = 0.5;
/// So many samples are remembered for each CPU thread that the device outruns, within those limits.
const SAMPLES_PER_THREAD: f64 = 8.0;
const MEMORY: [f64; 2] = [128.0, 4096.0];
/// The weight of the past in its rate, for each submission.
const RATE_MEMORY: f64 = 0.8;
/// Its speed is judged only after it has worked for so many seconds.
const WARMING_UP: f64 = 0.1;
/// If the threads could do less than this share of the work, keeping the device full matters more.
const LEAST_SHARE_OF_THREADS: f64 = 0.2;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Standing {
    /// Too few samples have been judged.
    Unknown,
    /// Its boxes are worth having.
    Useful,
    /// They are, but it spares the CPU less than the thread that it takes.
    Slow,
    /// It makes boxes that the CPU would not, and too many to make up for them by speed.
    Wasteful,
}

#[derive(Default)]
pub struct Merit {
    threads: f64,
    /// Of the samples that are remembered: all, those that the CPU could not finish, and the seconds that it took.
    samples: f64,
    unfinished: f64,
    judging: f64,
    /// Of the latest submissions; and the seconds of all.
    boxes: f64,
    returned: f64,
    seconds: f64,
    worked: f64,
}

impl Merit {
    /// Beside so many threads.
    pub fn new(threads: usize) -> Self {
        Self { threads: threads as f64, ..Self::default() }
    }

    /// `taken` is `None` if that is not known.
    pub fn book_submission(&mut self, boxes: u64, returned: usize, taken: Option<Duration>) {
        let boxes = boxes as f64;
        let seconds = taken.map_or(boxes * self.seconds / self.boxes.max(1.0), |taken| taken.as_secs_f64());
        self.boxes = RATE_MEMORY * self.boxes + boxes;
        self.returned = RATE_MEMORY * self.returned + returned as f64;
        self.seconds = RATE_MEMORY * self.seconds + seconds;
        self.worked += seconds;
    }

    pub fn book_samples(&mut self, samples: usize, unfinished: usize, taken: Duration) {
        let memory = (SAMPLES_PER_THREAD * self.speed() / self.threads).clamp(MEMORY[0], MEMORY[1]);
        let kept = ((memory - samples as f64) / self.samples.max(1.0)).clamp(0.0, 1.0);
        self.samples = kept * self.samples + samples as f64;
        self.unfinished = kept * self.unfinished + unfinished as f64;
        self.judging = kept * self.judging + taken.as_secs_f64();
    }

    /// The CPU threads that would examine as many such boxes.
    fn speed(&self) -> f64 {
        let rate = if self.seconds > 0.0 { self.boxes / self.seconds } else { 0.0 };
        rate * self.judging / self.samples.max(1.0)
    }

    /// The work that each of its boxes spares the CPU, in boxes, if so many of the samples are nodes of the CPU's tree.
    /// Each of those has a leaf beside it.
    fn spared(&self, unfinished: f64) -> f64 {
        (2.0 * unfinished / self.samples.max(1.0)).min(1.0) - RETURN_COST * self.returned / self.boxes.max(1.0)
    }

    /// The CPU threads that it replaces.
    fn worth(&self, unfinished: f64) -> f64 {
        self.speed() * self.spared(unfinished)
    }

    fn is_worth_having(&self, unfinished: f64) -> bool {
        self.spared(unfinished) >= 2.0 * LEAST_SHARE || self.worth(unfinished) >= self.threads
    }

    /// Whether it seems to need fewer boxes than the CPU would, so that it had better keep even a few.
    pub fn is_stronger(&self) -> bool {
        self.samples >= FEWEST_FOR_STRONG && self.unfinished >= STRONG_SHARE * self.samples
    }

    /// The share of the work that the threads would do, by their speed. `None` if that is small, or not yet known.
    pub fn share_of_threads(&self) -> Option<f64> {
        let share = self.threads / (self.threads + self.worth(self.unfinished + 1.0).max(0.0));
        (self.worked > WARMING_UP && share >= LEAST_SHARE_OF_THREADS).then_some(share)
    }

    pub fn standing(&self) -> Standing {
        // Either verdict must hold with a sample or two of the other kind.
        if self.unfinished >= 2.0 && self.is_worth_having(self.unfinished - 1.0) {
            let is_slow = self.worked > WARMING_UP && self.worth(self.unfinished + 1.0) < 1.0;
            if is_slow { Standing::Slow } else { Standing::Useful }
        } else if self.is_worth_having(self.unfinished + 1.0) {
            Standing::Unknown
        } else {
            Standing::Wasteful
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// After a second in which a device has examined as many boxes as so many threads would, in a tree like theirs.
    fn of_a_device(speed: u64, threads: usize) -> Merit {
        let mut merit = Merit::new(threads);
        merit.book_submission(1000 * speed, 0, Some(Duration::from_secs(1)));
        merit.book_samples(100, 50, Duration::from_millis(100));
        merit
    }

    #[test]
    fn threads_that_can_keep_up_get_their_share() {
        for (speed, threads, share) in [(2, 2, 0.5), (4, 12, 0.75), (48, 16, 0.25)] {
            let merit = of_a_device(speed, threads);
            assert_eq!(merit.standing(), Standing::Useful);
            assert!((merit.share_of_threads().unwrap() - share).abs() < 1e-9, "{speed} against {threads}");
        }
        assert_eq!(of_a_device(48, 2).share_of_threads(), None);
        assert_eq!(Merit::new(16).share_of_threads(), None);
    }
}
