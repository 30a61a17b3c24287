//! The numbers that several of the formulas need.

use crate::interval::scalar::Interval;

/// Stands for a value that overflows, and for the limit at a pole.
pub const HUGE: Interval = Interval::new(f64::MAX, f64::INFINITY);
pub const ONE: Interval = Interval::point(1.0);
pub const HALF: Interval = Interval::point(0.5);

/// Euler's constant.
pub const EULER: Interval = around(0.577_215_664_901_532_9);
pub const ROOT_OF_PI: Interval = around(1.772_453_850_905_516);

const fn around(nearest: f64) -> Interval {
    Interval::new(nearest.next_down(), nearest.next_up())
}

pub fn number(value: impl Into<f64>) -> Interval {
    Interval::point(value.into())
}

/// The Bernoulli numbers `B(2j)` from `j = 1` on, each with its `2j`. The series that have them err by less than their
/// first omitted term, and to its side. So the last is given as anything between zero and itself.
pub fn bernoulli_numbers() -> impl Iterator<Item = (u32, Interval)> {
    const FRACTIONS: [(i32, i32); 9] =
        [(1, 6), (-1, 30), (1, 42), (-1, 30), (5, 66), (-691, 2730), (7, 6), (-3617, 510), (43867, 798)];
    (1..).zip(FRACTIONS).map(|(j, (top, bottom))| {
        let share = if j as usize == FRACTIONS.len() { Interval::new(0.0, 1.0) } else { ONE };
        (2 * j, share * number(top) / number(bottom))
    })
}
