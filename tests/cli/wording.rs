//! No output says more than the JSON does.

use crate::program::{Folder, ROOT, boxes};

#[test]
fn a_segment_at_an_edge_is_never_shown_as_a_solution() {
    let folder = Folder::new();
    let model = format!("'{ROOT}/tests/cases/meaning/no-such-band.mbx'");
    let result = folder.run(&format!("boxwood solve {model} --json --plot p.svg --plot p.html")).json(0);
    assert!(result["segments_at_edge"].as_u64() > Some(0) && result["segments_at_edge"] == result["counts"]["segment"]);
    for more in ["", "--no-boxes"] {
        let summary = folder.run(&format!("boxwood solve {model} {more}")).out;
        assert!(summary.contains("perhaps outside") && !summary.contains("one solution"), "{summary}");
    }
    assert!(folder.text("p.svg").contains("segment at an edge (") && !folder.text("p.svg").contains("segment ("));
    assert!(folder.text("p.html").contains(r##""count":0,"name":"segment""##));
}

#[test]
fn segments_at_an_edge_are_counted_apart_with_or_without_their_boxes() {
    let folder = Folder::with("variables x in [-2, 2]; y in [-2, 2]; constraints x^2 + y^2 = 1; x + y <= 0.3; end");
    let listed = folder.run("boxwood solve m.mbx --json --threads 1 --eps 0.002").json(0);
    let at_edge = listed["boxes"].as_array().unwrap().iter().filter(|entry| entry["at_edge"] == true).count();
    let inside = boxes(&listed, &["segment"]).len() - at_edge;
    assert!(at_edge > 0 && inside > 0 && listed["segments_at_edge"] == at_edge);
    for more in ["", "--no-boxes"] {
        let ran = folder.run(&format!("boxwood solve m.mbx --threads 1 --eps 0.002 {more}"));
        ran.says(0, &format!(" {inside} segment: one solution"));
        ran.says(0, &format!(" {at_edge} segment at an edge: one root"));
    }
}

#[test]
fn what_holds_for_every_value_is_rounded_inward() {
    let region = Folder::with("variables x in [0.123456, 2.718281]; constraints x >= 0; end");
    region.run("boxwood solve m.mbx").says(0, "inner 1     [0.1235, 2.718]\n");
    let line = Folder::with("variables x in [-9, 9]; y in [0.125, 0.87890625]; constraints x = 0.01*y; end");
    line.run("boxwood solve m.mbx --eps 0.001").says(0, "  [0.125, 0.8789], a parameter\n");
}

#[test]
fn an_optimum_is_stated_with_its_conditions() {
    let unproved = Folder::with("variables x in [0, 2]; minimize x; constraints sin(x^2) = 1; end");
    unproved.run("boxwood solve m.mbx").says(0, "If any point is feasible, the minimum is in");
    unproved.run("boxwood solve m.mbx --eq-tolerance 1e-8").says(0, "is read as abs(h) <= 1e-8");
    let slope = Folder::with("variables x; minimize atan(x) + x;");
    slope.run("boxwood solve m.mbx --timeout 0").says(3, "If any point is feasible");
}

#[test]
fn only_a_cost_that_falls_for_ever_is_unbounded() {
    for (text, is_unbounded) in [
        ("variables x; minimize x;", true),
        ("variables x; y; maximize x + y; constraints x - y <= 1; y >= 0; end", true),
        ("variables x; minimize x^3;", true),
        ("variables x in [0, oo]; maximize exp(x);", true),
        ("variables x in [1, 710]; maximize exp(x)/x;", false),
        ("variables x in [1, 800]; maximize sqrt(x)*exp(x);", false),
        ("variables x; maximize exp(x); constraints x <= 800; end", false),
        ("variables x; maximize exp(x); constraints x^2 <= 1e6; end", false),
        ("variables x in [0, 1e400]; maximize x;", false),
        ("variables x; maximize 1e400*sin(x);", false),
        ("variables x in [0, 1]; maximize 1/(x + 1e-400);", false),
        ("variables x; maximize exp(800 - x^2);", false),
    ] {
        let folder = Folder::with(text);
        // With more threads, the search may end before its best point is far enough out, and say only `open`.
        let ran = folder.run("boxwood solve m.mbx -o r.json --max-memory 20M --threads 1");
        assert_eq!(folder.json("r.json")["verdict"] == "unbounded", is_unbounded, "{text}");
        assert_eq!(ran.out.contains("Unbounded"), is_unbounded, "{text}");
        let checked = folder.run("boxwood check m.mbx r.json");
        let confirmed = checked.out.split("Not checked").next().unwrap();
        assert!(checked.code == 0 && confirmed.contains("unbounded") == is_unbounded, "{text}: {checked:?}");
    }
}
