//! `boxwood check`, and results from earlier releases.

use serde_json::{Value, json};

use crate::program::{Folder, ROOT, assert_same_roots, boxes, number};

fn assert_refused(model: &str, options: &str, says: &str, alter: impl Fn(&mut Value)) {
    let folder = Folder::with(model);
    let mut result = folder.run(&format!("boxwood solve m.mbx --json -o r.json {options}")).json(0);
    folder.run("boxwood check m.mbx r.json").says(0, "Proved again");
    alter(&mut result);
    folder.write("r.json", result.to_string());
    folder.run("boxwood check m.mbx r.json").says(2, says);
}

fn shift(side: &mut Value, by: f64) {
    *side = json!([number(&side[0]) + by, number(&side[1]) + by]);
}

#[test]
fn roots_beside_poles_are_confirmed_or_withdrawn() {
    let folder = Folder::with("variables x in [-30000, -29000]; constraints sqrt(tan(x)) + x = 2.25; end");
    let result = folder.run("boxwood solve m.mbx --json -o r.json").json(0);
    assert!(result["counts"]["unique"].as_u64() > Some(300), "{}", result["counts"]);
    folder.run("boxwood check m.mbx r.json").says(0, "unique boxes");
}

#[test]
fn altered_claims_are_refused() {
    let roots = "variables x in [-2, 2]; constraints x^2 = 2; end";
    assert_refused(roots, "", "box 2 is not confirmed as unique", |result| {
        shift(&mut result["boxes"][1]["bounds"][0], 1e-13)
    });
    assert_refused(roots, "", "exactly one solution", |result| result["boxes"][0]["bounds"][0] = json!([-1.9, 1.5]));
    assert_refused(roots, "", "same root", |result| result["boxes"][0] = result["boxes"][1].clone());
    assert_refused(roots, "", "counts 2 unique boxes, but lists 1", |result| {
        _ = result["boxes"].as_array_mut().unwrap().pop()
    });
    assert_refused(roots, "", "another model", |result| result["fingerprint"] = json!("0"));
    assert_refused(roots, "", "format 2", |result| result["format"] = json!(2));
    assert_refused("variables x in [0, 2]; constraints x^2 = 2; x^2 <= 2; end", "", "outside", |result| {
        (result["boxes"][0]["status"], result["counts"]) = (json!("unique"), json!({"unique": 1}));
    });
    assert_refused("variables x in [-1, 1]; constraints sin(x) = x; end", "", "no theorem", |result| {
        result["boxes"][0]["bounds"][0] = json!([1e-9, 1e-8])
    });
    let plane = "variables x in [-2, 2]; y in [-2, 2];";
    assert_refused(&format!("{plane} constraints x^2 + y^2 <= 1; end"), "--eps 0.3", "as inner", |result| {
        result["boxes"][0]["bounds"][0][0] = json!(-1.01)
    });
    assert_refused(&format!("{plane} constraints x^2 + y^2 = 1; end"), "--eps 0.3", "as segment", |result| {
        shift(&mut result["boxes"][0]["bounds"][0], 0.9)
    });
    let optimum = format!("{plane} maximize x + y; constraints x^2 + y^2 = 1; end");
    assert_refused(&optimum, "", "feasible point 1", |result| shift(&mut result["feasible"][0]["bounds"][0], 1e-6));
    assert_refused(&optimum, "", "attains", |result| shift(&mut result["objective"], 0.1));
}

