//! Nouns and numbers, as messages and pictures spell them.

use crate::goal::Kind;
use crate::report::outcome::{Outcome, Sense};

/// What the boxes enclose: one, and many.
pub fn nouns(outcome: &Outcome) -> [&'static str; 2] {
    let maximize = outcome.head.senses.first() == Some(&Sense::Maximize);
    match outcome.head.kind {
        Kind::System => ["solution", "solutions"],
        Kind::Optimum => ["optimiser", "optimisers"],
        Kind::Local if maximize => ["local maximiser", "local maximisers"],
        Kind::Local => ["local minimiser", "local minimisers"],
        Kind::Pareto => ["Pareto point", "Pareto points"],
        Kind::Nash => ["equilibrium", "equilibria"],
        Kind::Strong => ["strong equilibrium", "strong equilibria"],
    }
}

/// With its digits in groups of three.
pub fn grouped(count: u64) -> String {
    if count < 1000 { count.to_string() } else { format!("{},{:03}", grouped(count / 1000), count % 1000) }
}

pub fn counted(count: u64, one: &str, many: &str) -> String {
    format!("{} {}", grouped(count), if count == 1 { one } else { many })
}
