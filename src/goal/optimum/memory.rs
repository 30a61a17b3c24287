//! What the linear programs of one box leave for those of its parts, and what all of them have taught about splits.
//! It bears only on time, so any of it may be forgotten.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::bound::lifted::Basis;

/// The latest so many memos are kept, or as many as have so many rows and columns in all.
const MOST_MEMOS: usize = 1 << 15;
const MOST_ENTRIES: usize = 1 << 21;

/// A split of a whole variable that had a fractional `value` at the vertex, whose cost was `bound`.
#[derive(Clone, Copy)]
pub struct Branch {
    pub variable: usize,
    pub value: f64,
    pub bound: f64,
}

pub struct Memo {
    pub basis: Basis,
    pub branch: Option<Branch>,
}

/// By how much the cost has risen for each unit by which a variable was moved (Benichou and others 1971).
#[derive(Clone, Copy, Default)]
pub struct Pseudocost {
    sum: f64,
    pub count: u32,
}

impl Pseudocost {
    pub fn mean(self) -> Option<f64> {
        (self.count > 0).then(|| self.sum / f64::from(self.count))
    }

    pub fn add(&mut self, rise: f64) {
        self.sum += rise;
        self.count = self.count.saturating_add(1);
    }
}

#[derive(Default)]
struct Ring {
    memos: Vec<(u32, Arc<Memo>)>,
    last: u32,
}

pub struct Memory {
    capacity: usize,
    ring: Mutex<Ring>,
    /// For each variable, downward and upward.
    pseudocosts: Mutex<Vec<[Pseudocost; 2]>>,
}

impl Memory {
    pub fn new(variables: usize, columns: usize) -> Self {
        Self {
            capacity: (MOST_ENTRIES / (2 * columns + 1)).clamp(1, MOST_MEMOS),
            ring: Mutex::default(),
            pseudocosts: Mutex::new(vec![Default::default(); variables]),
        }
    }

    /// Returns its name, for a box's note.
    pub fn keep(&self, memo: Memo) -> u32 {
        let mut ring = self.ring.lock().unwrap_or_else(PoisonError::into_inner);
        ring.last = ring.last % u32::MAX + 1;
        let entry = (ring.last, Arc::new(memo));
        let place = (ring.last - 1) as usize % self.capacity;
        match ring.memos.get_mut(place) {
            Some(old) => *old = entry,
            None => ring.memos.push(entry),
        }
        ring.last
    }

    pub fn recall(&self, name: u32) -> Option<Arc<Memo>> {
        let ring = self.ring.lock().unwrap_or_else(PoisonError::into_inner);
        let (own, memo) = ring.memos.get(name.checked_sub(1)? as usize % self.capacity)?;
        (*own == name).then(|| Arc::clone(memo))
    }

    pub fn pseudocosts(&self) -> MutexGuard<'_, Vec<[Pseudocost; 2]>> {
        self.pseudocosts.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
