//! Models that are easily misread, through the whole program.

use crate::program::{Folder, boxes, number};

fn solved(text: &str) -> serde_json::Value {
    let folder = Folder::with(text);
    let result = folder.run("boxwood solve m.mbx --json -o r.json").json(0);
    folder.run("boxwood check m.mbx r.json").says(0, "Not checked");
    result
}

#[test]
fn a_function_that_differentiates_is_undefined_where_an_argument_that_it_uses_is() {
    for (body, call) in [
        ("diff(a^2 + b, a)", "f(x, sqrt(y)) = 2"),
        ("diff(a^2, a) + 0*b", "f(x, ln(y)) = 2"),
        ("diff(a^2, a) + b - b", "f(x, 1/(y + 1)) = 2"),
        ("diff(3*b, b)", "f(x, ln(y)) = 3*x"),
    ] {
        let model =
            format!("variables x in [0, 2]; y in [-5, 5]; function f(a, b) return {body}; end constraints {call};");
        let proved = |y: i32| boxes(&solved(&format!("{model} y = {y}; end")), &["unique", "boundary", "exists"]).len();
        assert_eq!([proved(-1), proved(1)], [0, 1], "{body}");
    }
}

#[test]
fn a_cardinal_function_of_a_range_reaches_no_further_than_its_values() {
    let result = solved("variables x in [-9, 9]; constraints x in sinc([1, 2]); end");
    let [least, most] = [2f64.sin() / 2.0, 1f64.sin()];
    let inner = boxes(&result, &["inner"]);
    assert!(!inner.is_empty() && inner.iter().all(|sides| least - 1e-15 <= sides[0][0] && sides[0][1] <= most + 1e-15));
    let result = solved("variables x in [-9, 9]; constraints x = sup(atanhc([0.25, 0.5])); end");
    let value = 3f64.ln();
    assert!(boxes(&result, &[]).iter().any(|sides| sides[0][0] <= value + 1e-15 && value - 1e-15 <= sides[0][1]));
}

#[test]
fn the_middle_of_an_interval_serves_as_an_exponent() {
    for (interval, roots) in [("<2, 0.1>", 2), ("[1, 3]", 2), ("[0.1, 3.9]", 1)] {
        let result =
            solved(&format!("constants c in {interval}; variables x in [-9, 9]; constraints x^mid(c) = 4; end"));
        let covers = |root: f64| boxes(&result, &[]).iter().any(|sides| (sides[0][0]..=sides[0][1]).contains(&root));
        assert!(covers(-2.0) && covers(2.0) && boxes(&result, &["unique"]).len() >= roots, "{interval}");
    }
}

#[test]
fn a_power_with_an_uncertain_exponent_keeps_the_derivatives_of_each_integer_power() {
    let function = "function slope(a, b) return diff(b*a^c, a); end";
    // Each holds at `x` for one integer in `c`.
    for (c, x, equation) in [
        ("[2, 2.5]", 0, "diff(diff(x^c, x), x) = 2"),
        ("[0.5, 1]", 0, "diff(x^c, x) = 1"),
        ("[0, 1]", 0, "diff(x^c, x) = 1"),
        ("[-0.5, 0]", 0, "diff(x^c, x) = 0"),
        ("[0.5, 1]", 0, "diff(diff(diff(x^c, x), x), x) = 0"),
        ("[1, 3]", 0, "diff(diff(diff(x^c, x), x), x) = 6"),
        ("[1, 1.5]", 2, "diff((3*x - 6)^c, x) = 3"),
        ("[2, 2.5]", 1, "diff(slope(x - 1, 5), x) = 10"),
        ("[2, 2.5]", -3, "diff(x^c, x) = -6"),
        ("[2.5, 3]", -2, "diff(diff(x^c, x), x) = -12"),
        ("[-1, -0.5]", -2, "diff(x^c, x) = -0.25"),
        ("[1, 4]", -1, "slope(x, x) = 4"),
    ] {
        let model = format!("constants c in {c}; variables x in [{x}, {x}]; {function} constraints {equation}; end");
        let result = solved(&model);
        assert_eq!([boxes(&result, &[]).len(), boxes(&result, &["possible"]).len()], [1, 1], "{c}: {equation}");
    }
}

#[test]
fn no_tolerance_loosens_a_whole_number() {
    for (variables, rest, optimum) in [
        ("x in [5, 9]; z in [0, 1];", "minimize x + 100*z; constraints x <= 1e9*z; integer(z);", 105.0),
        (
            "x in [5, 9]; z[2] in [0, 1];",
            "minimize x + 7*z(1) + 9*z(2); constraints x <= 1e9*(z(1) + z(2)); integer(z);",
            12.0,
        ),
        ("x in [0, 9]; n in [0, 9];", "maximize n; constraints integer(n); n + x = 3.9999999999; x >= 0.5;", 3.0),
        // The box shrinks to the optimiser at once.
        (
            "n[2] in [0, 300];",
            "minimize 90*(n(2) - n(1)^2 - 1)^2 + (n(1) - 2.5)^2 + n(1); constraints integer(n);",
            2.25,
        ),
        // Once `z` is zero, the inequalities leave no room between them.
        (
            "x in [0, 3]; y in [0, 3]; z in [0, 1];",
            "minimize (x - 1)^2 + (y - 2)^2 + 9*z; constraints y - x <= 10*z; 2*x <= 2*y; integer(z);",
            0.5,
        ),
        (
            "x[3] in [0, 4]; z[2] in [0, 1];",
            "minimize x'*x - 6*x(1) + 20*(z(1) + z(2)); constraints x(1) - x(2) <= 9*z(1); x(2) <= x(1);
             x(2) - x(3) <= 9*z(2); x(3) <= x(2); integer(z);",
            -3.0,
        ),
        ("z in [0, 1];", "minimize 8*z; constraints 1e9*z >= 1; integer(2*z);", 4.0),
    ] {
        let folder = Folder::with(&format!("variables {variables} {rest} end"));
        let result = folder.run("boxwood solve m.mbx --json --eq-tolerance 1e-6").json(0);
        let [lo, hi] = [0, 1].map(|end| number(&result["objective"][end]));
        assert!(lo <= optimum && optimum <= hi && result["verdict"] == "optimal", "{rest}: {result}");
    }
}