#[test]
fn fields_that_do_not_belong_are_refused() {
    let roots = "variables x in [-2, 2]; constraints x^2 = 2; end";
    let region = "variables x in [-2, 2]; constraints x^2 <= 2; end";
    let curve = "variables x in [-2, 2]; y in [-2, 2]; constraints x = y^2; end";
    let optimum = "variables x in [-2, 2]; minimize cos(x) + x^2;";
    let game = "variables x in [-2, 2]; y in [-2, 2]; player x minimize (x - 1)^2; player y minimize (y - x)^2;";
    for (model, place, value, says) in [
        (roots, "/boxes/0/at_edge", json!(true), "`at_edge` belongs only to a segment"),
        (region, "/boxes/0/at_edge", json!(true), "`at_edge` belongs only to a segment"),
        (region, "/boxes/0/parameters", json!([0]), "`parameters` belongs only to a segment"),
        (optimum, "/boxes/0/at_edge", json!(true), "`at_edge` belongs only to a segment"),
        (curve, "/segments_at_edge", json!(1_000_000), "segments at an edge"),
        (roots, "/options/eq_tolerance", json!(100), "`eq_tolerance` does not belong"),
        (roots, "/options/rel_gap", json!(0.1), "`rel_gap` does not belong"),
        (roots, "/options/eps", json!(-1), "eps must be"),
        (roots, "/objective", json!([0, 1]), "`objective` does not belong"),
        (roots, "/verdict", json!("infeasible"), "`verdict` does not belong"),
        (roots, "/feasible", json!([{"bounds": [[0, 0]]}]), "`feasible` does not belong"),
        (roots, "/stop", json!("timeout"), "`stop` does not belong"),
        (roots, "/slack", json!(1), "`slack` is no field"),
        (roots, "/options/slack", json!(1), "`slack` is no field"),
        (roots, "/stats/slack", json!(1), "`slack` is no field"),
        (roots, "/edition", json!(99), "`edition`"),
        (roots, "/options/set", json!(["junk"]), "its `set`"),
        (roots, "/options/tools", json!(["junk"]), "the method `junk`"),
        (roots, "/options/gauge", json!(true), "only with `tools`"),
        (optimum, "/objective", json!([1.5, 1.5]), "a feasible point is better"),
        (optimum, "/boxes/0/bounds", json!([[7, 8]]), "box 1 is outside the domain"),
        (roots, "/boxes/1/slack", json!(1), "`slack` of box 2 is no field"),
        (optimum, "/feasible/0/at_edge", json!(true), "`at_edge` of feasible point 1"),
        (optimum, "/kind", json!("pareto"), "`kind` is not that of the model"),
        (optimum, "/kind", json!("local"), "does not belong"),
        (optimum, "/verdict", json!("infeasible"), "`verdict` does not agree"),
        (optimum, "/verdict", json!("unbounded"), "`verdict` does not agree"),
        (optimum, "/verdict", json!(null), "lacks"),
        (optimum, "/objective", json!([0, 2]), "`verdict` does not agree"),
        (game, "/verdict", json!("optimal"), "`verdict` does not belong"),
    ] {
        let folder = Folder::with(model);
        let mut result = folder.run("boxwood solve m.mbx --json").json(0);
        let (parent, field) = place.rsplit_once('/').unwrap();
        result.pointer_mut(parent).unwrap()[field] = value;
        folder.write("r.json", result.to_string());
        folder.run("boxwood check m.mbx r.json").says(2, says);
    }
}

#[test]
fn forged_results_are_refused_and_true_ones_confirmed() {
    let (folder, forged) = (Folder::new(), format!("'{ROOT}/tests/cases/meaning/forged'"));
    for (name, field) in [("at-edge", "`at_edge`"), ("tolerance", "`eq_tolerance`")] {
        folder.run(&format!("boxwood check {forged}/{name}.mbx {forged}/{name}.json")).says(2, field);
    }
    for name in ["true-inner", "true-uncertain"] {
        let model = format!("{forged}/{name}.mbx");
        folder.run(&format!("boxwood solve {model} -o r.json && boxwood check {model} r.json")).says(0, "Proved again");
    }
}

#[test]
fn each_assumption_is_named() {
    let folder = Folder::with("constants a = 1; variables x in [0, 2]; minimize x; constraints x^2 = a; end");
    let ran =
        folder.run("boxwood solve m.mbx --eq-tolerance 0.5 --set a=2 -o r.json >/dev/null; boxwood check m.mbx r.json");
    ran.says(0, "Taken from the file:\n  --set a=2\n  --eq-tolerance 5e-1: each equation");
    ran.says(0, "--rel-gap 1e-3 and --abs-gap 1e-7");
}

#[test]
fn the_fingerprint_ignores_layout_but_not_settings() {
    let folder = Folder::with("constants a = 2; variables x in [0, 9]; constraints x^2 = a; end");
    folder.write("n.mbx", "// again\r\nCONSTANTS a=2.0;\r\nVariables x IN [0,9]; constraints x**2==a; END");
    folder.run("boxwood solve m.mbx -o r.json && boxwood check n.mbx r.json").says(0, "1 unique box");
    assert!(boxes(&folder.run("boxwood solve m.mbx --set a=3^2 --json -o s.json").json(0), &[])[0][0][0] > 2.999);
    folder.run("boxwood check m.mbx s.json --set a=2").says(2, "--set");
    folder.run("boxwood solve m.mbx --resume r.json --set a=3^2").says(2, "another model");
    folder.run("boxwood check m.mbx s.json --set a=3^2").says(0, "1 unique box");
}

#[test]
fn results_of_format_1_still_open() {
    let (folder, fixtures) = (Folder::new(), format!("'{ROOT}/tests/fixtures/format-1'"));
    for name in ["roots", "curve", "region", "optimum", "pareto", "game", "settings"] {
        let (model, result) = (format!("{fixtures}/{name}.mbx"), format!("{fixtures}/{name}.json"));
        folder.run(&format!("boxwood check {model} {result} && boxwood plot {result} -o p.svg")).says(0, "Not checked");
        let resumed = folder.run(&format!("boxwood solve {model} --resume {result} --json")).json(0);
        if name == "roots" {
            assert_same_roots(&resumed, &folder.run(&format!("boxwood solve {model} --json")).json(0));
        }
    }
    folder.run(&format!("boxwood bench --compare {fixtures}/bench.json")).says(0, "best contractions");
}
