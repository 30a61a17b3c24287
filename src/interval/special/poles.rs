//! The gamma function and its relatives have poles at zero and the negative integers. This cuts an interval at those.

use crate::interval::Arithmetic;
use crate::interval::scalar::Interval;

/// Nothing is said of an interval with more poles, or of one that reaches further to the left.
const MOST_POLES: f64 = 4.0;
const LEFTMOST: f64 = -1e9;

/// An interval with no pole inside. Its ends may be poles, but it is not a pole alone.
#[derive(Clone, Copy)]
pub struct Piece {
    pub span: Interval,
    /// The nearest pole at or below its lower end.
    pub pole: f64,
}

pub fn are_in(x: Interval) -> bool {
    x.lo.ceil() <= x.hi.min(0.0)
}

pub fn is_pole(x: f64) -> bool {
    x <= 0.0 && x.floor() == x
}

/// They hold every member of `x` that is no pole. `None` if they are too many.
pub fn pieces(x: Interval) -> Option<impl Iterator<Item = Piece>> {
    let first = x.lo.floor().min(0.0);
    let last = x.hi.floor().min(0.0);
    if first < LEFTMOST || last - first > MOST_POLES {
        return None;
    }
    let piece = move |pole: f64| {
        let end = if pole < 0.0 { pole + 1.0 } else { f64::INFINITY };
        Piece { span: x.meet(Interval::new(pole, end)), pole }
    };
    let all = (first as i32..=last as i32).map(f64::from).map(piece);
    Some(all.filter(|Piece { span, .. }| span.lo < span.hi || !is_pole(span.lo)))
}

pub fn range(x: Interval, on_piece: impl Fn(Piece) -> Interval) -> Interval {
    match pieces(x) {
        Some(pieces) => pieces.map(on_piece).fold(Interval::EMPTY, Interval::union),
        None if x.lo == x.hi && is_pole(x.lo) => Interval::EMPTY,
        None => Interval::ENTIRE,
    }
}
