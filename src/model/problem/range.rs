//! The sets that variables and constraints are held to, rounded both ways.

use super::graph::{Graph, Id};
use crate::interval::{Arithmetic, Interval};

/// An end that is enclosed to within this share of its size, plus the absolute width, is uncertain only by rounding.
const RELATIVE_ROUNDING: f64 = 1e-12;
const ABSOLUTE_ROUNDING: f64 = 1e-300;

/// An interval of reals whose ends need not be doubles, or known: it holds `inner`, and lies in `outer`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Range {
    pub outer: Interval,
    pub inner: Interval,
    /// Whether its ends may be in the wrong order. Without that, `inner` can still be empty.
    pub may_be_empty: bool,
    /// Whether it is that of `<`: all the negative reals.
    pub is_strict: bool,
    /// Its lower and upper end as constants of the problem's graph, if they were written so and are not both doubles.
    pub written: [Option<Id>; 2],
}

impl Range {
    pub const ZERO: Self = Self::exactly(Interval::ZERO);
    pub const NONPOSITIVE: Self = Self::exactly(Interval::new(f64::NEG_INFINITY, 0.0));
    pub const NEGATIVE: Self =
        Self { inner: Interval::new(f64::NEG_INFINITY, 0f64.next_down()), is_strict: true, ..Self::NONPOSITIVE };
    /// Of an equation that follows from the other constraints. It narrows boxes, and never needs a proof.
    pub const IMPLIED: Self = Self { inner: Interval::ENTIRE, ..Self::ZERO };
    pub const ANY: Self = Self::exactly(Interval::ENTIRE);

    pub const fn exactly(set: Interval) -> Self {
        Self { outer: set, inner: set, may_be_empty: false, is_strict: false, written: [None; 2] }
    }

    /// One real, somewhere in the enclosure.
    pub fn of_one(enclosure: Interval) -> Self {
        let inner = if enclosure.lo == enclosure.hi { enclosure } else { Interval::EMPTY };
        Self { inner, ..Self::exactly(enclosure) }
    }

    /// The reals of size `size` at most, where that was rounded from a decimal.
    pub(super) fn around_zero(size: f64) -> Self {
        Self {
            inner: Interval::new(-size.next_down(), size.next_down()),
            ..Self::exactly(Interval::new(-size.next_up(), size.next_up()))
        }
    }

    /// Narrowed to the enclosures that the graph has of its written ends.
    pub(super) fn with_tight_ends(mut self, graph: &Graph) -> Self {
        let [lower, upper] = self.written.map(|end| end.and_then(|end| graph.value(end)));
        if self.inner.is_empty() {
            return self;
        }
        if let Some(lower) = lower {
            self.outer.lo = self.outer.lo.max(lower.lo);
            self.inner.lo = self.inner.lo.min(lower.hi);
        }
        if let Some(upper) = upper {
            self.outer.hi = self.outer.hi.min(upper.hi);
            self.inner.hi = self.inner.hi.max(upper.lo);
        }
        self
    }

    /// Whether its ends are uncertain by more than rounding.
    pub fn is_blurred(self) -> bool {
        self.ends()
            .into_iter()
            .flatten()
            .any(|end| end.width() > RELATIVE_ROUNDING * end.magnitude() + ABSOLUTE_ROUNDING)
    }

    /// A box that certainly holds a member, unless the range is empty: the inner point nearest to
    /// `wanted`, or else all of `outer`.
    pub fn member_near(self, wanted: f64) -> Interval {
        if self.inner.is_empty() {
            return self.outer;
        }
        Interval::point(wanted.max(self.inner.lo.max(f64::MIN)).min(self.inner.hi.min(f64::MAX)))
    }

    /// Enclosures of its lower and its upper end, where those are finite.
    pub fn ends(self) -> [Option<Interval>; 2] {
        let outer = self.outer;
        let inner = if self.inner.is_empty() { Interval::new(outer.hi, outer.lo) } else { self.inner };
        let lower = Interval::new(outer.lo, inner.lo);
        let upper = Interval::new(inner.hi, outer.hi);
        [(inner.lo > f64::NEG_INFINITY).then_some(lower), (inner.hi < f64::INFINITY).then_some(upper)]
    }
}
