//! Seeded trials of the whole solver. Each runs a quick slice; docs/guarantees.md has the long runs.

mod everyday;
mod fuzz;
mod meaning;
pub mod optima;
pub mod planted;
mod soundness;

/// The seeds to try: `BOXWOOD_SEEDS=from..to`, or else the first `quick`.
pub fn seeds(quick: u64) -> std::ops::Range<u64> {
    std::env::var("BOXWOOD_SEEDS").map_or(0..quick, |text| {
        let (from, to) = text.split_once("..").expect("BOXWOOD_SEEDS is FROM..TO");
        from.parse().unwrap()..to.parse().unwrap()
    })
}

/// A search on one thread, stopped after about so many boxes.
pub fn bounded(model: &crate::Model, options: &crate::Options, boxes: u64) -> crate::Outcome {
    use std::ops::ControlFlow::{Break, Continue};
    let options = crate::Options { threads: Some(1), ..options.clone() };
    crate::solve_with(model, &options, |progress| if progress.boxes > boxes { Break(()) } else { Continue(()) })
        .unwrap()
}
