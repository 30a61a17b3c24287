//! How far from the origin a box lies.

use crate::interval::simd::Portable;
use crate::interval::{Interval, Real};

/// A domain is wide if it reaches this many times as far as its nearest point, or as one; and endless from the second on.
const WIDE: f64 = 1e3;
const ENDLESS: f64 = 1e15;

/// The first shells are one power of ten each, and the others so many.
const FINE_SHELLS: usize = 16;
const POWERS_PER_COARSE_SHELL: usize = 20;
pub const SHELLS: usize = FINE_SHELLS + 300 / POWERS_PER_COARSE_SHELL;

pub fn is_wide(domain: Interval) -> bool {
    domain.magnitude() > WIDE * domain.mignitude().max(1.0)
}

/// Whether it has no bound, or one that only stands for that.
pub fn is_endless(domain: Interval) -> bool {
    domain.magnitude() >= (ENDLESS * domain.mignitude().max(1.0)).min(Portable::LIMIT)
}

/// Zero for sizes below ten.
pub fn shell_of(size: f64) -> usize {
    if size < 10.0 {
        return 0;
    }
    let power = size.log10() as usize;
    if power < FINE_SHELLS {
        power
    } else {
        (FINE_SHELLS + (power - FINE_SHELLS) / POWERS_PER_COARSE_SHELL).min(SHELLS - 1)
    }
}

/// About the least size in that shell.
pub fn start_of(shell: usize) -> f64 {
    let power = if shell < FINE_SHELLS { shell } else { FINE_SHELLS + (shell - FINE_SHELLS) * POWERS_PER_COARSE_SHELL };
    format!("1e{power}").parse().unwrap_or(f64::MAX)
}
