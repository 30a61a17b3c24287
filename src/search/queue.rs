//! Boxes that wait to be searched.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use super::note::Note;
use super::paving::Paving;
use crate::interval::Interval;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Order {
    DepthFirst,
    BestFirst,
    /// Depth first, but boxes with a priority above zero wait until no others are left, and then go best first.
    NearThenFar,
}

/// In that order, no more sides than this wait. Further boxes are taken depth first.
const MOST_DEFERRED_SIDES: usize = 1 << 20;

#[derive(Clone, Copy, Debug)]
struct Ranked {
    priority: f64,
    /// Among equal priorities, the latest box goes first.
    serial: u64,
    slot: usize,
}

impl Ord for Ranked {
    fn cmp(&self, other: &Self) -> Ordering {
        other.priority.total_cmp(&self.priority).then(self.serial.cmp(&other.serial))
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
    /// The slots in use are in these two: those that go depth first, and those that go best first.
    stack: Vec<usize>,
    heap: BinaryHeap<Ranked>,
    serial: u64,
    share: f64,
}

impl Queue {
    pub fn new(dimension: usize, order: Order) -> Self {
        Self {
            dimension,
            order,
            sides: Vec::new(),
            notes: Vec::new(),
            free: Vec::new(),
            stack: Vec::new(),
            heap: BinaryHeap::new(),
            serial: 0,
            share: 0.0,
        }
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

    /// In a best-first search.
    pub fn least_priority(&self) -> f64 {
        self.heap.peek().filter(|_| self.order == Order::BestFirst).map_or(f64::INFINITY, |best| best.priority)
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
        let is_ranked = match self.order {
            Order::DepthFirst => false,
            Order::BestFirst => true,
            Order::NearThenFar => note.priority > 0.0 && self.heap.len() * self.dimension < MOST_DEFERRED_SIDES,
        };
        if is_ranked {
            self.heap.push(Ranked { priority: note.priority, serial: self.serial, slot });
        } else {
            self.stack.push(slot);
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

    /// Its boxes as pending ones, in the memory that they have.
    pub fn into_paving(mut self) -> Paving {
        // The last box fills each free slot.
        self.free.sort_unstable();
        for slot in self.free.into_iter().rev() {
            let last = self.sides.len() - self.dimension;
            self.sides.copy_within(last.., slot * self.dimension);
            self.sides.truncate(last);
        }
        self.sides.shrink_to_fit();
        Paving::of_pending(self.dimension, self.sides)
    }

    /// Hands over every second box, `most` at most, from those that promise the most work: the
    /// oldest, or the best.
    pub fn halve(&mut self, most: usize, mut receive: impl FnMut(&[Interval], Note)) {
        let count = most.min(self.len() / 2);
        let from_stack = count.min(self.stack.len().div_ceil(2));
        let oldest: Vec<usize> = self.stack.drain(..self.stack.len().min(2 * from_stack)).collect();
        self.stack.splice(..0, oldest.iter().copied().skip(1).step_by(2));
        let best: Vec<Ranked> = std::iter::from_fn(|| self.heap.pop()).take(2 * (count - from_stack)).collect();
        self.heap.extend(best.iter().step_by(2));
        let given = oldest.into_iter().step_by(2).chain(best.iter().skip(1).step_by(2).map(|ranked| ranked.slot));
        for slot in given {
            let (sides, note) = self.release(slot);
            receive(sides, note);
        }
    }

    /// In a best-first search: moves the boxes whose priority is no more than `threshold`, `most` at most.
    pub fn transfer_cheap(&mut self, other: &mut Self, threshold: f64, most: usize) {
        for _ in 0..most {
            if self.least_priority() > threshold {
                break;
            }
            let Some((sides, note)) = self.pop() else { break };
            other.push(sides, note);
        }
    }

    /// Moves up to `count` boxes to `other`, where they keep their order.
    pub fn transfer(&mut self, other: &mut Self, count: usize) {
        let mut moved = self.stack.split_off(self.stack.len().saturating_sub(count));
        let rest = count - moved.len();
        moved.extend(std::iter::from_fn(|| self.heap.pop()).take(rest).map(|ranked| ranked.slot));
        for slot in moved {
            let (sides, note) = self.release(slot);
            other.push(sides, note);
        }
    }
}
