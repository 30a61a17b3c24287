//! Searches with a simulated fast GPU, which takes the scheduler where a software adapter's speed does not.

use serde_json::Value;

use crate::program::{Folder, ROOT, assert_same_roots, available, number};

/// `None` if this machine cannot simulate one.
fn simulated_program(folder: &Folder) -> Option<String> {
    let program = format!("{ROOT}/scripts/simulate-gpu boxwood");
    available("a simulated GPU", folder.run(&format!("{program} devices")).out.contains("(hardware)"))
        .then_some(program)
}

fn gpu_share(result: &Value) -> f64 {
    number(&result["stats"]["gpu_boxes"]) / number(&result["stats"]["boxes"])
}

#[test]
fn a_fast_gpu_carries_each_kind_of_search() {
    let folder = Folder::new();
    let Some(program) = simulated_program(&folder) else { return };
    let waves = "variables x in [-150, 150]; y in [-150, 150];";
    folder.write("local.mbx", format!("{waves} minimize sin(x) + sin(y) + sin(x + y)/4;"));
    // As a ring it has a cycle, and so is not solved piece by piece.
    let link = "function link(a, b) return a*sin(sqrt(abs(a - b - 47))) + b*sin(sqrt(abs(b + a/2))); end";
    let ring = "sum(i = 1:6, link(x(i), x(i + 1))) + link(x(7), x(1))";
    folder.write("global.mbx", format!("variables x[7] in [-512, 512]; {link} minimize {ring};"));
    for problem in [
        "economy --set n=9",
        "puma6 --eps 0.03",
        "estimation --eps 5e-5",
        "stability --eps 0.001",
        "controller --eps 0.001",
        "global.mbx --no-boxes",
        "local.mbx --local",
    ] {
        let result = folder.run(&format!("{program} solve {problem} --device gpu --threads 1 --json")).json(0);
        assert!(gpu_share(&result) > 0.33, "{problem}: {}", result["stats"]);
    }
}

#[test]
fn a_stop_with_the_stack_on_the_device_loses_nothing() {
    let folder = Folder::new();
    let Some(program) = simulated_program(&folder) else { return };
    let problem = "solve griewank --set reach=400 --json";
    let whole = folder.run(&format!("boxwood {problem} --device cpu")).json(0);

    // A thread may find a root before the device has had a box.
    let first = format!("{program} {problem} --device gpu --threads 1 --first -o first.json");
    let stopped = (0..30).map(|_| folder.run(&first).json(3)).find(|stopped| gpu_share(stopped) > 0.0).unwrap();
    assert!(stopped["counts"]["pending"].as_u64() > Some(0), "{}", stopped["counts"]);
    let often = "--checkpoint-every 0.005 -o rest.json";
    let resumed = folder.run(&format!("{program} {problem} --device gpu --resume first.json {often}")).json(0);
    assert_same_roots(&resumed, &whole);
}

#[test]
fn auto_brings_the_gpu_into_a_search_that_lasts() {
    let folder = Folder::new();
    let Some(program) = simulated_program(&folder) else { return };
    let short = folder.run(&format!("{program} solve puma8 --json")).json(0);
    assert_eq!(short["device"]["kind"], "cpu");

    let long = folder.run(&format!("{program} solve economy --set n=11 --threads 1 --json")).json(0);
    assert!(gpu_share(&long) > 0.0, "{}", long["stats"]);
    assert_eq!(long["counts"], serde_json::json!({"unique": 32}));
}
