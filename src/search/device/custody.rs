//! What the host keeps of the boxes that a GPU has, so that none is lost if that fails.
//!
//! It has the stack as it was last fetched, and the boxes that were sent since. Nothing that the device has made of
//! these is handed on before the next fetch, so they can be taken back whole at any time.

use crate::gpu::{Fate, Kernels, LARGEST_BOUND, Record, Records, widen};
use crate::interval::{Arithmetic, Interval};
use crate::search::note::{Note, Stage};
use crate::search::snapshot::Snapshot;

/// A box that a GPU has given up stays with the CPU for so many splits, after which its parts may suit it again.
const HOST_SPLITS: u8 = 6;

pub struct Custody {
    variables: usize,
    dimension: usize,
    own_sides: Vec<Interval>,
    is_best_first: bool,
    held: Records,
    /// The boxes that were sent, in f64, for as long as parts of them are held. The numbers in `free` are unused.
    origins: Vec<Interval>,
    notes: Vec<Note>,
    free: Vec<usize>,
    /// Of what is held.
    pub snapshot: Snapshot,
}

/// For a box that no GPU is to get for a while.
pub fn for_the_host(note: Note) -> Note {
    Note { host_splits: HOST_SPLITS, ..note }
}

impl Custody {
    pub fn new(kernels: &Kernels) -> Self {
        Self {
            variables: kernels.variables,
            dimension: kernels.variables + kernels.costs,
            own_sides: kernels.own_sides.clone(),
            is_best_first: kernels.is_best_first,
            held: Records::new(kernels.sides()),
            origins: Vec::new(),
            notes: Vec::new(),
            free: Vec::new(),
            snapshot: Snapshot::EMPTY,
        }
    }

    pub fn len(&self) -> usize {
        self.held.len()
    }

    pub fn suits_f32(&self, sides: &[Interval]) -> bool {
        sides[..self.variables].iter().all(|side| side.magnitude() < LARGEST_BOUND)
    }

    /// Keeps a box that is about to be sent, and appends it to `sent`.
    pub fn admit(&mut self, sides: &[Interval], note: Note, sent: &mut Records) {
        let origin = self.free.pop().unwrap_or_else(|| {
            self.origins.extend_from_slice(sides);
            self.notes.push(note);
            self.notes.len() - 1
        });
        self.origins[origin * self.dimension..][..self.dimension].copy_from_slice(sides);
        self.notes[origin] = note;
        for records in [&mut self.held, sent] {
            records.push(origin, sides.iter().chain(&self.own_sides).copied());
        }
        self.snapshot = self.snapshot.plus(Snapshot::of_box(self.dimension, &note));
    }

    /// Whether each of them is part of a box that was sent.
    pub fn knows(&self, records: &Records) -> bool {
        records.iter().all(|record| record.origin() < self.notes.len())
    }

    fn note_of(&self, record: Record<'_>) -> Note {
        let inherited = self.notes[record.origin()];
        let halving = f32::from_bits((127 - record.depth().min(127)) << 23);
        let mut note = Note { share: inherited.share * halving, ..inherited };
        if self.is_best_first {
            note.priority = widen(record.sides()[self.variables]).lo.max(inherited.priority);
        }
        match record.fate() {
            Fate::Open => Note { stage: Stage::Open, ..note },
            Fate::Tools => for_the_host(Note { stage: Stage::Host, ..note }),
            Fate::Proof => for_the_host(Note { stage: Stage::Ripe, ..note }),
            Fate::Listing => for_the_host(Note { stage: Stage::Narrow, ..note }),
        }
    }

    /// Shows each box to `receive`. It is cut to the f64 box that it came from, so that no two overlap.
    pub fn unpack(&self, records: &Records, mut receive: impl FnMut(&[Interval], Note)) {
        let mut sides = vec![Interval::ZERO; self.dimension];
        for record in records.iter() {
            let origin = &self.origins[record.origin() * self.dimension..];
            for ((side, &bounds), &whole) in sides.iter_mut().zip(record.sides()).zip(origin) {
                *side = widen(bounds).meet(whole);
            }
            if !sides.iter().any(|side| side.is_empty()) {
                receive(&sides, self.note_of(record));
            }
        }
    }

    /// The first so many that are `accounted` for give way to what is left of them on the `stack`.
    pub fn replace(&mut self, accounted: usize, mut stack: Records) {
        stack.append(&self.held.split_off(accounted));
        let mut is_used = vec![false; self.notes.len()];
        self.snapshot = Snapshot::EMPTY;
        for record in stack.iter() {
            is_used[record.origin()] = true;
            self.snapshot = self.snapshot.plus(Snapshot::of_box(self.dimension, &self.note_of(record)));
        }
        self.free = (0..is_used.len()).filter(|&origin| !is_used[origin]).collect();
        self.held = stack;
    }

    /// Gives back all that it holds.
    pub fn release(&mut self, receive: impl FnMut(&[Interval], Note)) {
        self.unpack(&self.held, receive);
        self.clear();
    }

    /// For when nothing is left of what it holds.
    pub fn clear(&mut self) {
        self.held.split_off(0);
        self.origins.clear();
        self.notes.clear();
        self.free.clear();
        self.snapshot = Snapshot::EMPTY;
    }
}
