//! `Interval` as an arithmetic.

use super::series::{self, Tight};
use crate::interval::scalar::Interval;
use crate::interval::{Arithmetic, Special, SpecialRule};

impl Tight for Interval {
    const NAME: &str = "portable";

    fn bounds(self) -> Interval {
        self
    }
}

impl Arithmetic for Interval {
    type Mask = bool;

    fn constant(value: Interval) -> Self {
        value
    }
    fn lower(self) -> Self {
        Self::new(self.lo, self.lo.max(f64::MIN))
    }
    fn upper(self) -> Self {
        Self::new(self.hi.min(f64::MAX), self.hi)
    }
    fn span(from: Self, to: Self) -> Self {
        Self::new(from.lo, to.hi)
    }
    fn middle(self) -> Self {
        Self::point(self.mid())
    }
    fn hull(self, other: Self) -> Self {
        Self::new(self.lo.min(other.lo), self.hi.max(other.hi))
    }
    fn meet(self, other: Self) -> Self {
        Self::new(self.lo.max(other.lo), self.hi.min(other.hi))
    }
    fn is_empty(self) -> bool {
        self.lo > self.hi
    }
    fn below(self, other: Self) -> bool {
        self.hi < other.lo
    }
    fn at_most(self, other: Self) -> bool {
        self.hi <= other.lo
    }
    fn within(self, other: Self) -> bool {
        other.lo <= self.lo && self.hi <= other.hi
    }
    fn select(mask: bool, set: Self, clear: Self) -> Self {
        if mask { set } else { clear }
    }
    fn sqr(self) -> Self {
        self.square()
    }
    fn sqrt(self) -> Self {
        self.square_root()
    }
    fn abs(self) -> Self {
        Self::new(self.mignitude(), self.magnitude())
    }
    fn max(self, other: Self) -> Self {
        Self::new(self.lo.max(other.lo), self.hi.max(other.hi))
    }
    fn floor(self) -> Self {
        Self::new(self.lo.floor(), self.hi.floor())
    }
    fn lane_by_lane(self, other: Self, function: Special, rule: SpecialRule) -> Self {
        rule(function, self, other)
    }
    series::elementary_functions!();
}
