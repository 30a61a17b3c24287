//! What a newcomer's models get: no bounds, odd scales, whole numbers, and curves to look at.

use serde_json::{Value, json};

use crate::program::{Folder, boxes, solved};

fn widest(result: &Value) -> f64 {
    boxes(result, &[]).concat().iter().map(|[lo, hi]| hi - lo).fold(0.0, f64::max)
}

#[test]
fn each_root_is_unique_and_nothing_else_is_left() {
    for (variables, constraints, roots) in [
        ("x;", "x^3 - 1e30*x^2 + x = 1;", 1),
        ("x; y;", "y = x^2; y = x^3 - 1;", 1),
        ("x; y; z;", "x*y + z = 5; y*z + x = 7; x*z + y = 5;", 5),
        ("x; y;", "abs(x - y) + x = 3; x + 2*y = 1;", 2),
        ("x;", "sqrt(x^2 + 1) - x = 0.25;", 1),
        ("x;", "x/(x + 1) = 2 - 3/x;", 2),
        ("x[60];", "2*x(1) - x(2) = 1; for i = 2:59; 2*x(i) - x(i - 1) - x(i + 1) = 0.01; end 2*x(60) = x(59);", 1),
        ("x in [-1, 1];", "x^2 = 1e-20;", 2),
        ("x; y;", "x*y = 1e250; x = 4*y;", 2),
        ("x in [0, 1e-12]; y in [0, 1e6];", "sin(1e13*x) = 0.3; y^2 = 1e22*x + 1e10;", 4),
        ("x in [-1, 1];", "x + 1e20 + 0.1 - 1e20 = 0.3;", 1),
        ("t in [0, 6]; c; s;", "c = cos(t); s = sin(t); c^2 + s^2 = 1; c = 2*s;", 2),
        ("x; y;", "x + y = 3; x - y = 1; x*y = 2;", 1),
        ("v[3] in [1, 50];", "integer(v); v(1)^2 + v(2)^2 = v(3)^2; v(1) <= v(2);", 20),
        ("a in [0, 20]; b in [0, 20];", "integer(a); integer(b); 0.1*a + 0.25*b = 2;", 5),
        ("x in [0, 1]; y in [0, 1];", "x = y; atleast 1: x == 0; y == 0; end", 1),
        ("x in [-9, 9]; y in [-9, 9];", "atleast 2: x^2 + y^2 == 2; x == 2*y; x + y == 9; end", 3),
        ("x in [0, 2*pi];", "sin(x) = 0;", 3),
        ("x in [0, 5]; y in [0, 5];", "x*(3 - x - 2*y) = 0; y*(2 - x - y^2 - y/9) = 0; x < 3; x + y < 1.4;", 2),
        ("x;", "x^4 - 4*x^2 + 4 = 0;", 2),
    ] {
        let result = solved(&format!("variables {variables} constraints {constraints} end"), "");
        assert_eq!(result["counts"], json!({"unique": roots}), "{constraints}");
    }
}

#[test]
fn what_cannot_be_settled_is_one_box_for_each_direction() {
    let folder = Folder::with("variables x; constraints exp(x) = x^3; end");
    let ran = folder.run("boxwood solve m.mbx -o r.json");
    ran.says(0, "The list is complete where every variable is below");
    ran.says(0, "give bounds to `x`");
    let result = folder.json("r.json");
    assert_eq!(result["counts"], json!({"unique": 2, "possible": 1}));
    let [lo, hi] = boxes(&result, &["possible"])[0][0];
    assert!(lo > 1e50 && hi == f64::INFINITY, "{lo} to {hi}");
    folder.run("boxwood solve m.mbx --no-boxes").says(0, "The list is complete where every variable is below");

    let result = Folder::with("variables x; constraints sin(x) = 0.5; end").run("boxwood solve m.mbx --json").json(0);
    let far = boxes(&result, &["possible"]).concat();
    assert!(far.len() == 2 && far[0][0] == f64::NEG_INFINITY && far[1][1] == f64::INFINITY, "{far:?}");
    let reach = far[1][0].min(-far[0][1]);
    let near = boxes(&result, &["unique"]).iter().filter(|sides| sides[0][0].abs() < reach).count() as f64;
    assert!(reach >= 1e3 && (near - 2.0 * reach / std::f64::consts::PI).abs() < 2.0, "{near} roots up to {reach}");
}

#[test]
fn an_accuracy_that_is_given_on_resuming_reopens_the_far_field() {
    let folder = Folder::with("variables x; constraints sin(x) = 0.5; end");
    folder.run("boxwood solve m.mbx -o r.json").says(0, "");
    let resumed = folder.run("boxwood solve m.mbx --resume r.json --eps 1e-8 --timeout 0 --json").json(3);
    assert_eq!(resumed["counts"]["pending"], 2);
}

