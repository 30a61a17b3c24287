//! Some of the eight lanes. As each lane holds a box, it is also some of the boxes of a batch.

use std::ops::{BitAnd, BitAndAssign, BitOr, BitOrAssign, Not, Sub, SubAssign};

use super::LANES;

/// `&`, `|`, `-` and `!` are intersection, union, difference and complement.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct LaneSet {
    /// Lane `i` is bit `i`.
    pub(super) bits: u8,
}

impl LaneSet {
    pub const NONE: Self = Self { bits: 0 };
    pub const ALL: Self = Self { bits: u8::MAX };
    /// For work on a single box, which stands in lane zero.
    pub const FIRST: Self = Self::only(0);

    #[inline(always)]
    pub const fn only(lane: usize) -> Self {
        Self { bits: 1 << lane }
    }

    /// The lanes below `count`.
    #[inline(always)]
    pub fn leading(count: usize) -> Self {
        Self::ALL.filter(|lane| lane < count)
    }

    #[inline(always)]
    pub fn is_empty(self) -> bool {
        self.bits == 0
    }

    /// Whether it is not empty.
    #[inline(always)]
    pub fn any(self) -> bool {
        self.bits != 0
    }

    #[inline(always)]
    pub fn len(self) -> usize {
        self.bits.count_ones() as usize
    }

    #[inline(always)]
    pub fn contains(self, lane: usize) -> bool {
        self.bits >> lane & 1 == 1
    }

    #[inline(always)]
    pub fn insert(&mut self, lane: usize) {
        *self |= Self::only(lane);
    }

    #[inline(always)]
    pub fn remove(&mut self, lane: usize) {
        *self -= Self::only(lane);
    }

    /// The lanes in order.
    #[inline(always)]
    pub fn iter(self) -> Iter {
        Iter { left: self }
    }

    /// Those of its lanes that pass the test, which sees them in order.
    #[inline(always)]
    pub fn filter(self, mut test: impl FnMut(usize) -> bool) -> Self {
        let mut passed = Self::NONE;
        for lane in self {
            if test(lane) {
                passed.insert(lane);
            }
        }
        passed
    }
}

#[derive(Clone)]
pub struct Iter {
    left: LaneSet,
}

impl Iterator for Iter {
    type Item = usize;

    #[inline(always)]
    fn next(&mut self) -> Option<usize> {
        if self.left.is_empty() {
            return None;
        }
        // The remainder changes nothing, but shows the compiler that a lane needs no check of its bounds.
        let lane = self.left.bits.trailing_zeros() as usize % LANES;
        self.left.remove(lane);
        Some(lane)
    }
}

impl IntoIterator for LaneSet {
    type Item = usize;
    type IntoIter = Iter;

    #[inline(always)]
    fn into_iter(self) -> Iter {
        self.iter()
    }
}

impl Not for LaneSet {
    type Output = Self;

    #[inline(always)]
    fn not(self) -> Self {
        Self { bits: !self.bits }
    }
}

/// An operator and its assigning form.
macro_rules! set_operator {
    ($name:ident::$method:ident, $assigning:ident::$assign:ident, |$a:ident, $b:ident| $bits:expr) => {
        impl $name for LaneSet {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                let ($a, $b) = (self.bits, other.bits);
                Self { bits: $bits }
            }
        }

        impl $assigning for LaneSet {
            #[inline(always)]
            fn $assign(&mut self, other: Self) {
                *self = self.$method(other);
            }
        }
    };
}
set_operator!(BitAnd::bitand, BitAndAssign::bitand_assign, |a, b| a & b);
set_operator!(BitOr::bitor, BitOrAssign::bitor_assign, |a, b| a | b);
set_operator!(Sub::sub, SubAssign::sub_assign, |a, b| a & !b);

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    fn members(set: LaneSet) -> BTreeSet<usize> {
        (0..LANES).filter(|&lane| set.contains(lane)).collect()
    }

    #[test]
    fn every_pair_of_sets_combines_as_sets_do() {
        let sets = (0..=u8::MAX).map(|bits| LaneSet { bits });
        for a in sets.clone() {
            assert!(a.iter().eq(members(a)) && a.len() == members(a).len() && a.any() != a.is_empty());
            assert_eq!(members(!a), &members(LaneSet::ALL) - &members(a));
            for b in sets.clone() {
                assert_eq!(members(a & b), &members(a) & &members(b));
                assert_eq!(members(a | b), &members(a) | &members(b));
                assert_eq!(members(a - b), &members(a) - &members(b));
                assert_eq!(a.filter(|lane| b.contains(lane)), a & b);
            }
        }
        assert!((0..=LANES).all(|count| LaneSet::leading(count).iter().eq(0..count)));
    }
}
