//! A device that misbehaves costs one warning, and no solution.

use std::cell::OnceCell;
use std::collections::BTreeSet;
use std::f64::consts::PI;
use std::ops::ControlFlow;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::adapters_for_test;
use super::dive::{Programs, engine_of, kernels_of};
use crate::gpu::adapter::Adapter;
use crate::gpu::buffers::Dispatch;
use crate::gpu::connection::Connection;
use crate::gpu::device::Device;
use crate::gpu::engine::{Engine, Orders};
use crate::gpu::kernels::{Kernels, PRELUDE, Size};
use crate::gpu::offload::Cutoffs;
use crate::gpu::records::Records;
use crate::gpu::self_test;
use crate::gpu::trouble::Trouble;
use crate::interval::Interval;
use crate::model::Model;
use crate::options::Options;
use crate::prove::Status;
use crate::report::Outcome;
use crate::solve::Progress;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    SelfTest,
    BadShader,
    SlowShader,
    Lost,
    OutOfMemory,
    Panic,
    /// The same, when it is asked for larger buffers.
    PanicOnGrowth,
    /// The last kernel of each round reaches none of its lanes.
    CutShort,
    /// A submission's kernels never run.
    Stale,
    /// The same, but only once the host has had some of its boxes back.
    StaleLater,
    /// A fetch after the first copies nothing, and leaves the host to read what that one brought.
    StaleFetch,
    /// A fetch never ends.
    HungFetch,
    /// A box is not written.
    Missing,
    /// Its verdicts are all that a box holds nothing.
    Discarding,
}

pub fn disturb_deadline(fault: Option<Fault>, deadline: Instant) -> Instant {
    if fault == Some(Fault::SlowShader) { Instant::now() } else { deadline }
}

pub fn disturbed_engine(fault: Option<Fault>, adapter: &Adapter, mut kernels: Kernels) -> Result<Engine, Trouble> {
    let spoils_it = matches!(fault, Some(Fault::Lost | Fault::BadShader | Fault::OutOfMemory));
    let context = if spoils_it { Arc::new(adapter.open()?) } else { adapter.context()? };
    match fault {
        Some(Fault::SelfTest) => {
            self_test::run(context.connection(), &PRELUDE.replace("a.xxyy * b.xyxy", "a.xxyy * b.xyxx"))?
        }
        Some(Fault::BadShader) => kernels.round[2].source += "?",
        Some(Fault::Discarding) => kernels.prelude = PRELUDE.replace("death, holds_nothing", "death, true").leak(),
        _ => {}
    }
    let mut engine = Engine::new(context, kernels)?;
    engine.fault = fault;
    Ok(engine)
}

pub fn disturb_round(
    fault: Option<Fault>,
    connection: &Connection,
    has_fetched: bool,
    mut round: Vec<Dispatch>,
) -> Vec<Dispatch> {
    match fault {
        Some(Fault::Lost) => connection.device.destroy(),
        Some(Fault::OutOfMemory) => _ = connection.readable(1 << 60),
        Some(Fault::Panic) => panic!("injected"),
        Some(Fault::Stale) => round.clear(),
        Some(Fault::StaleLater) if has_fetched => round.clear(),
        Some(Fault::CutShort) => round.last_mut().unwrap().size = Size::Fixed(0),
        _ => {}
    }
    round
}

pub fn disturb_growth(fault: Option<Fault>) {
    assert!(fault != Some(Fault::PanicOnGrowth), "injected");
}

/// Whether the wait has been in vain.
pub fn disturb_wait(fault: Option<Fault>, has_fetched: bool, patience: Duration) -> bool {
    let is_hung = fault == Some(Fault::HungFetch) && has_fetched;
    if is_hung {
        std::thread::sleep(patience);
    }
    is_hung
}

/// The words of a fetch are its records, between two stamps.
pub fn disturb_boxes(fault: Option<Fault>, words: &[u32], sides: usize) -> Vec<u32> {
    thread_local! {
        static FIRST_FETCH: OnceCell<Vec<u32>> = const { OnceCell::new() };
    }
    let mut words = words.to_vec();
    let length = words.len();
    if fault == Some(Fault::Missing) {
        words[length - 1 - Records::length_for(sides)..length - 1].fill(0);
    }
    if fault == Some(Fault::StaleFetch) {
        words = FIRST_FETCH.with(|first| first.get_or_init(|| words).clone());
        words.resize(length, 0);
    }
    words
}

/// The roots are the multiples of pi in each variable.
fn waves(reach: usize) -> String {
    format!(
        "variables x in [-{reach}, {reach}]; y in [-{reach}, {reach}]; constraints sin(x) + sin(y) = 0; sin(x) - 2*sin(y) = 0; end"
    )
}

/// Requires one warning that `says` so.
fn solved_with(fault: Fault, says: &str, text: &str, eps: Option<f64>) -> Outcome {
    let model = Model::parse(text).unwrap();
    let options = Options { device: Device::Gpu, fault: Some(fault), eps, threads: Some(1), ..Options::default() };
    let outcome = crate::solve(&model, &options).unwrap();
    assert!(
        matches!(outcome.warnings(), [warning] if warning.contains(says)),
        "{fault:?}: {:?}\n{text}",
        outcome.warnings()
    );
    assert!(outcome.is_complete());
    outcome
}

