//! Boxes with their claims: what a search has found.

use rayon::slice::ParallelSliceMut;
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

impl Paving {
    pub fn new(dimension: usize) -> Self {
        Self { dimension, ..Self::default() }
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

    fn kind(&mut self, claim: &Claim) -> u32 {
        self.places.get(claim).copied().unwrap_or_else(|| {
            self.claims.push(claim.clone());
            *self.places.entry(claim.clone()).or_insert(self.claims.len() as u32 - 1)
        })
    }

    pub fn push(&mut self, claim: &Claim, sides: impl IntoIterator<Item = Interval>) {
        let kind = self.kind(claim);
        self.kinds.push(kind);
        self.sides
            .extend(sides.into_iter().take(self.dimension).map(|side| Interval::new(side.lo + 0.0, side.hi + 0.0)));
        self.stored[claim.status() as usize] += 1;
        self.stored_at_edge += u64::from(claim.is_segment_at_edge());
    }

    pub fn get(&self, index: usize) -> (&Claim, &[Interval]) {
        (&self.claims[self.kinds[index] as usize], &self.sides[index * self.dimension..][..self.dimension])
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = (&Claim, &[Interval])> + Clone {
        (0..self.len()).map(|index| self.get(index))
    }

    /// A paving with no boxes, but the same counts of unlisted ones.
    pub fn emptied(&self) -> Self {
        Self { unlisted: self.unlisted, unlisted_at_edge: self.unlisted_at_edge, ..Self::new(self.dimension) }
    }

    pub fn append(&mut self, other: &Self) {
        other.iter().for_each(|(claim, sides)| self.push(claim, sides.iter().copied()));
        self.unlisted.iter_mut().zip(other.unlisted).for_each(|(own, other)| *own += other);
        self.unlisted_at_edge += other.unlisted_at_edge;
    }

    /// Negates that side of every box.
    pub fn negate(&mut self, side: usize) {
        self.sides
            .iter_mut()
            .skip(side)
            .step_by(self.dimension)
            .for_each(|own| *own = Interval::new(0.0 - own.hi, 0.0 - own.lo));
    }

    /// Keeps the counts alone.
    pub fn unlist(&mut self) {
        let unlisted = Status::ALL.map(|status| self.count(status));
        *self = Self { unlisted, unlisted_at_edge: self.at_edge(), ..Self::new(self.dimension) };
    }

    /// The canonical order: by status, then by bounds.
    pub fn sorted(&self) -> Self {
        // An integer that orders as the float does. With it in hand, few comparisons read a box.
        let rank = |x: f64| x.to_bits() ^ if x < 0.0 { u64::MAX } else { 1 << 63 };
        let bounds = |index: u32| self.get(index as usize).1.iter().flat_map(|side| [rank(side.lo), rank(side.hi)]);
        let key =
            |(index, (claim, sides)): (usize, (&Claim, &[Interval]))| (claim.status(), rank(sides[0].lo), index as u32);
        let mut order: Vec<(Status, u64, u32)> = self.iter().enumerate().map(key).collect();
        let compare = |a: &(Status, u64, u32), b: &(Status, u64, u32)| {
            let claims = || self.get(a.2 as usize).0.cmp(self.get(b.2 as usize).0);
            (a.0, a.1).cmp(&(b.0, b.1)).then_with(|| bounds(a.2).cmp(bounds(b.2))).then_with(claims)
        };
        order.par_sort_unstable_by(compare);
        let mut sorted = Self {
            claims: self.claims.clone(),
            places: self.places.clone(),
            stored: self.stored,
            stored_at_edge: self.stored_at_edge,
            ..self.emptied()
        };
        sorted.kinds = order.iter().map(|entry| self.kinds[entry.2 as usize]).collect();
        sorted.sides.reserve_exact(self.sides.len());
        order.iter().for_each(|entry| sorted.sides.extend_from_slice(self.get(entry.2 as usize).1));
        sorted
    }
}
