//! Every kind of stop leaves a valid cover, from which the run can be finished.

use std::time::Duration;

use serde_json::Value;

use crate::program::{Folder, assert_same_roots, boxes, number, scatter, signal};

const WAVES: &str = "boxwood solve griewank --set reach=200 --device cpu";
/// In the folder `endless`, it cannot end before it is stopped.
const ENDLESS: &str = "exec boxwood solve m.mbx --eps 1e-9 --device cpu";

/// Two circles, every point of which is singular.
fn endless() -> Folder {
    Folder::with(
        "variables x1 in [-3, 3]; x2 in [-3, 3];
         constraints u = (x1^2 + x2^2 - 1)*(x1^2 + x2^2 - 4); u*atan(u) + u^4 = 0; end",
    )
}

fn whole() -> Value {
    Folder::new().run(&format!("{WAVES} --json")).json(0)
}

#[test]
fn each_limit_stops_a_run_that_can_be_resumed() {
    let (folder, whole) = (Folder::new(), whole());
    for (limit, reason) in [("--timeout 0", "timeout"), ("--max-memory 1k", "memory"), ("--first", "first")] {
        let stopped = folder.run(&format!("{WAVES} {limit} --json -o r.json")).json(3);
        assert_eq!((&stopped["status"], &stopped["stop"]), (&"stopped".into(), &reason.into()));
        assert!(reason != "first" || stopped["counts"]["unique"].as_u64() > Some(0));
        folder.run("boxwood check griewank --set reach=200 r.json").says(0, "Not checked");
        assert_same_roots(&folder.run(&format!("{WAVES} --resume r.json --json")).json(0), &whole);
    }
    if crate::program::available("a GPU adapter", folder.run("boxwood devices").out.contains("gpu:0")) {
        assert_same_roots(
            &folder.run(&format!("{} --resume r.json --json", WAVES.replace("cpu", "gpu"))).json(0),
            &whole,
        );
    }
    folder.run(&format!("{WAVES} --first --no-boxes -o n.json; {WAVES} --resume n.json")).says(2, "--no-boxes");
}

#[test]
fn a_signal_ends_the_run_with_a_cover() {
    for name in ["INT", "TERM", "USR1"] {
        let folder = endless();
        let mut child = folder.start(&format!("{ENDLESS} -o r.json --checkpoint-every 0"));
        assert!(folder.await_change("r.json", &mut child));
        signal(name, child.id());
        assert_eq!(child.wait().unwrap().code(), Some(3));
        let (result, cover) = (folder.json("r.json"), boxes(&folder.json("r.json"), &[]));
        let holds = |point: [f64; 2]| {
            cover.iter().any(|sides| sides.iter().zip(point).all(|([lo, hi], at)| (*lo..=*hi).contains(&at)))
        };
        assert!(
            result["stop"] == "interrupted"
                && [[1.0, 0.0], [0.0, -1.0], [-2.0, 0.0], [0.0, 2.0]].map(holds) == [true; 4]
        );
    }
}

#[test]
fn a_hundred_killed_runs_are_resumed_to_the_same_roots() {
    let (whole, mut state, mut kills) = (whole(), 1, 0);
    while kills < 100 {
        let folder = Folder::new();
        for attempt in 0.. {
            let (threads, resume) = (1 + scatter(&mut state, 2), if attempt > 0 { "--resume r.json" } else { "" });
            let mut child = folder
                .start(&format!("exec {WAVES} --threads {threads} {resume} -o r.json --checkpoint-every 0 >/dev/null"));
            folder.await_change("r.json", &mut child);
            std::thread::sleep(Duration::from_micros(scatter(&mut state, 20_000)));
            child.kill().unwrap();
            child.wait().unwrap();
            if folder.json("r.json")["status"] == "complete" {
                break;
            }
            kills += 1;
        }
        assert_same_roots(&folder.json("r.json"), &whole);
    }
}

#[test]
fn a_full_disk_leaves_the_old_file_whole() {
    let folder = Folder::new();
    folder.run(&format!("{WAVES} --timeout 0 -o r.json")).says(3, "pending");
    let before = folder.text("r.json");
    let ran = folder.run(&format!("ulimit -f 2; {WAVES} --resume r.json -o r.json --checkpoint-every 0 --json"));
    assert_same_roots(&ran.json(1), &whole());
    assert!(ran.err.contains("cannot write r.json") && ran.err.matches("no checkpoint").count() <= 1, "{}", ran.err);
    assert_eq!((folder.text("r.json"), folder.run("ls -A").out), (before, "r.json\n".to_owned()));
}

#[test]
fn a_path_that_cannot_be_written_is_reported_before_the_search() {
    let folder = endless();
    for (option, says) in [
        ("-o no/r.json", "folder"),
        ("-o r.txt", ".json, .csv or .cov"),
        ("--plot p.svg --axes x1,z", "x1, x2"),
        ("-o d.csv", "a folder"),
    ] {
        folder.run(&format!("mkdir -p d.csv; {ENDLESS} {option}")).says(2, says);
    }
}

#[test]
fn an_endless_search_stops_at_the_memory_limit_with_advice() {
    endless().run(&format!("{ENDLESS} --max-memory 2M")).says(3, "--max-memory 2M --eps 1e-8");
}

#[test]
fn other_kinds_are_resumed_too() {
    let folder = Folder::new();
    for (problem, options) in [("camel", "--local"), ("duopoly", ""), ("neuron", "")] {
        let whole = folder.run(&format!("boxwood solve {problem} {options} --json")).json(0);
        folder.run(&format!("boxwood solve {problem} {options} --timeout 0 -o r.csv")).says(3, "r.csv.checkpoint.json");
        assert_same_roots(
            &folder.run(&format!("boxwood solve {problem} --resume r.csv.checkpoint.json --json")).json(0),
            &whole,
        );
    }
    folder.write("m.mbx", "variables x in [0, 3]; y in [0, 3]; maximize 5 - abs(x - y) - (x - 1)^2 - abs(x*y - 1);");
    let finer = folder.run("boxwood solve m.mbx --rel-gap 0.5 -o r.json >/dev/null; boxwood solve m.mbx --resume r.json --rel-gap 1e-6 --json").json(0);
    assert!(
        (5.0 - 1e-5..=5.0).contains(&number(&finer["objective"][0]))
            && (5.0..5.0 + 1e-5).contains(&number(&finer["objective"][1])),
        "{finer}"
    );
    folder.run("boxwood solve m.mbx --resume r.json --local").says(2, "cannot change");
}

#[test]
fn progress_shows_on_a_terminal_only_and_a_closed_pipe_is_no_error() {
    let (folder, line) = (endless(), format!("{ENDLESS} --no-boxes --timeout 1"));
    assert_eq!(folder.run(&line).err, "");
    if cfg!(target_os = "linux") {
        let shown = folder.run(&format!("TERM=xterm NO_COLOR=1 script -qec '{line}' /dev/null"));
        assert!(shown.out.contains("boxes/s") && !shown.out.contains('\x1b'), "{shown:?}");
    }
    let closed = folder.run(&format!("({WAVES} --json; echo status $? >&2) | true"));
    assert_eq!(closed.err, "status 0\n");
}
