//! What a GPU takes for a model's own kernels: to compile them, and to run a round on boxes from the real search.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::{KernelTime, Round, Spread, repeated};
use crate::gpu::{Adapter, Cutoffs, Engine, Kernels, Offload, Orders, Records, Trouble};
use crate::interval::Interval;

/// A round grows until it has this many boxes or takes this long. To find them, the search runs so many at most.
const MOST_BOXES: usize = 1 << 20;
const LONGEST_ROUND: Duration = Duration::from_millis(50);
const MOST_ROUNDS: usize = 400;

/// An engine, and the seconds that it took to compile with no cache.
pub fn compile_cold(adapter: &Adapter, offload: &Offload<'_>, repeats: u8) -> Result<(Engine, Spread), Trouble> {
    let context = adapter.context()?;
    let kernels = Kernels::new(offload).ok_or("the model is too large for it")?;
    let mut engines = repeated(repeats, || Engine::cold(Arc::clone(&context), kernels.clone()))?;
    let seconds = Spread::of(engines.iter().map(|engine| engine.ready_after.as_secs_f64()));
    Ok((engines.swap_remove(0), seconds))
}

/// `domain` has the sides of the variables and the costs.
pub fn time_a_round(engine: &mut Engine, domain: &[Interval], repeats: u8) -> Result<Round, Trouble> {
    let most = engine.make_room(MOST_BOXES);
    let mut boxes = widest_level(engine, domain, most)?;
    // Too few would show the device's latency, and not its throughput.
    while boxes.len() < most && engine.time(&mut boxes)?.of_all_kernels() < LONGEST_ROUND {
        boxes.append(&boxes.clone());
        boxes.split_off(boxes.len().min(most));
    }
    let timings = repeated(repeats, || engine.time(&mut boxes))?;
    let rates = timings.iter().map(|timing| boxes.len() as f64 / timing.of_all_kernels().as_secs_f64().max(1e-9));
    let kernels = timings[0].kernels.iter().enumerate().map(|(place, &(name, _))| KernelTime {
        name: name.to_owned(),
        seconds: Spread::of(timings.iter().map(|timing| timing.kernels[place].1.as_secs_f64())),
    });
    Ok(Round { boxes: boxes.len(), boxes_per_second: Spread::of(rates), kernels: kernels.collect() })
}

/// The most boxes that a breadth-first search has at one depth, up to `most`.
fn widest_level(engine: &mut Engine, domain: &[Interval], most: usize) -> Result<Records, Trouble> {
    let mut widest = Records::new(engine.kernels.sides());
    widest.push(0, domain.iter().chain(&engine.kernels.own_sides).copied());
    engine.push(&mut widest);
    for _ in 0..MOST_ROUNDS {
        let start = Instant::now();
        let flight = engine.start(&Orders { rounds: 1, lanes: most, sampling: 0.0, cutoffs: &Cutoffs::default() })?;
        engine.finish(flight)?;
        let is_long = start.elapsed() > LONGEST_ROUND;
        if engine.waiting() > widest.len() {
            let fetch = engine.fetch(0)?;
            widest = engine.receive(fetch)?.stack;
        }
        if is_long || engine.waiting() == 0 || widest.len() >= most {
            break;
        }
    }
    widest.split_off(widest.len().min(most));
    Ok(widest)
}
