//! Boxes that wait to be searched, and the batches in which they are taken.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use crate::contract::Gauge;
use crate::interval::simd::LANES;
use crate::interval::{Interval, LaneSet, Pack};

/// Who may take a box next.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Stage {
    #[default]
    Open,
    /// The CPU only.
    Host,
    /// The CPU only, in a batch of boxes that all await a proof.
    Ripe,
}

/// What a box inherits from its parent.
#[derive(Clone, Copy, Debug, Default)]
pub struct Note {
    pub stage: Stage,
    /// In a best-first search, the least key goes first.
    pub key: f64,
    /// Estimates what part of the whole search lies under this box.
    pub share: f32,
    pub gauge: Gauge,
    /// Whether a GPU has given up on this box or one around it.
    pub beyond_f32: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Order {
    DepthFirst,
    BestFirst,
}

#[derive(Clone, Copy, Debug)]
struct Ranked {
    key: f64,
    /// Among equal keys, the latest box goes first.
    serial: u64,
    slot: usize,
}

impl Ord for Ranked {
    fn cmp(&self, other: &Self) -> Ordering {
        other.key.total_cmp(&self.key).then(self.serial.cmp(&other.serial))
    }
}

impl PartialOrd for Ranked {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Ranked {
    fn eq(&self, other: &Self) -> bool {
        self.serial == other.serial
    }
}

impl Eq for Ranked {}

/// Boxes are stored flat, in slots that are used again.
#[derive(Clone, Debug)]
pub struct Queue {
    dimension: usize,
    order: Order,
    sides: Vec<Interval>,
    notes: Vec<Note>,
    free: Vec<usize>,
    stack: Vec<usize>,
    heap: BinaryHeap<Ranked>,
    serial: u64,
    share: f64,
}

impl Queue {
    pub fn new(dimension: usize, order: Order) -> Self {
        let (sides, notes, free, stack) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        Self { dimension, order, sides, notes, free, stack, heap: BinaryHeap::new(), serial: 0, share: 0.0 }
    }

    pub fn emptied(&self) -> Self {
        Self::new(self.dimension, self.order)
    }

    pub fn len(&self) -> usize {
        self.stack.len() + self.heap.len()
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.sides[..]) + self.notes.len() * (size_of::<Note>() + size_of::<Ranked>())
    }

    /// The sum of the boxes' shares.
    pub fn share(&self) -> f64 {
        if self.is_empty() { 0.0 } else { self.share }
    }

    pub fn least_key(&self) -> f64 {
        self.heap.peek().map_or(f64::INFINITY, |best| best.key)
    }

    /// Adds a box, and returns its sides to be filled in.
    #[inline]
    pub fn reserve(&mut self, note: Note) -> &mut [Interval] {
        let slot = self.free.pop().unwrap_or_else(|| {
            self.sides.resize(self.sides.len() + self.dimension, Interval::ZERO);
            self.notes.push(note);
            self.notes.len() - 1
        });
        self.notes[slot] = note;
        self.share += f64::from(note.share);
        self.serial += 1;
        match self.order {
            Order::DepthFirst => self.stack.push(slot),
            Order::BestFirst => self.heap.push(Ranked { key: note.key, serial: self.serial, slot }),
        }
        &mut self.sides[slot * self.dimension..][..self.dimension]
    }

    pub fn push(&mut self, sides: &[Interval], note: Note) {
        self.reserve(note).copy_from_slice(sides);
    }

    #[inline]
    fn get(&self, slot: usize) -> (&[Interval], Note) {
        (&self.sides[slot * self.dimension..][..self.dimension], self.notes[slot])
    }

    #[inline]
    fn release(&mut self, slot: usize) -> (&[Interval], Note) {
        self.free.push(slot);
        self.share -= f64::from(self.notes[slot].share);
        self.get(slot)
    }

    #[inline]
    pub fn pop(&mut self) -> Option<(&[Interval], Note)> {
        let slot = self.stack.pop().or_else(|| self.heap.pop().map(|best| best.slot))?;
        Some(self.release(slot))
    }

    pub fn iter(&self) -> impl Iterator<Item = (&[Interval], Note)> {
        self.stack.iter().copied().chain(self.heap.iter().map(|ranked| ranked.slot)).map(|slot| self.get(slot))
    }

    /// Hands over every second box, `most` at most, from those that promise the most work: the
    /// oldest, or the best.
    pub fn halve(&mut self, most: usize, mut receive: impl FnMut(&[Interval], Note)) {
        let count = most.min(self.len() / 2);
        let best: Vec<Ranked> = std::iter::from_fn(|| self.heap.pop()).take(2 * count).collect();
        self.heap.extend(best.iter().step_by(2));
        let oldest: Vec<usize> = self.stack.drain(..self.stack.len().min(2 * count)).collect();
        self.stack.splice(..0, oldest.iter().copied().skip(1).step_by(2));
        for slot in oldest.into_iter().step_by(2).chain(best.iter().skip(1).step_by(2).map(|ranked| ranked.slot)) {
            let (sides, note) = self.release(slot);
            receive(sides, note);
        }
    }

    /// Moves up to `count` boxes to `other`, where they keep their order.
    pub fn transfer(&mut self, other: &mut Self, count: usize) {
        let newest = self.stack.split_off(self.stack.len().saturating_sub(count));
        let best: Vec<usize> = std::iter::from_fn(|| self.heap.pop()).take(count).map(|ranked| ranked.slot).collect();
        for slot in newest.into_iter().chain(best) {
            let (sides, note) = self.release(slot);
            other.push(sides, note);
        }
    }
}

/// Up to eight boxes, one in each lane, stored variable by variable.
pub struct Batch {
    pub sides: Vec<Pack>,
    pub notes: [Note; LANES],
    /// The lanes in use. The others repeat the first box, and so cost no extra work.
    pub lanes: LaneSet,
}

impl Batch {
    pub fn new(dimension: usize) -> Self {
        Self { sides: vec![Pack::default(); dimension], notes: [Note::default(); LANES], lanes: LaneSet::NONE }
    }

    /// Sets the next lane.
    #[inline]
    pub fn push(&mut self, sides: &[Interval], note: Note) {
        use crate::interval::Arithmetic;
        let lane = self.lanes.len();
        for (pack, &side) in self.sides.iter_mut().zip(sides) {
            if lane == 0 { *pack = Pack::constant(side) } else { pack.set(lane, side) }
        }
        self.notes[lane] = note;
        self.lanes |= LaneSet::only(lane);
    }

    pub fn fill(&mut self, queue: &mut Queue) {
        self.lanes = LaneSet::NONE;
        while self.lanes != LaneSet::ALL
            && let Some((sides, note)) = queue.pop()
        {
            self.push(sides, note);
        }
    }
}
