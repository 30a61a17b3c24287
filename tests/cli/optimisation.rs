//! Optimisation problems as people write them, against closed forms.

use std::f64::consts::{E, PI};

use serde_json::{Value, json};

use crate::program::{Folder, Sides, boxes, number, solved};

/// To the default gap. The `truth` is itself rounded.
#[track_caller]
fn assert_optimum(result: &Value, truth: f64, text: &str) {
    let [lo, hi] = [0, 1].map(|end| number(&result["objective"][end]));
    let slack = 1e-14 * truth.abs();
    assert!(result["verdict"] == "optimal" && lo <= truth + slack && truth - slack <= hi, "{text}: [{lo}, {hi}]");
}

#[test]
fn the_one_optimiser_is_proved_unasked() {
    let radius = (165.0 / PI).cbrt();
    for (text, truth) in [
        ("x; y; z; minimize x^2 + y^2 + z^2 - x*y - y*z + x;", -0.375),
        ("x; y; minimize x + y; constraints x + 2*y >= 2; 2*x + y >= 2; end", 4.0 / 3.0),
        (
            "r in [0, oo]; h in [0, oo]; minimize 2*pi*r*(r + h); constraints pi*r^2*h = 330; end",
            6.0 * PI * radius * radius,
        ),
        ("x in [0, 2]; minimize x^x;", (-1.0 / E).exp()),
        ("d in [0, oo]; minimize 1/d^12 - 1/d^6;", -0.25),
        ("p[6] in [0, 1]; minimize sum(i = 1:6, p(i)*ln(p(i))); constraints sum(i = 1:6, p(i)) = 1; end", -(6f64.ln())),
        ("x in [0, 9]; y in [0, 9]; maximize x^0.3*y^0.7; constraints 3*x + 7*y <= 20; end", 2.0),
        ("a; b; minimize sum(t = 0:5, (a + b*t - t^2)^2);", 112.0 / 3.0),
        (
            "a in [0, 9]; b in [0, 9]; maximize 0.3*a + 0.7*b; constraints integer(a); integer(b); 2*a + 5*b <= 14; end",
            2.1,
        ),
    ] {
        let result = solved(&format!("variables {text}"), "");
        assert_optimum(&result, truth, text);
        assert_eq!(result["counts"], json!({"unique": 1}), "{text}");
    }
}

#[test]
fn feasible_points_are_proved_without_a_tolerance() {
    let balances = "x(1) + x(2) = 3; x(3) + x(4) = 4; x(1) + x(3) = 5; x(2) + x(4) = 2;";
    for (text, truth) in [
        (&*format!("x[4] in [0, 9]; minimize x(1) + 2*x(2) + 3*x(3) + x(4); constraints {balances} end"), 11.0),
        ("x in [0, 1]; y in [0, 1]; minimize x^2 - y; constraints x <= 0.3*y; x >= 0.3*y; end", -0.91),
        (
            "x in [-3, 3]; y in [-3, 3]; minimize x + y; constraints exists t in [0, 7]: (x; y) == (2*cos(t); sin(t)); end",
            -(5f64.sqrt()),
        ),
        ("x in [0, 9]; minimize (x - 1.2)^2; constraints atleast 1: x == 0.1; x >= 3; end end", 1.21),
    ] {
        assert_optimum(&solved(&format!("variables {text}"), ""), truth, text);
    }
}

#[test]
fn structure_spares_the_tree() {
    let ripples = "sum(i = 1:300, (x(i) - 1)^2 + 10 - 10*cos(2*pi*(x(i) - 1)))";
    let chain = "sum(i = 2:40, (x(i) - x(i - 1))^2 - cos(5*x(i)))";
    let distances = "sqrt(x^2 + y^2) + sqrt((x - 2)^2 + y^2) + sqrt((x - 1)^2 + (y - sqrt(3))^2)";
    let mixing = "sum(i = 1:3, x(i)*ln(x(i)/(x(1) + x(2) + x(3))))";
    // The shares are u, u^2 and u^2, with u = 1/2, and the least value is 2 ln u.
    let gibbs = -(4f64.ln());
    for (text, options, truth) in [
        (&*format!("x[300] in [-5, 5]; minimize 1 + {ripples};"), "", 1.0),
        (&format!("x[40] in [-4, 5]; minimize {chain};"), "--rel-gap 1e-6", -39.0),
        (&format!("x; y; minimize {distances};"), "", 12f64.sqrt()),
        ("x[12] in [-5, 5]; minimize sum(i = 1:12, x(i)); constraints sqrt(x'*x) <= 2; end", "", -48f64.sqrt()),
        (&format!("x[3] in [0, 2]; minimize {mixing}; constraints x(1) + 2*x(2) + 2*x(3) = 2; end"), "", gibbs),
        ("x; maximize x^2*exp(-x^2);", "", 1.0 / E),
        ("a; b; e; minimize e; constraints forall t in [0, 1]: abs(t^2 - a - b*t) <= e; end", "", 0.125),
        ("x in [0, 0.25]; maximize 1/(1 - x) - sum(k = 0:9, x^k);", "--abs-gap 0", 0.25f64.powi(10) / 0.75),
    ] {
        let result = solved(&format!("variables {text}"), options);
        assert_optimum(&result, truth, text);
        assert!(result["stats"]["bisections"].as_u64() < Some(3000), "{text}: {}", result["stats"]);
    }
}