#[test]
fn each_fault_gives_one_warning_and_loses_nothing() {
    use Fault::*;
    let (_turn, adapters) = adapters_for_test();
    let faults = [
        (SelfTest, "failed the self-test"),
        (BadShader, "did not compile"),
        (Lost, "was dropped"),
        (OutOfMemory, "was dropped"),
        (Panic, "the driver failed"),
        (PanicOnGrowth, "the driver failed"),
        (CutShort, "did not account for every box"),
        (Stale, "stale"),
        (StaleLater, "stale"),
        (StaleFetch, "stale"),
        (Missing, "damaged"),
        (Discarding, "discarded a solution"),
        (SlowShader, "took too long"),
    ];
    for (fault, says) in faults.into_iter().filter(|_| !adapters.is_empty()) {
        let outcome = solved_with(fault, says, &waves(200), None);
        assert_eq!((outcome.count(Status::Unique), outcome.boxes().len()), (127 * 127, 127 * 127), "{fault:?}");
    }
}

#[test]
fn a_stop_does_not_wait_for_a_fetch_that_hangs_and_loses_nothing() {
    let (_turn, adapters) = adapters_for_test();
    if adapters.is_empty() {
        return;
    }
    let model = Model::parse(&waves(200)).unwrap();
    let options =
        Options { device: Device::Gpu, fault: Some(Fault::HungFetch), threads: Some(1), ..Options::default() };
    let mut joined = None;
    let stop_soon = |progress: &Progress| {
        let is_time = progress.gpu && joined.get_or_insert_with(Instant::now).elapsed() > Duration::from_secs(1);
        if is_time { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    };
    let outcome = crate::solve_with(&model, &options, stop_soon).unwrap();
    // A wait to the end of the host's patience would have given a warning.
    assert!(outcome.warnings().is_empty(), "{:?}", outcome.warnings());
    assert!(outcome.count(Status::Pending) > 0);
    let multiples_in = |side: Interval| (side.lo / PI - 1e-9).ceil() as i32..=(side.hi / PI + 1e-9).floor() as i32;
    let mut covered = BTreeSet::new();
    for (_, sides) in outcome.paving.iter() {
        covered.extend(multiples_in(sides[0]).flat_map(|x| multiples_in(sides[1]).map(move |y| (x, y))));
    }
    assert_eq!(covered.len(), 127 * 127);
}

#[test]
fn an_earlier_stack_does_not_pass_for_a_later_one() {
    let (_turn, adapters) = adapters_for_test();
    let model = Model::parse(&waves(200)).unwrap();
    for (_, adapter) in adapters.iter().take(1) {
        let mut engine = engine_of(adapter, kernels_of(&model, &Options::default(), Programs::Unrolled));
        engine.fault = Some(Fault::StaleFetch);
        // The round discards the upper box, which has no root. So the first fetch has an intact record for each place.
        let mut boxes = Records::new(2);
        boxes.push(0, model.problem.domain().into_iter());
        boxes.push(1, [Interval::new(1.0, 2.0); 2].into_iter());
        engine.push(&mut boxes);
        let fetch = engine.fetch(0).unwrap();
        assert_eq!(engine.receive(fetch).unwrap().stack.len(), 2);

        let flight = engine.start(&Orders { rounds: 1, lanes: 1, sampling: 0.0, cutoffs: &Cutoffs::default() });
        engine.finish(flight.unwrap()).unwrap();
        assert_eq!((engine.waiting(), engine.returned()), (1, 0));
        let fetch = engine.fetch(0).unwrap();
        assert!(engine.receive(fetch).is_err_and(|trouble| trouble.contains("stale")));
    }
}

#[test]
fn every_goal_survives_a_device_that_fails_in_mid_search() {
    let (_turn, adapters) = adapters_for_test();
    let in_a_square = |text: &str| format!("variables x in [-2, 2]; y in [-2, 2]; {text}");
    let covers = |outcome: &Outcome, point: [f64; 2]| {
        outcome.paving.iter().any(|(_, sides)| sides.iter().zip(point).all(|(side, x)| side.inflate(1e-12).contains(x)))
    };
    let shares = || (0..=200).map(|step| f64::from(step) / 200.0);
    let faults = [(Fault::StaleLater, "stale"), (Fault::Missing, "damaged")];
    for (fault, says) in faults.into_iter().filter(|_| !adapters.is_empty()) {
        // Nothing of the disc is lost, and nothing is listed twice.
        let disc = in_a_square("constraints forall t in [-4, 4]: x*cos(t) + y*sin(t) <= 1; end");
        let outcome = solved_with(fault, says, &disc, Some(0.002));
        let area = |status| {
            outcome
                .paving
                .having(move |own| own == status)
                .map(|sides| sides[0].width() * sides[1].width())
                .sum::<f64>()
        };
        let (inner, all) = (area(Status::Inner), area(Status::Inner) + area(Status::Possible));
        assert!(3.1 < inner && Interval::new(inner, all).contains(PI), "{inner} to {all}");

        let front = in_a_square("minimize x^2 + y^2; minimize (x - 1)^2 + (y - 1)^2;");
        let outcome = solved_with(fault, says, &front, Some(0.0005));
        assert!(shares().all(|share| covers(&outcome, [share, share])));

        let valley = in_a_square("minimize (x^2 + y^2 - 1)^2 + 3;");
        let outcome = solved_with(fault, says, &valley, Some(0.0005));
        let [least, most] = outcome.objective().unwrap();
        assert!(least <= 3.0 && 3.0 <= most);
        let lost: Vec<f64> =
            shares().filter(|share| !covers(&outcome, [(7.0 * share).cos(), (7.0 * share).sin()])).collect();
        assert!(lost.is_empty(), "{fault:?}: {lost:?} {:?} {}", outcome.objective(), outcome.paving.len());
    }
}
