//! No planted solution is lost, and the checker accepts every proof.

use super::{bounded, planted, seeds};
use crate::gpu::Device;
use crate::gpu::tests::adapters_for_test;
use crate::model::Model;
use crate::options::Options;
use crate::prove::Status;
use crate::report::Outcome;

fn trial(seed: u64, smooth: bool, options: &Options) -> Result<Outcome, String> {
    let planted = planted::system(seed, smooth);
    let model =
        Model::parse(&planted.text).map_err(|error| format!("seed {seed}, refused: {error}\n{}", planted.text))?;
    // A coarse `eps` keeps curves and regions to a few boxes; isolated solutions get the default.
    let is_square = model.problem.atoms().iter().filter(|atom| atom.is_equation()).count() >= planted.point.len();
    let widest = model.problem.domain().iter().map(|side| side.width()).fold(0.0, f64::max);
    let outcome = bounded(&model, &Options { eps: (!is_square).then_some(widest / 4.0), ..options.clone() }, 1000);
    let holders: Vec<Status> =
        outcome.paving.iter().filter(|(_, sides)| planted.is_in(sides)).map(|(claim, _)| claim.status()).collect();
    let fault = match holders.iter().filter(|status| status.is_root()).count() {
        _ if holders.is_empty() => Some("lost".to_owned()),
        2.. => Some("reported twice".to_owned()),
        _ => outcome
            .warnings
            .first()
            .cloned()
            .or_else(|| crate::check::verify(&model, &outcome).err().map(|error| error.to_string())),
    };
    fault.map_or(Ok(outcome), |fault| Err(format!("seed {seed}, {:?}: {fault}\n{}", planted.point, planted.text)))
}

/// Returns the boxes that a GPU handled.
fn run(seeds: std::ops::Range<u64>, device: Device) -> u64 {
    let (mut faults, mut proved, mut on_gpu) = (Vec::new(), 0, 0);
    for seed in seeds.clone() {
        match trial(seed, seed % 4 == 0, &Options { device, ..Options::default() }) {
            Ok(outcome) => {
                (proved, on_gpu) =
                    (proved + u64::from(outcome.paving.proved() > 0), on_gpu + outcome.head.stats.gpu_boxes)
            }
            Err(fault) => {
                println!("{fault}");
                faults.push(seed);
            }
        }
    }
    println!("{device:?}, seeds {seeds:?}: {proved} with proofs, {} faults, {on_gpu} boxes on a GPU", faults.len());
    assert!(faults.is_empty(), "seeds {faults:?}");
    assert!(proved > (seeds.end - seeds.start) / 4, "too few systems had a proof to check");
    on_gpu
}

#[test]
fn planted_solutions_survive_on_the_cpu() {
    run(seeds(1500), Device::Cpu);
}

/// Roots at zero, flat segments, tiny scales and cancellations that the checker finds hard.
#[test]
fn hard_proofs_are_confirmed() {
    for seed in [
        3361, 4372, 6196, 11893, 15104, 19822, 21489, 21793, 24657, 45230, 48752, 50144, 52087, 61725, 71734, 75328,
        86302,
    ] {
        trial(seed, seed % 4 == 0, &Options { device: Device::Cpu, ..Options::default() }).unwrap();
    }
}

#[test]
fn planted_solutions_survive_on_each_gpu() {
    let (_turn, adapters) = adapters_for_test();
    for (number, _) in adapters {
        assert!(run(seeds(8), Device::Adapter(number)) > 0);
    }
}
