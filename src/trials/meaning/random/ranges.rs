//! Random ranges, as text.

use super::terms::{fill, pick};
use crate::interval::oracle::Random;

/// Each `#` is a written interval.
const COMPUTED: [&str; 14] = [
    "-#",
    "0.1 + #",
    "# - 0.3",
    "# + #",
    "# - #",
    "#*#",
    "0.7*#",
    "#/3",
    "#/[1, 3]",
    "#^2",
    "abs(#)",
    "exp(#)",
    "sin(2*#)",
    "max(#, 0.1)",
];
const NAMED: [&str; 5] = ["c", "e(2)", "[2*inf(c), 2*sup(c)]", "[-sup(c^2), mid(c) + 3]", "[inf(c - e(2)), 4]"];
const UNCERTAIN: [&str; 8] = ["c + [0, 0.5]", "c + #", "<c, 0.1>", "<0, c>", "[c, c]", "[c - 1, 4]", "c*#", "2*c"];
const THIN: [&str; 4] = ["[0, 0]", "[0.1, 0.1]", "[1, 1.00000000000000000001]", "<0.3, 1e-20>"];
const HUGE: [&str; 7] =
    ["[0, 1e400]", "[-1e400, 1]", "[-1, oo]", "[-oo, oo]", "-[0.1, oo]", "2*[-oo, 1]", "[1e400, oo]"];
const EMPTY: [&str; 3] =
    ["[1, 0.99999999999999999999]", "[0.10000000000000000001, 0.1]", "-[1.00000000000000000001, 1]"];

pub fn written(random: &mut Random) -> String {
    let lo = pick(random, &["-2", "-1.5", "-1", "-1", "-0.7", "-0.1", "0", "0", "0.1"]);
    let hi = pick(random, &["0.3", "0.5", "1", "1", "1.7", "2", "2", "3"]);
    if random.below(6) == 0 { format!("<{lo}, {hi}>") } else { format!("[{lo}, {hi}]") }
}

/// Not empty, and within the doubles.
pub fn bounded(random: &mut Random, is_uncertain: bool) -> String {
    let pattern = match random.below(16) {
        0..=2 => pick(random, &COMPUTED),
        3 => pick(random, &NAMED),
        4 if random.below(2) == 0 => pick(random, &THIN),
        5 => "<0, 0.1>",
        6..=10 if is_uncertain => pick(random, &UNCERTAIN),
        _ => "#",
    };
    fill(pattern, || written(random))
}

pub fn any(random: &mut Random, is_uncertain: bool) -> String {
    match random.below(48) {
        0..=3 => pick(random, &HUGE).to_owned(),
        4 => pick(random, &EMPTY).to_owned(),
        _ => bounded(random, is_uncertain),
    }
}
