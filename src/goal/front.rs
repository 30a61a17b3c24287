//! Proved feasible points of which none is at least as good as another in every cost.

use std::collections::BTreeMap;

use super::Witness;
use crate::interval::Interval;

/// Points are compared by the upper bounds of their costs, and kept in the order of the first.
#[derive(Default)]
pub struct Front {
    points: BTreeMap<(i64, u64), (Vec<f64>, Witness)>,
    added: u64,
}

/// An integer that orders as the float does.
fn rank(cost: f64) -> i64 {
    let bits = (cost + 0.0).to_bits() as i64;
    if bits < 0 { bits ^ i64::MAX } else { bits }
}

impl Front {
    /// The points whose first cost is at most `first`. With two costs only the last matters, as its
    /// second cost is the least of theirs.
    fn up_to(&self, first: f64, count: usize) -> impl Iterator<Item = &[f64]> {
        let points = self.points.range(..=(rank(first), u64::MAX)).rev().map(|(_, (costs, _))| &costs[..]);
        points.take(if count == 2 { 1 } else { usize::MAX })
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
        let beaten = |point: &[f64]| point.iter().zip(costs).all(|(&own, cost)| cost.hi <= own);
        let later = self.points.range((rank(costs[0].hi), 0)..).take_while(|(_, point)| count > 2 || beaten(&point.0));
        let stale: Vec<_> = later.filter(|(_, point)| beaten(&point.0)).map(|(key, _)| *key).collect();
        stale.iter().for_each(|key| _ = self.points.remove(key));
        self.added += 1;
        self.points
            .insert((rank(costs[0].hi), self.added), (costs.iter().map(|cost| cost.hi).collect(), witness.clone()));
        true
    }

    /// Cuts off costs that a point dominates: where it is no worse in all others, any value of one
    /// cost above its own. False if nothing is left.
    pub fn narrow(&self, costs: &mut [Interval]) -> bool {
        let count = costs.len();
        let after =
            self.points.range((rank(costs[0].lo), u64::MAX)..).take_while(|(_, point)| point.0[0] < costs[0].hi);
        let first = after.map(|(_, point)| &point.0[..]).find(|point| (1..count).all(|k| point[k] <= costs[k].lo));
        for point in self.up_to(costs[0].lo, count).chain(first) {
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
        let near = self.points.range((rank(costs[0].lo), 0)..).take(16).map(|(_, point)| &point.0[..]);
        let near: Vec<&[f64]> = near.chain(self.up_to(costs[0].lo, 2)).collect();
        let distance =
            |k: usize| near.iter().map(|point| (point[k] - costs[k].lo).abs()).fold(costs[k].width(), f64::min);
        (0..costs.len()).max_by(|&a, &b| distance(a).total_cmp(&distance(b))).unwrap_or(0)
    }

    pub fn witnesses(&self) -> Vec<Witness> {
        self.points.values().map(|point| point.1.clone()).collect()
    }
}
