//! inari's IEEE 1788 arithmetic, which certifies results apart from the search.

use std::ops::{Add, Div, Mul, Neg, Sub};

use super::series::{self, Tight};
use crate::interval::scalar::Interval;
use crate::interval::{Arithmetic, Special, SpecialRule};

#[derive(Clone, Copy, Debug)]
pub struct Ieee(inari::Interval);

macro_rules! forward_operator {
    ($($name:ident $method:ident),*) => {$(
        impl $name for Ieee {
            type Output = Self;
            #[inline]
            fn $method(self, other: Self) -> Self {
                Self(self.0.$method(other.0))
            }
        }
    )*};
}
forward_operator!(Add add, Sub sub, Mul mul, Div div);

impl Neg for Ieee {
    type Output = Self;
    #[inline]
    fn neg(self) -> Self {
        Self(-self.0)
    }
}

impl Tight for Ieee {
    const NAME: &str = "inari";

    #[inline]
    fn bounds(self) -> Interval {
        Interval::new(self.0.inf(), self.0.sup())
    }
}

impl Arithmetic for Ieee {
    type Mask = bool;

    #[inline]
    fn constant(value: Interval) -> Self {
        Self(inari::Interval::try_from((value.lo, value.hi)).unwrap_or(inari::Interval::EMPTY))
    }
    fn lower(self) -> Self {
        Self::constant(self.bounds().lower())
    }
    fn upper(self) -> Self {
        Self::constant(self.bounds().upper())
    }
    fn span(from: Self, to: Self) -> Self {
        Self::between(from.0.inf(), to.0.sup())
    }
    fn middle(self) -> Self {
        Self::point(self.0.mid())
    }
    fn hull(self, other: Self) -> Self {
        Self(self.0.convex_hull(other.0))
    }
    fn meet(self, other: Self) -> Self {
        Self(self.0.intersection(other.0))
    }
    fn is_empty(self) -> bool {
        self.0.is_empty()
    }
    fn below(self, other: Self) -> bool {
        self.0.strict_precedes(other.0)
    }
    fn at_most(self, other: Self) -> bool {
        self.0.precedes(other.0)
    }
    fn within(self, other: Self) -> bool {
        self.0.subset(other.0)
    }
    fn select(mask: bool, set: Self, clear: Self) -> Self {
        if mask { set } else { clear }
    }
    fn sqr(self) -> Self {
        Self(self.0.sqr())
    }
    fn sqrt(self) -> Self {
        Self(self.0.sqrt())
    }
    fn abs(self) -> Self {
        Self(self.0.abs())
    }
    fn max(self, other: Self) -> Self {
        Self(self.0.max(other.0))
    }
    fn floor(self) -> Self {
        Self(self.0.floor())
    }
    fn lane_by_lane(self, other: Self, function: Special, rule: SpecialRule) -> Self {
        Self::constant(rule(function, self.bounds(), other.bounds()))
    }
    series::elementary_functions!();
}
