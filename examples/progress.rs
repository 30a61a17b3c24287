//! Follows a search, and cancels it after a hundred thousand proofs.

use std::ops::ControlFlow;

use boxwood::{Model, Options, Status};

fn main() -> Result<(), boxwood::Error> {
    let model = Model::parse(include_str!("../problems/griewank.mbx"))?;
    let outcome = boxwood::solve_with(&model, &Options::default(), |progress| {
        eprint!("\r{:.0}% done", 100.0 * progress.done);
        if progress.proved < 100_000 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    })?;
    println!(
        "\r{} roots proved, {} boxes still to search",
        outcome.count(Status::Unique),
        outcome.count(Status::Pending)
    );
    Ok(())
}
