//! A device that misbehaves costs one warning, and no solution.

use std::sync::Arc;
use std::time::Instant;

use super::adapters_for_test;
use crate::gpu::adapter::Adapter;
use crate::gpu::context::{Context, Dispatch, Size};
use crate::gpu::device::Device;
use crate::gpu::engine::Engine;
use crate::gpu::kernels::{Kernels, PRELUDE};
use crate::gpu::layout::{Ledger, Plan, SAMPLES, record_length};
use crate::gpu::{Trouble, self_test};
use crate::model::Model;
use crate::options::Options;
use crate::prove::Status;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    SelfTest,
    BadShader,
    SlowShader,
    Lost,
    OutOfMemory,
    Panic,
    /// The last kernel of each round reaches only some of its lanes.
    CutShort,
    /// A submission's kernels never run.
    Stale,
    /// A box is not written.
    Missing,
    /// Its verdicts are all "dead".
    Discarding,
    /// It passes the self-test, and then rounds to nearest. Nothing guards against that; tests must see it.
    Unstepped,
}

pub fn disturb_deadline(fault: Option<Fault>, deadline: Instant) -> Instant {
    if fault == Some(Fault::SlowShader) { Instant::now() } else { deadline }
}

pub fn disturbed_engine(fault: Option<Fault>, adapter: &Adapter, mut kernels: Kernels) -> Result<Engine, Trouble> {
    let context = if fault == Some(Fault::Lost) { Arc::new(Context::open(adapter)?) } else { adapter.context()? };
    match fault {
        Some(Fault::SelfTest) => self_test::run(&context, &PRELUDE.replace("a.xxyy * b.xyxy", "a.xxyy * b.xyxx"))?,
        Some(Fault::Unstepped) => {
            kernels.prelude = PRELUDE.replace("bits + vec2(-up.x, up.y)", "bits").replace("0x1p-23f", "0f").leak()
        }
        Some(Fault::BadShader) => kernels.propagation[0] += "?",
        Some(Fault::Discarding) => {
            kernels.propagation[0] = kernels.propagation[0].replace("    if v", "    if true || v")
        }
        _ => {}
    }
    let mut engine = Engine::new(context, kernels)?;
    engine.fault = fault;
    Ok(engine)
}

pub fn disturb_dispatches<'p>(
    fault: Option<Fault>,
    context: &Context,
    mut dispatches: Vec<Dispatch<'p>>,
) -> Vec<Dispatch<'p>> {
    match (fault, dispatches.last().map(|last| last.0)) {
        (Some(Fault::Lost), _) => context.device.destroy(),
        (Some(Fault::OutOfMemory), _) => _ = context.buffers(1 << 60, 16, 16, 16),
        (Some(Fault::Panic), _) => panic!("injected"),
        (Some(Fault::Stale), _) => dispatches.clear(),
        (Some(Fault::CutShort), Some(last)) => {
            dispatches.iter_mut().filter(|own| own.0 == last).for_each(|own| own.1 = Size::Fixed(1))
        }
        _ => {}
    }
    dispatches
}

pub fn disturb_results(fault: Option<Fault>, words: &[u32], plan: &Plan) -> Vec<u32> {
    let (mut words, length) = (words.to_vec(), record_length(plan.variables as usize));
    if fault == Some(Fault::Missing) {
        for record in [SAMPLES, SAMPLES + plan.capacity as usize - 1] {
            words[size_of::<Ledger>() / 4 + record * length..][..length].fill(0);
        }
    }
    words
}

#[test]
fn each_fault_gives_one_warning_and_loses_nothing() {
    use Fault::*;
    let (_turn, adapters) = adapters_for_test();
    // The roots are the multiples of pi in each variable: 31 times 31 of them.
    let model = Model::parse(
        "variables x in [-50, 50]; y in [-50, 50]; constraints sin(x) + sin(y) = 0; sin(x) - 2*sin(y) = 0; end",
    )
    .unwrap();
    let faults = [
        (SelfTest, "failed the self-test"),
        (BadShader, "did not compile"),
        (Lost, "was dropped"),
        (OutOfMemory, "was dropped"),
        (Panic, "the driver failed"),
        (CutShort, "did not account for every box"),
        (Stale, "stale"),
        (Missing, "damaged"),
        (Discarding, "discarded a solution"),
        (SlowShader, "took too long"),
    ];
    for (fault, says) in faults.into_iter().filter(|_| !adapters.is_empty()) {
        let outcome =
            crate::solve(&model, &Options { device: Device::Gpu, fault: Some(fault), ..Options::default() }).unwrap();
        assert!(
            matches!(outcome.warnings(), [warning] if warning.contains(says)),
            "{fault:?}: {:?}",
            outcome.warnings()
        );
        assert_eq!((outcome.count(Status::Unique), outcome.boxes().len()), (961, 961), "{fault:?}");
    }
}
