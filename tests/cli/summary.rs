//! The summary's table, the causes that it names, and the commands that it offers.

use std::time::Duration;

use crate::program::{Folder, Ran, signal};

/// A search that does not end for minutes, and stays small.
const ENDLESS: &str = "boxwood solve economy --set n=17 --device cpu --threads 1";

/// The line that a summary offers to paste.
#[track_caller]
fn next_command(ran: &Ran) -> &str {
    ran.out.lines().find(|line| line.starts_with("  boxwood ")).unwrap_or_else(|| panic!("{ran:?}")).trim()
}

fn rows<'r>(ran: &'r Ran, status: &str) -> Vec<Vec<&'r str>> {
    ran.out
        .lines()
        .filter(|line| line.starts_with(status))
        .map(|line| line.split_whitespace().skip(2).collect())
        .collect()
}

#[test]
fn each_solution_is_a_row_of_certain_digits() {
    let folder = Folder::with("variables x; y; outputs s = x^2/4; constraints x^2 = 2; sin(y)*x + 2*y = 0; end");
    let ran = folder.run("boxwood solve m.mbx");
    assert_eq!(rows(&ran, "unique"), [["-1.41421356237309", "0", "0.5"], ["1.41421356237309", "0", "0.5"]]);
    let poses = folder.run("boxwood solve puma8");
    assert!(rows(&poses, "unique").iter().map(Vec::len).eq([8; 16]), "{poses:?}");
}

#[test]
fn a_table_fits_its_lines() {
    let folder = Folder::with(
        "variables x[25] in [-9, 9]; constraints x(1)^2 = 2; for i = 2:25; x(i) = x(1)*sqrt(i)/3; end end",
    );
    let ran = folder.run("boxwood solve m.mbx");
    assert!(ran.out.lines().all(|line| line.len() <= 200), "{ran:?}");
    assert_eq!(rows(&ran, "unique").iter().map(Vec::len).sum::<usize>(), 50);
    folder.write("m.mbx", folder.text("m.mbx").replace("[-9, 9]", "[0, 9]"));
    folder.run("boxwood solve m.mbx").says(0, "\n  x(18)  = 2\n");
}

#[test]
fn a_weak_result_names_its_cause() {
    for (text, cause) in [
        ("variables x; spare in [0, 1]; constraints x^2 = 2; end", "`spare` has no effect on any constraint"),
        ("variables x in [-1, 1]; a in [0, 1]; b in [0, 1]; minimize x^2;", "`a` and `b` have no effect"),
        ("variables x in [-2, 2]; y in [-2, 2]; constraints x^2 + y^2 = 1; end", "one equation is missing"),
        ("variables x in [0, 2]; y in [0, 2]; constraints x + y = 1; 2*x + 2*y = 2; end", "follow from the others"),
        ("variables x in [0, 3]; constraints exp(x) = 2; sinh(x) = 0.75; end", "With 2 equations for 1 variable"),
        ("variables x in [-9, 9]; minimize cos(x);", "the optimisers are tied"),
        ("variables x; y in [0, 1]; minimize x + y;", "Give bounds to `x`,"),
        ("variables x in [0, ln(2)]; constraints sinh(x) = 0.75; end", "Move that edge"),
    ] {
        Folder::with(text).run("boxwood solve m.mbx --threads 1").says(0, cause);
    }
}

#[test]
fn the_next_command_can_be_pasted_and_helps() {
    for (text, options, gain) in [
        ("variables x in [-9, 9]; minimize cos(x);", "", "Exactly 4 local minimisers"),
        ("variables x in [0, 2]; minimize x; constraints sin(x^2) = 1; end", "", "The minimum is in"),
        (
            "variables x in [-9, 9]; constraints sin(x) = 0; end",
            "--first --threads 1 -o 'my r.json'",
            "Exactly 5 solutions",
        ),
        (
            "constants a; variables x in [0, 4]; constraints 1 + sin(x^2) = a; end",
            "--set 'a=(1 + 1)' --eps=1e-3",
            "eps 1e-5",
        ),
    ] {
        let folder = Folder::new();
        folder.write("it's mine.mbx", text);
        let weak = folder.run(&format!("boxwood solve \"it's mine.mbx\" {options}"));
        assert!(!weak.out.contains(gain), "{weak:?}");
        folder.run(next_command(&weak)).says(0, gain);
    }
    let folder = Folder::with("variables x in [-2, 2]; y in [-2, 2]; constraints x^2 + y^2 = 1; end");
    folder.write("m.svg", "mine");
    folder.run(next_command(&folder.run("boxwood solve m.mbx --no-boxes"))).says(0, "segment");
    assert!(folder.text("m-2.svg").starts_with("<svg") && folder.text("m.svg") == "mine");
}

#[test]
fn a_long_run_that_is_interrupted_saves_itself() {
    let folder = Folder::new();
    folder.write("economy.stopped.json", "mine");
    let child = folder.start(&format!("exec {ENDLESS}"));
    // The program's clock starts later than this one, by however long it takes to load.
    std::thread::sleep(Duration::from_secs(8));
    signal("INT", child.id());
    let ran: Ran = child.wait_with_output().unwrap().into();
    ran.says(3, "saved as economy-2.stopped.json");
    assert_eq!(folder.text("economy.stopped.json"), "mine");
    let boxes = || folder.json("economy-2.stopped.json")["stats"]["boxes"].as_u64().unwrap();
    let before = boxes();
    folder.run(&format!("{} --timeout 1", next_command(&ran))).says(3, "Stopped at the time limit");
    assert!(boxes() >= before && folder.json("economy-2.stopped.json")["stop"] == "timeout");
}

#[test]
fn a_run_that_ends_at_its_own_limit_leaves_no_file() {
    let folder = Folder::new();
    let ran = folder.run(&format!("{ENDLESS} --timeout 0.1"));
    assert!(next_command(&ran).ends_with("--timeout 0.1 -o economy.json"), "{ran:?}");
    assert_eq!(folder.run("ls").out, "");
}
