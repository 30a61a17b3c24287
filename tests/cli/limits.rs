//! The limits hold in every phase, on models that are large in each direction.
//!
//! Nothing here is timed. A stop is prompt if the process ends within an allowance of processor time, which
//! other load does not use up, and which is far less than these models take to prepare.

use std::process::Child;
use std::time::Duration;

use crate::program::{Folder, Ran, assert_same_roots, signal};

const MIB: u64 = 1 << 20;

fn joined(count: usize, part: impl Fn(usize) -> String) -> String {
    (1..=count).map(part).collect()
}

/// Each with the direction in which it is large.
fn large_models() -> Vec<(&'static str, String)> {
    let plane = "variables x in [-2, 2]; y in [-2, 2];";
    let space = |n: usize| format!("constants n = {n}; variables x[n] in [-2, 2];");
    let calls = joined(18, |k| format!("function f{k}(a) return f{0}(f{0}(a)); end ", k - 1));
    let objectives = joined(20_000, |i| format!("minimize (x - sin({i}))^2 + (y - cos({i}))^2;"));
    let players = joined(3000, |i| format!("player x({i}) minimize (x({i}) - cos(x({})))^2;", i % 3000 + 1));
    vec![
        ("terms", format!("{plane} minimize sum(i = 1:500000, (x*i - y)^2/i);")),
        ("variables", space(100_000) + "minimize sum(i = 2:n, 100*(x(i) - x(i-1)^2)^2 + (1 - x(i))^2);"),
        ("constraints", format!("{plane} constraints for i = 1:400000; cos(i)*x + sin(i)*y^2 <= 1; end end")),
        ("jacobian", space(700) + "constraints for i = 1:n; sum(j = 1:n, sin(x(j))/(i + j)) = x(i); end end"),
        ("hessian", space(500) + "minimize sum(i = 1:n, sum(j = 1:i, cos(x(i)*x(j))));"),
        ("diff", space(300) + "constraints diff(sum(i = 1:n, sum(j = 1:n, sin(x(i)*x(j) + i))), x) = 0; end"),
        ("matrices", "variables A[120][120] in [-1, 1]; constraints A*A = A'; end".to_owned()),
        ("depth", format!("{plane} function f0(a) return sin(a) + a/2; end {calls} constraints f18(x) = y; end")),
        (
            "quantifiers",
            format!("{plane} constraints for i = 1:50000; forall t in [0, 1]: x*t + sin(i*t) <= y; end end"),
        ),
        ("alternatives", space(5000) + "constraints atleast 9: for i = 1:n; x(i)^2 <= 1/i; end end end"),
        ("objectives", format!("{plane} {objectives}")),
        ("players", space(3000) + &players),
        ("series", format!("{plane} minimize sum(i = 1:40000, (sin(x*i/9 + y)*exp(y/i) - cos(i))^2);")),
        ("chain", space(20_000) + "minimize sum(i = 2:n, x(i)*sin(i*x(i - 1)) + cos(9*x(i)));"),
    ]
}

/// Griewank's function, whose Hessian is dense.
fn griewank(n: usize) -> String {
    let product = joined(n, |i| format!("*cos(x({i})/sqrt({i}))"));
    format!("variables x[{n}] in [-600, 600]; minimize 1 + x'*x/4000 - 1{product};")
}

fn long_text() -> String {
    format!("variables x in [-1, 1]; constraints 0{} = 1; end", joined(1_000_000, |i| format!(" + sin({i}*x)")))
}

/// The most memory that the process has had, as long as it is running.
fn peak_bytes(child: &Child) -> Option<u64> {
    let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).ok()?;
    let kibibytes: u64 = status.split_once("VmHWM:")?.1.split_whitespace().next()?.parse().ok()?;
    Some(kibibytes << 10)
}

fn start(folder: &Folder, seconds: u32, options: &str) -> Child {
    let solve = "boxwood solve m.mbx --device cpu --threads 1 -o r.json";
    folder.start(&format!("rm -f r.json; ulimit -t {seconds}; exec {solve} {options} >/dev/null"))
}

/// With the most memory that it had.
fn finish(child: Child) -> (Ran, u64) {
    let mut peak = 0;
    while let Some(bytes) = peak_bytes(&child) {
        peak = bytes;
        std::thread::sleep(Duration::from_millis(2));
    }
    (child.wait_with_output().unwrap().into(), peak)
}

#[track_caller]
fn assert_stopped(name: &str, folder: &Folder, ran: &Ran, reasons: &[&str]) {
    assert_eq!(ran.code, 3, "{name}: {ran:?}");
    let result = folder.json("r.json");
    assert!(reasons.iter().any(|&reason| result["stop"] == reason), "{name}: {}", result["stop"]);
    assert!(result["counts"]["pending"].as_u64() > Some(0), "{name}");
}

#[test]
fn the_time_limit_holds_in_each_phase() {
    for (name, text) in large_models() {
        let folder = Folder::with(&text);
        for seconds in [0, 3] {
            let (ran, _) = finish(start(&folder, seconds + 3, &format!("--timeout {seconds}")));
            // With no time at all, a long text may not even be parsed.
            if seconds > 0 || !ran.err.contains("too early for any result") {
                assert_stopped(name, &folder, &ran, &["timeout", "memory"]);
            }
        }
    }
    let (ran, _) = finish(start(&Folder::with(&long_text()), 3, "--timeout 0"));
    ran.says(1, "the run was stopped while m.mbx was being read");
}

