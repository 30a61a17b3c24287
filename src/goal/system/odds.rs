//! How often boxes of each size are proved inner, once a GPU has found that they seem to be.
//!
//! A proof of a compound constraint may need a far smaller box than that guess does, and is dearest when it fails. So a
//! box of a size that mostly fails is halved at once. Whatever is chosen here, all of the box stays in the search.

use rustc_hash::FxHashMap;

use crate::contract::{Cut, cut};
use crate::interval::Interval;
use crate::search::Note;

/// The share of proofs that must succeed, and the weight of the past in its running mean.
const FAIR: f64 = 0.5;
const MEMORY: f64 = 0.8;
/// One box in so many gets a proof even so.
const TRIAL_PERIOD: u32 = 16;
/// The guess may be wrong, and halving prunes nothing. So a box keeps so many of its splits on the host for real rounds.
const SPLITS_KEPT: u8 = 2;

#[derive(Default)]
pub struct Odds {
    /// By `size_of_box`.
    successes: FxHashMap<i32, f64>,
    halved: u32,
}

/// The bits of its volume.
fn size_of_box(sides: impl Iterator<Item = Interval>, eps: f64) -> i32 {
    sides.map(|side| side.width().max(eps).log2()).sum::<f64>().round() as i32
}

impl Odds {
    /// Where to halve the box, if that is better than a proof.
    pub fn cut(&mut self, sides: impl Iterator<Item = Interval> + Clone, note: &Note, eps: f64) -> Option<Cut> {
        if note.host_splits <= SPLITS_KEPT {
            return None;
        }
        let successes = *self.successes.get(&size_of_box(sides.clone(), eps))?;
        let (variable, widest) = sides.enumerate().max_by(|(_, a), (_, b)| a.width().total_cmp(&b.width()))?;
        if successes >= FAIR || widest.width() <= eps || !widest.is_bounded() {
            return None;
        }
        self.halved = (self.halved + 1) % TRIAL_PERIOD;
        if self.halved == 0 {
            return None;
        }
        Some(Cut { variable, gap: Interval::point(cut::bisection(widest)?) })
    }

    pub fn record(&mut self, sides: impl Iterator<Item = Interval>, eps: f64, is_proved: bool) {
        let successes = self.successes.entry(size_of_box(sides, eps)).or_insert(1.0);
        *successes = MEMORY * *successes + (1.0 - MEMORY) * f64::from(is_proved);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_size_that_fails_is_halved_and_still_tried() {
        let strip = |width: f64| [Interval::new(0.0, 0.01), Interval::new(0.0, width)].into_iter();
        let mut odds = Odds::default();
        for _ in 0..10 {
            odds.record(strip(1.0), 1e-3, false);
            odds.record(strip(0.1), 1e-3, true);
        }
        let fresh = Note { host_splits: SPLITS_KEPT + 1, ..Note::default() };
        let cuts: Vec<_> = (0..TRIAL_PERIOD).filter_map(|_| odds.cut(strip(1.0), &fresh, 1e-3)).collect();
        assert!(cuts.len() as u32 == TRIAL_PERIOD - 1 && cuts.iter().all(|cut| cut.variable == 1));
        assert!(odds.cut(strip(0.1), &fresh, 1e-3).is_none() && odds.cut(strip(0.01), &fresh, 1e-3).is_none());
        assert!(odds.cut(strip(1.0), &Note { host_splits: SPLITS_KEPT, ..fresh }, 1e-3).is_none());
    }
}
