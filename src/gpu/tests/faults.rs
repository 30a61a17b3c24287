//! A device that misbehaves costs one warning, and no solution.

use std::sync::Arc;
use std::time::Instant;

use super::adapters_for_test;
use crate::gpu::adapter::Adapter;
use crate::gpu::buffers::{BufferBytes, Dispatch, Size};
use crate::gpu::connection::Connection;
use crate::gpu::device::Device;
use crate::gpu::engine::Engine;
use crate::gpu::kernels::{Kernels, PRELUDE};
use crate::gpu::layout::{LEDGER_WORDS, Plan, SAMPLES, record_length};
use crate::gpu::self_test;
use crate::gpu::trouble::Trouble;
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
    let context = if fault == Some(Fault::Lost) { Arc::new(adapter.open()?) } else { adapter.context()? };
    match fault {
        Some(Fault::SelfTest) => {
            self_test::run(context.connection(), &PRELUDE.replace("a.xxyy * b.xyxy", "a.xxyy * b.xyxx"))?
        }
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

pub fn disturb_round(fault: Option<Fault>, connection: &Connection, mut round: Vec<Dispatch>) -> Vec<Dispatch> {
    match fault {
        Some(Fault::Lost) => connection.device.destroy(),
        Some(Fault::OutOfMemory) => {
            _ = connection.buffers(BufferBytes { records: 1 << 60, heads: 16, cells: 16, readable: 16 });
        }
        Some(Fault::Panic) => panic!("injected"),
        Some(Fault::Stale) => round.clear(),
        Some(Fault::CutShort) => round.last_mut().unwrap().size = Size::Fixed(1),
        _ => {}
    }
    round
}

pub fn disturb_results(fault: Option<Fault>, words: &[u32], plan: &Plan) -> Vec<u32> {
    let mut words = words.to_vec();
    let length = record_length(plan.variables as usize);
    if fault == Some(Fault::Missing) {
        for record in [SAMPLES, SAMPLES + plan.capacity as usize - 1] {
            words[LEDGER_WORDS + record * length..][..length].fill(0);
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
    if adapters.is_empty() {
        return;
    }
    for (fault, says) in faults {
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
