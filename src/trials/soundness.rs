//! No planted solution is lost, and the checker accepts every proof.

use super::planted::{self, Planted};
use super::{bounded, seeds};
use crate::gpu::Device;
use crate::gpu::tests::adapters_for_test;
use crate::model::Model;
use crate::options::Options;
use crate::prove::Status;
use crate::report::Outcome;

/// A shorter search may end before a GPU gets any box.
const BOXES_BEFORE_A_GPU: u64 = 100;

fn trial(seed: u64, smooth: bool, options: &Options) -> Result<Outcome, String> {
    trial_of(seed, &planted::system(seed, smooth), options)
}

fn trial_of(seed: u64, planted: &Planted, options: &Options) -> Result<Outcome, String> {
    let model =
        Model::parse(&planted.text).map_err(|error| format!("seed {seed}, refused: {error}\n{}", planted.text))?;
    // A coarse `eps` keeps curves and regions to a few boxes; isolated solutions get the default.
    let is_square = model.problem.atoms().iter().filter(|atom| atom.is_equation()).count() >= planted.point.len();
    let widest = model.problem.domain().iter().map(|side| side.width()).fold(0.0, f64::max);
    let outcome = bounded(
        &model,
        &Options { eps: (!is_square && widest.is_finite()).then_some(widest / 4.0), ..options.clone() },
        1000,
    );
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

/// Returns how many had a proof to check, and the boxes that a GPU handled.
fn run(seeds: &[u64], device: Device) -> (usize, u64) {
    let (mut faults, mut proved, mut on_gpu) = (Vec::new(), 0, 0);
    for &seed in seeds {
        match trial(seed, seed % 4 == 0, &Options { device, ..Options::default() }) {
            Ok(outcome) => {
                (proved, on_gpu) =
                    (proved + usize::from(outcome.paving.proved() > 0), on_gpu + outcome.head.stats.gpu_boxes)
            }
            Err(fault) => {
                println!("{fault}");
                faults.push(seed);
            }
        }
    }
    println!("{device:?}, {} seeds: {proved} with proofs, {on_gpu} boxes on a GPU", seeds.len());
    assert!(faults.is_empty(), "seeds {faults:?}");
    (proved, on_gpu)
}

#[test]
fn planted_solutions_survive_on_the_cpu() {
    let seeds: Vec<u64> = seeds(1500).collect();
    let (proved, _) = run(&seeds, Device::Cpu);
    assert!(proved > seeds.len() / 4, "too few systems had a proof to check");
}

#[test]
fn planted_solutions_survive_as_people_write_them() {
    let options = Options { device: Device::Cpu, ..Options::default() };
    let is_proved = |&seed: &u64| {
        let outcome = trial_of(seed, &planted::system(seed, seed % 2 == 0).as_people_write(seed), &options);
        outcome.unwrap_or_else(|fault| panic!("{fault}")).paving.proved() > 0
    };
    assert!(seeds(300).filter(is_proved).count() > seeds(300).count() / 4);
}

/// Roots at zero, flat segments, tiny scales and cancellations that the checker finds hard.
#[test]
fn hard_proofs_are_confirmed() {
    for seed in [
        3361, 4372, 6196, 11893, 15104, 19822, 21489, 21793, 24657, 33056, 45230, 48752, 50144, 52087, 61725, 71734,
        75328, 86302,
    ] {
        trial(seed, seed % 4 == 0, &Options { device: Device::Cpu, ..Options::default() }).unwrap();
    }
}

#[test]
fn planted_solutions_survive_on_each_gpu() {
    let (_turn, adapters) = adapters_for_test();
    let on_the_cpu = Options { device: Device::Cpu, ..Options::default() };
    let lasts = |&seed: &u64| trial(seed, seed % 4 == 0, &on_the_cpu).unwrap().head.stats.boxes > BOXES_BEFORE_A_GPU;
    let seeds: Vec<u64> = seeds(160).filter(lasts).collect();
    for (number, _) in adapters {
        let (proved, on_gpu) = run(&seeds, Device::Adapter(number));
        assert!(proved > 0 && on_gpu > 0);
    }
}
