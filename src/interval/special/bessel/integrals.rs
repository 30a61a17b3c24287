//! Orders zero and one away from the origin, by the trapezoidal rule.
//!
//! From 10.32.8, `K(n, z) = sqrt(pi / 2z) exp(-z) F(n, z)`, where `F` is a mean over all real `s` with the weight
//! `exp(-s^2) / sqrt(pi)`. With `u = s^2 / 2z`, `F(0)` is the mean of `(1 + u)^(-1/2)`, and `F(1)` that of `1 + 2u` times
//! the same. At `z = -ix` this gives `J + iY = sqrt(2 / (pi x)) exp(i (x - n pi/2 - pi/4)) F` (10.27.8).
//!
//! With the step `h`, the rule errs by at most `2 M / (exp(2 pi a / h) - 1)`, if the integrand is analytic for
//! `|Im s| <= a` and `M` bounds the integral of its size along each line there (Trefethen and Weideman, SIAM Review 56,
//! theorem 5.1). Here `h = a/8`, and `a` is 1, 2 or 3.
//!
//! `1 + u` is `(s - r)(s + r) / 2z`, with `|r| = sqrt(2x)`. One factor is at least `|r|` in size and the other at least
//! `|Im r| - a`, so `|1 + u| >= 0.09` for each `stride` below. The mean of `|1 + 2u|` is at most 2.5, and the weight
//! grows by `exp(a^2)`. So `M <= 8.4 exp(9)`, and the error is below 2.1e-17. The nodes that are left out add 1e-19.

use std::sync::LazyLock;

use crate::interval::Arithmetic;
use crate::interval::scalar::Interval;
use crate::interval::special::constants::{HALF, ONE, ROOT_OF_PI, number};

/// The least arguments for which the bound above holds.
pub const LEAST_FOR_MODIFIED: f64 = 1.0;
pub const LEAST_FOR_CYLINDERS: f64 = 2.0;

const ERROR: f64 = 2.5e-17;
const FINEST_STEP: f64 = 0.125;
/// A multiple of each stride.
const LAST_NODE: u32 = 54;

struct Node {
    square: Interval,
    /// Of `s` and `-s` together, with the finest step.
    weight: Interval,
}

/// The smallest terms come first.
static NODES: LazyLock<Vec<Node>> = LazyLock::new(|| {
    let node = |k: u32| {
        let square = number(f64::from(k) * FINEST_STEP).sqr();
        let count = number(if k == 0 { 1 } else { 2 });
        Node { square, weight: count * number(FINEST_STEP) * (-square).exp() / ROOT_OF_PI }
    };
    (0..=LAST_NODE).rev().map(node).collect()
});

/// Both `a`, and the step in units of the finest.
fn stride(x: f64) -> u32 {
    match x {
        ..6.0 => 1,
        ..12.0 => 2,
        _ => 3,
    }
}

/// The means of some functions of `s^2 / 2x`.
fn means<const N: usize>(x: f64, integrands: impl Fn(Interval) -> [Interval; N]) -> [Interval; N] {
    let stride = stride(x);
    let scale = HALF / number(x);
    let mut sums = [Interval::ZERO; N];
    for node in NODES.iter().step_by(stride as usize) {
        for (sum, value) in sums.iter_mut().zip(integrands(node.square * scale)) {
            *sum = *sum + node.weight * value;
        }
    }
    sums.map(|sum| (number(stride) * sum).inflate(ERROR))
}

/// `exp(x) K` of the orders zero and one.
pub fn scaled_modified(x: f64) -> [Interval; 2] {
    let both = means(x, |u| {
        let first = ONE / (ONE + u).sqrt();
        [first, (ONE + u + u) * first]
    });
    both.map(|mean| mean * Interval::HALF_PI.sqrt() / number(x).sqrt())
}

/// `[J, Y]` of the order zero or one.
pub fn cylinders(n: u16, x: f64) -> [Interval; 2] {
    let [p, q] = means(x, |v| {
        // With `u = iv`, the root of `1 + u` has this size squared, and this real part.
        let size = (ONE + v.sqr()).sqrt();
        let of_root = (HALF * (size + ONE)).sqrt();
        let real = of_root / size;
        let imaginary = -HALF * v / (of_root * size);
        if n == 0 { [real, imaginary] } else { [real - (v + v) * imaginary, imaginary + (v + v) * real] }
    });
    // `sqrt(2) exp(i (x - pi/4))`.
    let (sine, cosine) = (number(x).sin(), number(x).cos());
    let (along, across) = (cosine + sine, sine - cosine);
    let divisor = ROOT_OF_PI * number(x).sqrt();
    let real = (p * along - q * across) / divisor;
    let imaginary = (p * across + q * along) / divisor;
    if n == 0 { [real, imaginary] } else { [imaginary, -real] }
}
