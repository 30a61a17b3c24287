//! Ends the search in a direction that has no end.
//!
//! A *direction* is a variable without a bound, with a sign. Once the search has taken too much work in a direction, or
//! has left too much undecided there, the direction is *closed* from its present shell on. All of the domain beyond is then
//! one `possible` box. A judge drops a box only after it has itself reported one that holds it, so nothing that the
//! threads share here can lose a solution.

use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};

use super::shell::{SHELLS, is_endless, shell_of, start_of};
use crate::goal::system::shape::Shape;
use crate::interval::{Arithmetic, Interval};
use crate::prove::{Claim, Status};
use crate::search::{Listing, Paving, Sink};

/// The work that the shells around the first may take together, in boxes: about a second. It is more if the user has
/// named an accuracy, and at least so many times what the first took.
const PATIENCE: u64 = 1_000_000;
const PATIENCE_WITH_ACCURACY: u64 = 30 * PATIENCE;
const FAR_PER_NEAR: u64 = 4;
/// After that, a direction goes on while each of its shells takes less than one such share of its own part.
const SHARES_OF_PATIENCE: u64 = 8;
/// The shell from which on an undecided box is more likely rounding noise than part of a multiple root.
const NOISY_SHELL: usize = 6;

/// What happened to a box.
#[derive(Clone, Copy)]
pub enum Event {
    Judged,
    Proved,
    Undecided,
}

struct Direction {
    variable: usize,
    sign: f64,
    /// The first shell that is not searched, or `SHELLS`.
    closed_from: AtomicUsize,
    work: [AtomicU64; SHELLS],
}

/// All threads share it.
pub struct Horizon {
    domain: Vec<Interval>,
    directions: Vec<Direction>,
    /// In all directions together.
    work: [AtomicU64; SHELLS],
    patience: u64,
}

impl Horizon {
    pub fn new(domain: &[Interval], is_accuracy_given: bool) -> Self {
        let mut directions = Vec::new();
        for (variable, &side) in domain.iter().enumerate() {
            for sign in [1.0, -1.0] {
                let half = (side * Interval::point(sign)).nonnegative_part();
                if !half.is_empty() && is_endless(half) {
                    directions.push(Direction { variable, sign, closed_from: SHELLS.into(), work: Default::default() });
                }
            }
        }
        let patience = if is_accuracy_given { PATIENCE_WITH_ACCURACY } else { PATIENCE };
        Self { domain: domain.to_vec(), directions, work: Default::default(), patience }
    }

    pub fn is_needed(&self) -> bool {
        !self.directions.is_empty()
    }

    /// `side` gives those of the box.
    pub fn record(&self, event: Event, side: impl Fn(usize) -> Interval) {
        let reaches = self.directions.iter().map(|direction| (direction, direction.nearest(side(direction.variable))));
        let Some((direction, size)) = reaches.max_by(|a, b| a.1.total_cmp(&b.1)) else { return };
        let shell = shell_of(size);
        let amount = match event {
            Event::Judged => 1,
            Event::Proved => 32,
            Event::Undecided => self.patience / if shell < NOISY_SHELL { 50_000 } else { 2000 },
        };
        self.work[shell].fetch_add(amount, Relaxed);
        let own = direction.work[shell].fetch_add(amount, Relaxed);
        if shell == 0 || own < self.patience / (SHARES_OF_PATIENCE * self.directions.len() as u64) {
            return;
        }
        let far: u64 = self.work[1..=shell].iter().map(|work| work.load(Relaxed)).sum();
        if far > self.patience.max(FAR_PER_NEAR * self.work[0].load(Relaxed)) {
            direction.closed_from.fetch_min(shell, Relaxed);
        }
    }

    /// Leaves one undecided box for each direction that is undecided from some size on.
    pub fn absorb(&self, found: &mut Paving, shape: Shape) {
        let with_start = |direction| Some((direction, self.undecided_from(direction, found, shape)?));
        let closed: Vec<(&Direction, f64)> = self.directions.iter().filter_map(with_start).collect();
        found.retain(|claim, sides| {
            let is_beyond =
                |&(direction, start): &(&Direction, f64)| direction.nearest(sides[direction.variable]) >= start;
            claim.status() != Status::Possible || !closed.iter().any(is_beyond)
        });
        for (direction, start) in closed {
            found.push(&Claim::POSSIBLE, self.beyond(direction, start));
        }
    }

    /// The least size beyond the first shell from which on undecided boxes follow each other without a gap. Those of a
    /// curve or a region are its picture, and count only if they fill the domain in all their other sides.
    fn undecided_from(&self, direction: &Direction, found: &Paving, shape: Shape) -> Option<f64> {
        let variable = direction.variable;
        let counts = |sides: &&[Interval]| {
            let fills = |j: usize| j == variable || self.domain[j].within(sides[j]);
            shell_of(direction.nearest(sides[variable])) > 0 && (shape == Shape::Points || (0..sides.len()).all(fills))
        };
        let undecided = found.having(|status| status == Status::Possible).filter(counts);
        let mut stretches: Vec<Interval> = undecided.map(|sides| sides[variable].abs()).collect();
        stretches.sort_by(|a, b| b.hi.total_cmp(&a.hi));
        let end = -direction.nearest(-self.domain[variable]);
        let start = stretches.iter().fold(end, |start, own| if own.hi >= start { own.lo.min(start) } else { start });
        (start < end).then_some(start)
    }

    /// The part of the domain from that size on.
    fn beyond(&self, direction: &Direction, start: f64) -> impl Iterator<Item = Interval> {
        let ray = Interval::new(start, f64::INFINITY) * Interval::point(direction.sign);
        let variable = direction.variable;
        self.domain.iter().enumerate().map(move |(j, &side)| if j == variable { side.meet(ray) } else { side })
    }
}

impl Direction {
    /// How far the nearest point of its variable's side lies along it.
    fn nearest(&self, side: Interval) -> f64 {
        if self.sign > 0.0 { side.lo } else { -side.hi }
    }
}

/// One judge's record of the boxes that it has reported for closed directions.
pub struct Reported<'h> {
    horizon: &'h Horizon,
    /// For each direction: the first shell of its box, and the size at which that starts.
    boxes: Vec<(usize, f64)>,
}

impl<'h> Reported<'h> {
    pub fn new(horizon: &'h Horizon) -> Self {
        Self { horizon, boxes: vec![(SHELLS, f64::INFINITY); horizon.directions.len()] }
    }

    /// Reports a box for each direction that has been closed since the last call.
    pub fn catch_up(&mut self, sink: &mut Sink) {
        for (direction, reported) in self.horizon.directions.iter().zip(&mut self.boxes) {
            let shell = direction.closed_from.load(Relaxed);
            if shell < reported.0 {
                sink.report(&Claim::POSSIBLE, self.horizon.beyond(direction, start_of(shell)), Listing::Listed);
                *reported = (shell, start_of(shell));
            }
        }
    }

    /// Whether one of those boxes holds all of this one that is in the domain.
    pub fn covers(&self, side: impl Fn(usize) -> Interval) -> bool {
        let mut reported = self.horizon.directions.iter().zip(&self.boxes);
        reported.any(|(direction, &(_, start))| direction.nearest(side(direction.variable)) >= start)
    }
}
