//! What can be told of a statement at a point.

use std::cmp::Ordering::{Equal, Less};

use super::number::Number;

/// Two numbers that share this many bits are close: far more than a double has.
const CLOSE_BITS: f64 = 72.0;

/// In this order, so that "and" is the least and "or" the greatest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Truth {
    False,
    Unknown,
    /// True, or false by much less than doubles can show.
    Close,
    True,
}

impl Truth {
    /// Of `left = right`, or another of the relations `< > ≤ ≥`.
    pub fn of(left: &Number, relation: char, right: &Number) -> Self {
        if left.is_undefined() || right.is_undefined() {
            return Self::False;
        }
        let excess = if matches!(relation, '>' | '≥') { right - left } else { left - right };
        let noise = left.size().min(right.size()).max(0.0) - CLOSE_BITS;
        match excess.sign() {
            Some(Equal) if matches!(relation, '<' | '>') => Self::False,
            Some(Equal) => Self::True,
            Some(Less) if relation != '=' => Self::True,
            _ if excess.size().max(excess.error()) < noise && (relation == '=' || !excess.is_exact()) => Self::Close,
            Some(_) => Self::False,
            None => Self::Unknown,
        }
    }
}
