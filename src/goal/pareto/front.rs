//! Proved feasible points of which none is at least as good as another in every cost.

use std::collections::BTreeMap;
use std::ops::RangeBounds;
use std::sync::{Mutex, PoisonError, RwLock, RwLockReadGuard};

use crate::interval::{Interval, is_within};
use crate::search::Witness;

/// The most new points that wait to be sent to other processes.
const MOST_NEWS: usize = 256;
/// So many points beyond a box's corner count as near it.
const NEIGHBOURS: usize = 16;

/// Points are compared by the upper bounds of their costs, and kept in the order of the first.
#[derive(Default)]
pub struct Front {
    points: BTreeMap<Key, Point>,
    added: u64,
}

struct Point {
    costs: Vec<f64>,
    witness: Witness,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Key {
    /// An integer that orders as the first cost does.
    rank: i64,
    /// Tells points of equal rank apart.
    serial: u64,
}

impl Key {
    fn new(first_cost: f64, serial: u64) -> Self {
        let bits = (first_cost + 0.0).to_bits() as i64;
        Self { rank: if bits < 0 { bits ^ i64::MAX } else { bits }, serial }
    }

    /// Before all points with that first cost.
    fn before(first_cost: f64) -> Self {
        Self::new(first_cost, 0)
    }

    fn after(first_cost: f64) -> Self {
        Self::new(first_cost, u64::MAX)
    }
}

impl Front {
    fn costs_in(&self, keys: impl RangeBounds<Key>) -> impl DoubleEndedIterator<Item = &[f64]> {
        self.points.range(keys).map(|(_, point)| &point.costs[..])
    }

    /// The points whose first cost is at most `first`, the last first. With a `count` of two costs only the last
    /// matters, as its second cost is the least of theirs.
    fn up_to(&self, first: f64, count: usize) -> impl Iterator<Item = &[f64]> {
        self.costs_in(..=Key::after(first)).rev().take(if count == 2 { 1 } else { usize::MAX })
    }

    pub fn would_keep(&self, costs: &[Interval]) -> bool {
        let covers = |point: &[f64]| point.iter().zip(costs).all(|(&own, cost)| own <= cost.hi);
        costs.iter().all(|cost| cost.hi.is_finite()) && !self.up_to(costs[0].hi, costs.len()).any(covers)
    }

    /// The witness ends with `count` costs. False if it was not kept.
    pub fn insert(&mut self, witness: &Witness, count: usize) -> bool {
        let costs = &witness[witness.len() - count..];
        if !self.would_keep(costs) {
            return false;
        }
        let mut beaten = Vec::new();
        for (&key, point) in self.points.range(Key::before(costs[0].hi)..) {
            if point.costs.iter().zip(costs).all(|(&own, cost)| cost.hi <= own) {
                beaten.push(key);
            } else if count == 2 {
                // The second cost only falls from here.
                break;
            }
        }
        for key in beaten {
            self.points.remove(&key);
        }
        self.added += 1;
        let point = Point { costs: costs.iter().map(|cost| cost.hi).collect(), witness: witness.clone() };
        self.points.insert(Key::new(costs[0].hi, self.added), point);
        true
    }

    /// Cuts off costs that a point dominates: where it is no worse in all others, any value of one
    /// cost above its own. False if nothing is left.
    pub fn narrow(&self, costs: &mut [Interval]) -> bool {
        let count = costs.len();
        let cutting_the_first = self
            .costs_in(Key::after(costs[0].lo)..)
            .take_while(|point| point[0] < costs[0].hi)
            .find(|point| (1..count).all(|k| point[k] <= costs[k].lo));
        for point in self.up_to(costs[0].lo, count).chain(cutting_the_first) {
            let mut worse = (0..count).filter(|&k| point[k] > costs[k].lo);
            match (worse.next(), worse.next()) {
                (None, _) if (0..count).any(|k| point[k] < costs[k].lo) => return false,
                (Some(k), None) => costs[k].hi = costs[k].hi.min(point[k]),
                _ => {}
            }
        }
        true
    }

    /// The cost in which the box reaches furthest below the nearest points.
    pub fn farthest(&self, costs: &[Interval]) -> usize {
        let following = self.costs_in(Key::before(costs[0].lo)..).take(NEIGHBOURS);
        let preceding = self.costs_in(..=Key::after(costs[0].lo)).next_back();
        let near: Vec<&[f64]> = following.chain(preceding).collect();
        let distance =
            |k: usize| near.iter().map(|point| (point[k] - costs[k].lo).abs()).fold(costs[k].width(), f64::min);
        (0..costs.len()).max_by(|&a, &b| distance(a).total_cmp(&distance(b))).unwrap_or(0)
    }

    /// Upper bounds of each point's.
    pub fn costs(&self) -> impl Iterator<Item = &[f64]> {
        self.costs_in(..)
    }

    /// The box ends with `count` costs.
    pub fn has_witness_in(&self, sides: &[Interval], count: usize) -> bool {
        let first = sides[sides.len() - count];
        let mut near = self.points.range(Key::before(first.lo)..=Key::after(first.hi));
        near.any(|(_, point)| is_within(&point.witness, sides))
    }

    pub fn witnesses(&self) -> Vec<Witness> {
        self.points.values().map(|point| point.witness.clone()).collect()
    }
}

/// The front as all threads share it.
pub struct SharedFront {
    /// The number of costs.
    count: usize,
    front: RwLock<Front>,
    /// Points that other processes have yet to hear of.
    news: Mutex<Vec<Witness>>,
}

impl SharedFront {
    pub fn new(count: usize) -> Self {
        Self { count, front: RwLock::default(), news: Mutex::default() }
    }

    pub fn read(&self) -> RwLockReadGuard<'_, Front> {
        self.front.read().unwrap_or_else(PoisonError::into_inner)
    }

    /// Returns those that were kept.
    pub fn insert(&self, mut witnesses: Vec<Witness>) -> Vec<Witness> {
        witnesses
            .retain(|witness| self.front.write().unwrap_or_else(PoisonError::into_inner).insert(witness, self.count));
        witnesses
    }

    /// For points that this process has found.
    pub fn insert_as_news(&self, witnesses: Vec<Witness>) {
        let kept = self.insert(witnesses);
        let mut news = self.news.lock().unwrap_or_else(PoisonError::into_inner);
        let room = MOST_NEWS - news.len();
        news.extend(kept.into_iter().take(room));
    }

    pub fn take_news(&self) -> Vec<Witness> {
        std::mem::take(&mut self.news.lock().unwrap_or_else(PoisonError::into_inner))
    }
}
