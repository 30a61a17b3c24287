//! Nouns and numbers, as messages and pictures spell them.

use crate::goal::Kind;
use crate::report::outcome::{Outcome, Sense};

pub struct Noun {
    pub one: &'static str,
    pub many: &'static str,
}

/// What the boxes enclose.
pub fn noun(outcome: &Outcome) -> Noun {
    let maximize = outcome.head.senses.first() == Some(&Sense::Maximize);
    match outcome.head.kind {
        Kind::System => Noun { one: "solution", many: "solutions" },
        Kind::Optimum => Noun { one: "optimiser", many: "optimisers" },
        Kind::Local if maximize => Noun { one: "local maximiser", many: "local maximisers" },
        Kind::Local => Noun { one: "local minimiser", many: "local minimisers" },
        Kind::Pareto => Noun { one: "Pareto point", many: "Pareto points" },
        Kind::Nash => Noun { one: "equilibrium", many: "equilibria" },
        Kind::Strong => Noun { one: "strong equilibrium", many: "strong equilibria" },
    }
}

/// With its digits in groups of three.
pub fn grouped(count: u64) -> String {
    if count < 1000 { count.to_string() } else { format!("{},{:03}", grouped(count / 1000), count % 1000) }
}

pub fn counted(count: u64, one: &str, many: &str) -> String {
    format!("{} {}", grouped(count), if count == 1 { one } else { many })
}
