//! Remembers recent values at points. A box shares most of its bounds with its neighbours and with its own last round.

use std::cell::Cell;
use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use crate::interval::scalar::Interval;

/// Enough for the bounds and middles of a batch, in some dozens of terms.
const SLOTS: usize = 2048;

/// What is computed at a point.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Quantity {
    Erf,
    Erfc,
    Gamma,
    LnGamma,
    LeastOfGamma,
    Zeta(u32),
    Cylinder(u16),
    FirstCylinders(u16),
    BesselI(u16),
    BesselK(u16),
}

type Key = (Quantity, u64);
type Slot = Cell<Option<(Key, [Interval; 2])>>;

thread_local! {
    static RECENT: Vec<Slot> = vec![Cell::new(None); SLOTS];
}

/// `compute` must depend on nothing but the quantity and `x`.
pub fn pair(quantity: Quantity, x: f64, compute: impl FnOnce() -> [Interval; 2]) -> [Interval; 2] {
    let key = (quantity, x.to_bits());
    RECENT.with(|slots| {
        let slot = &slots[FxBuildHasher.hash_one(key) as usize % SLOTS];
        if let Some((known, values)) = slot.get()
            && known == key
        {
            return values;
        }
        let values = compute();
        slot.set(Some((key, values)));
        values
    })
}

pub fn single(quantity: Quantity, x: f64, compute: impl FnOnce() -> Interval) -> Interval {
    pair(quantity, x, || [compute(); 2])[0]
}