#[test]
fn a_stopped_search_has_the_near_roots_and_says_how_far_it_came() {
    let folder = Folder::with("variables x in [-1e12, 1e12]; constraints sin(x) = 0.5; end");
    let ran = folder.run("boxwood solve m.mbx --threads 1 --device cpu --max-memory 1M -o r.json");
    ran.says(3, "The list is complete where every variable is below");
    let near = boxes(&folder.json("r.json"), &["unique"]).iter().filter(|sides| sides[0][0].abs() < 100.0).count();
    assert_eq!(near, 63);
}

#[test]
fn curves_and_regions_are_as_fine_as_is_asked() {
    let circle = "variables x in [-2, 2]; y in [-2, 2]; constraints x^2 + y^2 = 1; end";
    assert!(widest(&solved(circle, "")) < 0.01 && widest(&solved(circle, "--eps 1e-4")) > 0.1);
    assert!((0.02..=0.05).contains(&widest(&solved(circle, "--max-width 0.05"))));
    assert!(widest(&solved(&circle.replace("= 1", "<= 1"), "--max-width 0.05")) <= 0.05);

    let folder = Folder::with(circle);
    folder.run("boxwood solve m.mbx --eps 1e-4 -o r.json").says(0, "");
    assert!(widest(&folder.run("boxwood solve m.mbx --resume r.json --max-width 0.05 --json").json(0)) <= 0.05);
    folder.run("boxwood solve m.mbx --max-width 0").says(2, "max-width must be a finite number above zero");
}

#[test]
fn each_variable_of_a_region_has_its_own_scale() {
    let result = solved("variables x in [0, 1e-9]; y in [0, 1000]; constraints (1e9*x)^2 + (y/1000)^2 <= 1; end", "");
    let area: f64 =
        boxes(&result, &["inner"]).iter().map(|sides| (sides[0][1] - sides[0][0]) * (sides[1][1] - sides[1][0])).sum();
    assert!((0.99..1.0).contains(&(area / (0.25e-6 * std::f64::consts::PI))), "{area}");
}

#[test]
fn a_curve_that_leaves_every_bound_is_drawn_where_it_matters() {
    let folder = Folder::with("variables x; y; constraints x*y = 1; end");
    let result = folder.run("boxwood solve m.mbx --json --plot p.svg").json(0);
    assert!(boxes(&result, &["segment"]).len() > 1000 && boxes(&result, &["possible"]).len() <= 4);
    assert!(folder.text("p.svg").contains(">10<") && !folder.text("p.svg").contains("00<"));
}

#[test]
fn a_singular_curve_is_proved_to_cross_its_boxes() {
    // On this diagonal, sin(u) - u has a triple root.
    let result = solved("variables x in [-1, 1]; y in [-1, 1]; constraints sin(y - x) = y - x; end", "--eps 0.1");
    let proved = boxes(&result, &["exists"]);
    assert!(proved.len() > 20 && proved.iter().all(|sides| sides[0][0] <= sides[1][1] && sides[1][0] <= sides[0][1]));
}

#[test]
fn an_equation_that_holds_on_a_whole_box_makes_it_inner() {
    for (constraints, length) in
        [("abs(x) = x;", 1.0), ("max(x^2 - 0.25, 0) = 0;", 1.0), ("(x + 1)^2 = x^2 + 2*x + 1;", 2.0)]
    {
        let result = solved(&format!("variables x in [-1, 1]; constraints {constraints} end"), "");
        let inner: f64 = boxes(&result, &["inner"]).iter().map(|sides| sides[0][1] - sides[0][0]).sum();
        assert!((0.97..=1.0).contains(&(inner / length)), "{constraints} {inner}");
    }
}

#[test]
fn exact_claims_that_are_false_are_refused() {
    for (domain, constraints, status, side) in [
        ("[0.1, 1]", "x = 0.09999999999999999999999;", "unique", [0.09, 0.11]),
        ("[0, 1]", "x*(x - 1) = 0; x > 0;", "unique", [0.0, 0.0]),
        ("[0, 9]", "atleast 1: x == 1; x == 1.00000000000000000001; end", "unique", [0.9, 1.1]),
        ("[0, 9]", "integer(x); 3*x = 6.00000000000000000001;", "unique", [2.0, 2.0]),
        ("[-9, 9]", "x = -1; (x + 1)*ln(x) = 0;", "exists", [-1.1, -0.9]),
        ("[0, 9]", "x^2 - 0.2*x + 0.01000000000000000000001 = 0;", "exists", [0.09, 0.11]),
        ("[0, 9]", "floor(x) = 2;", "inner", [2.0, 3.0]),
        ("[-1, 1]", "abs(x) = x;", "inner", [-1e-300, 1.0]),
    ] {
        let folder = Folder::with(&format!("variables x in {domain}; constraints {constraints} end"));
        let mut result = folder.run("boxwood solve m.mbx --json").json(0);
        result["boxes"] = json!([{"status": status, "bounds": [side]}]);
        result["counts"] = json!({status: 1});
        folder.write("r.json", result.to_string());
        folder.run("boxwood check m.mbx r.json").says(2, "is not confirmed");
    }
}