#[test]
fn the_memory_limit_holds_in_each_phase() {
    for (name, text) in large_models() {
        let folder = Folder::with(&text);
        for limit in [50 * MIB, 400 * MIB] {
            let (ran, peak) = finish(start(&folder, 60, &format!("--max-memory {limit} --timeout 6")));
            assert_stopped(name, &folder, &ran, &["memory", "timeout"]);
            // The program's code, and what the allocator loses between blocks, are not counted.
            assert!(peak < limit + limit / 4 + 30 * MIB, "{name} took {} MiB of {}", peak / MIB, limit / MIB);
        }
    }
    let (ran, peak) = finish(start(&Folder::with(&long_text()), 60, "--max-memory 100M"));
    ran.says(1, "out of memory while m.mbx was being read");
    assert!(peak < 150 * MIB);
}

#[test]
fn a_signal_is_heard_in_each_phase() {
    for (name, text) in large_models().into_iter().take(3) {
        let folder = Folder::with(&text);
        // The memory that it has taken says how far it has come: to the expansion, the simplification, the tapes.
        for reached in [40 * MIB, 250 * MIB, 500 * MIB] {
            let child = start(&folder, 60, "");
            while peak_bytes(&child).is_some_and(|peak| peak < reached) {
                std::thread::sleep(Duration::from_millis(1));
            }
            signal("INT", child.id());
            let (ran, _) = finish(child);
            assert_stopped(name, &folder, &ran, &["interrupted"]);
            assert_eq!(folder.json("r.json")["stats"]["boxes"], 0, "{name}");
        }
    }
}

#[test]
fn a_hessian_that_is_too_large_is_done_without() {
    let folder = Folder::with(&griewank(1000));
    for (options, limit) in [("", 500 * MIB), ("--max-memory 100M", 100 * MIB)] {
        let (ran, peak) = finish(start(&folder, 60, &format!("--timeout 4 {options}")));
        assert!([0, 3].contains(&ran.code) && peak < limit, "{} MiB: {ran:?}", peak / MIB);
        assert_ne!(folder.json("r.json")["stop"], "memory");
    }
}

#[test]
fn a_run_that_is_stopped_before_its_search_can_be_resumed_and_loses_nothing() {
    let terms = "1e-9*sum(i = 1:60000, x/(i + 3 + x))";
    for statement in [format!("constraints x^2 + {terms} = 2; end"), format!("maximize {terms} - (x - 1)^2;")] {
        let folder = Folder::with(&format!("variables x in [-2, 2]; {statement}"));
        let whole = folder.run("boxwood solve m.mbx --json -o whole.json").json(0);
        let stopped = folder.run("boxwood solve m.mbx --json --max-memory 1k -o r.json").json(3);
        assert!(stopped["stats"]["boxes"] == 0 && stopped["fingerprint"] == whole["fingerprint"]);
        folder.run("boxwood check m.mbx r.json && boxwood plot r.json -o r.svg").says(0, "Not checked");
        assert_same_roots(&folder.run("boxwood solve m.mbx --json --resume r.json").json(0), &whole);
        let kept = folder.run("boxwood solve m.mbx --json --resume whole.json --max-memory 1k").json(0);
        assert!(["boxes", "feasible", "verdict"].iter().all(|&field| kept[field] == whole[field]), "{kept}");
    }
}

#[test]
fn running_out_of_memory_is_an_error() {
    let (_, text) = large_models().swap_remove(0);
    let folder = Folder::with(&text);
    for kibibytes in [60_000, 150_000, 300_000, 600_000] {
        let ran = folder.run(&format!("ulimit -v {kibibytes}; boxwood solve m.mbx"));
        assert!(ran.code == 1 && ran.err.starts_with("error: ") && !ran.err.contains("a fault"), "{ran:?}");
    }
    folder.run("ulimit -v 600000; boxwood solve m.mbx --threads 1").says(1, "out of memory");
}

#[test]
fn a_search_stops_with_a_result_before_its_address_space_runs_out() {
    let folder = Folder::with("variables x[30] in [-1, 1]; constraints x'*x <= 1; end");
    let ran = folder.run("ulimit -v 500000; boxwood solve m.mbx --eps 1e-9 --max-memory 8G --threads 1");
    ran.says(3, "Stopped at the memory limit");
}

#[test]
fn a_model_past_the_size_limit_is_refused_without_the_memory_to_expand_it() {
    let folder = Folder::with("variables x in [0, 1]; minimize sum(i = 1:5000, sum(j = 1:i, (x - i*j)^2));");
    folder.run("boxwood solve m.mbx --max-memory 1k").says(2, "exceeds the limit");
}

#[test]
fn exact_algebra_gives_up_where_it_would_take_long() {
    for (domain, constraints, boxes) in [
        ("[0, 10]", "sum(i = 1:100000, x/(i^2 + 1)) = 1;", 1),
        ("[0, 1]", "sum(i = 1:5000, 1/(x + i)) = 9; sum(i = 1:5000, i/(x + i)) = 4990;", 0),
        ("[0, 1e-5]", "sum(i = 1:40000, sin(i*x)/(i^2 + 1)) = 5e-5;", 1),
    ] {
        let folder = Folder::with(&format!("variables x in {domain}; constraints {constraints} end"));
        let (ran, peak) = finish(start(&folder, 20, ""));
        assert!(ran.code == 0 && peak < 600 * MIB, "{constraints}: {ran:?}, {peak} bytes");
        assert_eq!(folder.json("r.json")["boxes"].as_array().unwrap().len(), boxes, "{constraints}");
    }
}
