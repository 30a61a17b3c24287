//! The canonical order of boxes: by status, then by bounds.
//!
//! The boxes of a search share many of their first sides, so comparing them whole reads each one many times. They are
//! sorted by one side at a time instead, for as long as many are tied.

use std::cmp::Ordering;

use rayon::prelude::*;

use super::Paving;
use crate::interval::Interval;

/// So few tied boxes are compared whole. So are those that agree in so many sides, which bounds the recursion.
const FEW_TIES: usize = 8;
const MOST_KEYED_SIDES: usize = 64;

struct Key {
    /// Of the status, or of one side.
    ranks: [u64; 2],
    index: u32,
}

/// Integers that order as the bounds do.
fn ranks(side: Interval) -> [u64; 2] {
    [side.lo, side.hi].map(|bound| bound.to_bits() ^ if bound < 0.0 { u64::MAX } else { 1 << 63 })
}

impl Paving {
    /// In place.
    pub fn sort(&mut self) {
        let by_status = |index| Key { ranks: [self.get(index).0.status() as u64, 0], index: index as u32 };
        let mut keys: Vec<Key> = (0..self.len()).map(by_status).collect();
        self.sort_keys(&mut keys, 0);
        self.permute(keys.into_iter().map(|key| key.index).collect());
        self.sides.shrink_to_fit();
    }

    /// By their ranks, and then by the sides from `next_side` on.
    fn sort_keys(&self, keys: &mut [Key], next_side: usize) {
        keys.par_sort_unstable_by_key(|key| key.ranks);
        keys.par_chunk_by_mut(|a, b| a.ranks == b.ranks).for_each(|ties| {
            if ties.len() <= FEW_TIES || next_side == self.dimension.min(MOST_KEYED_SIDES) {
                return ties.par_sort_unstable_by(|a, b| self.compare(a.index as usize, b.index as usize));
            }
            for key in ties.iter_mut() {
                key.ranks = ranks(self.sides[key.index as usize * self.dimension + next_side]);
            }
            self.sort_keys(ties, next_side + 1);
        });
    }

    fn compare(&self, a: usize, b: usize) -> Ordering {
        let (claim_a, sides_a) = self.get(a);
        let (claim_b, sides_b) = self.get(b);
        match sides_a.iter().zip(sides_b).find(|(a, b)| a != b) {
            Some((&a, &b)) => ranks(a).cmp(&ranks(b)),
            None => claim_a.cmp(claim_b),
        }
    }

    /// Each place gets the box that is now at its source. One cycle of the permutation is closed after another.
    fn permute(&mut self, mut sources: Vec<u32>) {
        let dimension = self.dimension;
        let mut first_sides = vec![Interval::ZERO; dimension];
        for first in 0..self.len() {
            if sources[first] as usize == first {
                continue;
            }
            first_sides.copy_from_slice(self.get(first).1);
            let first_kind = self.kinds[first];
            let mut place = first;
            loop {
                let source = std::mem::replace(&mut sources[place], place as u32) as usize;
                if source == first {
                    break;
                }
                self.sides.copy_within(source * dimension..(source + 1) * dimension, place * dimension);
                self.kinds[place] = self.kinds[source];
                place = source;
            }
            self.sides[place * dimension..][..dimension].copy_from_slice(&first_sides);
            self.kinds[place] = first_kind;
        }
    }
}
