//! Boxes with their claims: what a search has found.

mod order;
#[cfg(test)]
mod tests;

use rustc_hash::FxHashMap;

use crate::interval::Interval;
use crate::prove::{Claim, Status};

#[derive(Clone, Debug, Default)]
pub struct Paving {
    pub dimension: usize,
    sides: Vec<Interval>,
    /// For each box, a place in `claims`, which holds each distinct claim once.
    kinds: Vec<u32>,
    claims: Vec<Claim>,
    places: FxHashMap<Claim, u32>,
    /// By status, the boxes that are stored, and those that were only counted.
    stored: [u64; Status::ALL.len()],
    pub unlisted: [u64; Status::ALL.len()],
    /// Of those, the segments that are at an edge.
    stored_at_edge: u64,
    pub unlisted_at_edge: u64,
}

fn without_negative_zero(side: Interval) -> Interval {
    Interval::new(side.lo + 0.0, side.hi + 0.0)
}

impl Paving {
    pub fn new(dimension: usize) -> Self {
        Self { dimension, ..Self::default() }
    }

    /// Of pending boxes, whose sides lie end to end.
    pub(super) fn of_pending(dimension: usize, mut sides: Vec<Interval>) -> Self {
        for side in &mut sides {
            *side = without_negative_zero(*side);
        }
        let count = sides.len() / dimension;
        let mut paving = Self { sides, ..Self::new(dimension) };
        paving.kinds = vec![paving.place_of(&Claim::PENDING); count];
        paving.stored[Status::Pending as usize] = count as u64;
        paving
    }

    pub fn len(&self) -> usize {
        self.kinds.len()
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.sides[..]) + size_of_val(&self.kinds[..])
    }

    pub fn count(&self, status: Status) -> u64 {
        self.stored[status as usize] + self.unlisted[status as usize]
    }

    /// The segments that may lie partly outside the domain or an inequality.
    pub fn at_edge(&self) -> u64 {
        self.stored_at_edge + self.unlisted_at_edge
    }

    /// Boxes that hold, or nearly hold, a solution.
    pub fn proved(&self) -> u64 {
        Status::ALL.into_iter().filter(|&status| status < Status::Possible).map(|status| self.count(status)).sum()
    }

    /// Whether some box certainly holds a solution.
    pub fn solved(&self) -> bool {
        let certain = [Status::Unique, Status::Exists, Status::Inner].iter().any(|&status| self.count(status) > 0);
        certain || self.count(Status::Segment) > self.at_edge()
    }

    /// Counts a box without storing it.
    pub fn tally(&mut self, claim: &Claim) {
        self.unlisted[claim.status() as usize] += 1;
        self.unlisted_at_edge += u64::from(claim.is_segment_at_edge());
    }

    fn place_of(&mut self, claim: &Claim) -> u32 {
        if let Some(&place) = self.places.get(claim) {
            return place;
        }
        let place = self.claims.len() as u32;
        self.claims.push(claim.clone());
        self.places.insert(claim.clone(), place);
        place
    }

    pub fn push(&mut self, claim: &Claim, sides: impl IntoIterator<Item = Interval>) {
        let place = self.place_of(claim);
        self.kinds.push(place);
        self.sides.extend(sides.into_iter().take(self.dimension).map(without_negative_zero));
        self.stored[claim.status() as usize] += 1;
        self.stored_at_edge += u64::from(claim.is_segment_at_edge());
    }

    pub fn get(&self, index: usize) -> (&Claim, &[Interval]) {
        (&self.claims[self.kinds[index] as usize], &self.sides[index * self.dimension..][..self.dimension])
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = (&Claim, &[Interval])> + Clone {
        (0..self.len()).map(|index| self.get(index))
    }

    /// The boxes whose status passes the test.
    pub fn having(&self, wanted: impl Fn(Status) -> bool + Clone) -> impl Iterator<Item = &[Interval]> + Clone {
        self.iter().filter(move |(claim, _)| wanted(claim.status())).map(|(_, sides)| sides)
    }

    pub fn pending(&self) -> impl Iterator<Item = &[Interval]> + Clone {
        self.having(|status| status == Status::Pending)
    }

    /// Adds boxes that all have one claim.
    pub fn extend(&mut self, claim: &Claim, boxes: impl IntoIterator<Item = impl AsRef<[Interval]>>) {
        for sides in boxes {
            self.push(claim, sides.as_ref().iter().copied());
        }
    }

    /// A paving with no boxes, but the same counts of unlisted ones.
    pub fn emptied(&self) -> Self {
        Self { unlisted: self.unlisted, unlisted_at_edge: self.unlisted_at_edge, ..Self::new(self.dimension) }
    }

    pub fn append(&mut self, other: &Self) {
        for (claim, sides) in other.iter() {
            self.push(claim, sides.iter().copied());
        }
        for (own, other) in self.unlisted.iter_mut().zip(other.unlisted) {
            *own += other;
        }
        self.unlisted_at_edge += other.unlisted_at_edge;
    }

    /// Negates that side of every box.
    pub fn negate(&mut self, side: usize) {
        for own in self.sides.iter_mut().skip(side).step_by(self.dimension) {
            *own = Interval::new(0.0 - own.hi, 0.0 - own.lo);
        }
    }

    /// Keeps the counts alone.
    pub fn unlist(&mut self) {
        let unlisted = Status::ALL.map(|status| self.count(status));
        *self = Self { unlisted, unlisted_at_edge: self.at_edge(), ..Self::new(self.dimension) };
    }
}

/// A stopped search can leave millions of boxes, and it is the first touch of fresh memory that makes copying them slow.
/// So these work in place.
impl Paving {
    /// The boxes and counts of both, in any order.
    pub fn joined(self, other: Self) -> Self {
        let (mut larger, smaller) = if self.len() < other.len() { (other, self) } else { (self, other) };
        larger.append(&smaller);
        larger
    }

    /// Adds the pending boxes of `found`, in any order.
    pub fn with_pending_of(self, mut found: Self) -> Self {
        found.retain(|claim, _| claim.status() == Status::Pending);
        self.joined(Self { unlisted: Default::default(), unlisted_at_edge: 0, ..found })
    }

    /// Keeps the boxes that pass the test, which may narrow them.
    pub fn retain(&mut self, mut is_kept: impl FnMut(&Claim, &mut [Interval]) -> bool) {
        let dimension = self.dimension;
        let mut kept = 0;
        for index in 0..self.len() {
            let claim = &self.claims[self.kinds[index] as usize];
            if is_kept(claim, &mut self.sides[index * dimension..][..dimension]) {
                for side in 0..dimension {
                    self.sides[kept * dimension + side] = without_negative_zero(self.sides[index * dimension + side]);
                }
                self.kinds[kept] = self.kinds[index];
                kept += 1;
            } else {
                self.stored[claim.status() as usize] -= 1;
                self.stored_at_edge -= u64::from(claim.is_segment_at_edge());
            }
        }
        self.sides.truncate(kept * dimension);
        self.kinds.truncate(kept);
    }
}