#[test]
fn a_radius_keeps_the_optima_that_are_deepest_within_it() {
    // A minimum lies near each whole number, and they rise to the right. The maximum after it is half a unit on.
    let text = "variables x in [-0.4, 5.4]; minimize x/10 - cos(2*pi*x);";
    for (radius, count) in [("0.5", 6), ("1.5", 1)] {
        let result = solved(text, &format!("--local --radius {radius}"));
        assert_eq!(result["counts"], json!({"unique": count}), "{radius}");
        assert!(
            boxes(&result, &[])[0][0][0].abs() < 0.01 && result["options"]["radius"] == radius.parse::<f64>().unwrap()
        );
    }

    let folder = Folder::with(text);
    folder.run("boxwood solve m.mbx --local --radius 1.5 --timeout 0 -o r.json").says(3, "");
    folder.run("boxwood solve m.mbx --resume r.json").says(0, "within a distance of 1.5");
    folder.run("boxwood solve m.mbx --radius 1").says(2, "--radius needs --local");
    folder.run("boxwood solve m.mbx --local --radius 0").says(2, "radius must be a finite number above zero");
}

#[test]
fn a_pareto_set_is_as_fine_in_a_wide_domain_as_in_a_narrow_one() {
    for domain in ["[-3, 3]", "[-1e5, 1e5]", "[-oo, oo]"] {
        let result = solved(&format!("variables x in {domain}; minimize (x - 1)^2; minimize (x + 1)^2;"), "");
        let sides: Vec<[f64; 2]> = boxes(&result, &[]).iter().map(|sides| sides[0]).collect();
        assert!(sides.iter().all(|&[lo, hi]| -1.02 < lo && hi < 1.02 && hi - lo < 0.02), "{domain}: {sides:?}");
    }
}

#[test]
fn a_better_whole_number_at_exactly_the_radius_counts() {
    let result = solved("variables k in [0, 3]; minimize k; constraints integer(k); end", "--local --radius 1");
    assert_eq!(boxes(&result, &[]), [[[0.0, 0.0]]]);
}

#[test]
fn a_variable_that_cancels_inside_a_root_loses_no_optimiser() {
    let plane = "variables x in [-3, 3]; y in [0, 1];";
    for root in ["sqrt(x + y - x)", "((x + y) - x)^0.3", "abs(x + y - x)"] {
        let cost = format!("minimize (x - 1)^2 + {root};");
        let game = format!("player x minimize (x - 1)^2 + {root}; player y minimize y;");
        let pareto = format!("{cost} minimize (x - 2)^2 + y;");
        for (goal, options) in [(&cost, ""), (&cost, "--eps 1e-9"), (&cost, "--local"), (&game, ""), (&pareto, "")] {
            let result = solved(&format!("{plane} {goal}"), options);
            let holds_it = |sides: &Sides| sides.iter().zip([1.0, 0.0]).all(|(&[lo, hi], at)| lo <= at && at <= hi);
            assert!(boxes(&result, &[]).iter().any(holds_it), "{goal} {options}");
        }
    }
}

#[test]
fn an_infimum_that_no_point_attains_is_enclosed() {
    for (text, infimum) in [
        ("x in [-1, 1]; minimize x; constraints x > 0; end", 0.0),
        ("x in [0, 3]; y in [0, 3]; minimize x + y; constraints x > 1; y >= x; end", 2.0),
        ("x in [1, oo]; minimize sqrt(1/x);", 0.0),
        ("x in [1, oo]; y in [0, 1]; minimize y - x + sqrt(exp(-x));", f64::NEG_INFINITY),
        ("x; minimize x + ln(1 + exp(x)) + sqrt(exp(x));", f64::NEG_INFINITY),
    ] {
        let result = solved(&format!("variables {text}"), "");
        assert!((number(&result["objective"][0])..=number(&result["objective"][1])).contains(&infimum), "{text}");
        assert!(!boxes(&result, &[]).is_empty() && boxes(&result, &["unique"]).is_empty(), "{text}");
    }
}

#[test]
fn a_cost_that_leaves_the_range_of_floats_ends_the_search_soon() {
    for (text, verdict) in [
        ("x; minimize x + sqrt(exp(x));", "unbounded"),
        ("x; y; minimize y + sqrt(exp(y)) + (x - 1)^2;", "unbounded"),
        ("x in [-1e305, 0]; minimize x + sqrt(exp(x));", "open"),
        ("x in [0, oo]; y in [0, oo]; maximize sqrt(x*y) - 0.1*x;", "open"),
    ] {
        let result = solved(&format!("variables {text}"), "--max-memory 20M");
        assert!(result["verdict"] == verdict && boxes(&result, &[]).len() < 5000, "{text}: {}", result["counts"]);
    }
}

#[test]
fn the_search_for_local_minima_ends_along_a_cusp() {
    let result = solved("variables x in [-2, 3]; y in [-2, 3]; minimize cbrt(x - y)^2 + (x - 1)^2; end", "--local");
    let holds_the_minimum = |sides: &Sides| sides.iter().all(|&[lo, hi]| lo <= 1.0 && 1.0 <= hi);
    assert!(boxes(&result, &[]).iter().any(holds_the_minimum));
}
