//! The checker confirms what is true, refuses each near miss, and bounds its work.

use super::allowance::{Allowance, FOR_SOLVING};
use super::certifier::{Certifier, Theorem};
use super::theorems::degree::degree;
use super::theorems::uniqueness::Uniqueness;
use crate::check::verify;
use crate::gpu::Device;
use crate::interval::Interval;
use crate::interval::oracle::Random;
use crate::model::Model;
use crate::options::Options;
use crate::prove::Status;
use crate::report::Outcome;

/// The theorems that prove a solution in a small box around the origin.
fn proving(variables: &[&str], constraints: &str) -> Vec<Theorem> {
    let declarations: String = variables.iter().map(|name| format!("{name} in [-1, 1]; ")).collect();
    let model = Model::parse(&format!("variables {declarations} constraints {constraints} end")).unwrap();
    let certifier = Certifier::new(&model.problem);
    let sides = vec![Interval::new(-0.01, 0.0101); variables.len()];
    Theorem::ALL.into_iter().filter(|&theorem| certifier.exists(theorem, &sides, 3_000_000, &|| false)).collect()
}

#[test]
fn each_theorem_proves_the_singular_roots_that_it_covers() {
    use Theorem::*;
    assert_eq!(proving(&["x"], "x^2 = 0;"), [ExactPoint]);
    assert_eq!(proving(&["x"], "(x - 0.001)^3 = 0;"), Theorem::ALL);
    assert_eq!(proving(&["x"], "sin(x - ln(1.001)) = x - ln(1.001);"), [Miranda, Borsuk, Degree]);
    assert_eq!(proving(&["x", "y"], "u = exp(x) - 1.001; (u + 2*y)^3 = y^5; (u + 3*y)^3 = y^5;"), [Borsuk, Degree]);
    assert_eq!(proving(&["x", "y"], "u = exp(x) - 1.001; u^2 - y^2 = 0; 2*u*y = 0;"), [Degree]);
    assert_eq!(proving(&["x", "y", "z"], "u = exp(x) - 1.001; z^3 = 0; u^2 - y^2 = 0; 2*u*y = 0;"), [Degree]);
}

#[test]
fn near_misses_poles_and_jumps_are_not_proved() {
    for text in [
        "x^2 + 1e-30 = 0;",
        "1/(x - 0.001) = 0;",
        "sign(x - 0.001) + 0.5 = 0;",
        "x^3 = 0; x >= 0.001;",
        "x + 0*ln(x^2) = 0;",
    ] {
        assert_eq!(proving(&["x"], text), [], "{text}");
    }
    let mut random = Random::new(12);
    for _ in 0..40 {
        // Two parabolas that just miss, and then both equations mixed by a regular matrix.
        let [a, b, c] = [(); 3].map(|()| random.between(-0.9, 0.9));
        let parts = format!("u = x + ({a})*y; p = y - u^2; q = y + u^2 + 1e-20;");
        assert_eq!(proving(&["x", "y"], &format!("{parts} p + ({b})*q = 0; q + ({c})*p = 0;")), []);
        assert_eq!(proving(&["x", "y", "z"], &format!("{parts} z + ({b})*p = 0; p = 0; q + ({c})*z = 0;")), []);
    }
}

#[test]
fn the_degree_of_a_complex_power_is_its_exponent() {
    for (expected, equations) in [
        (1, "x = 0; y = 0;"),
        (2, "x^2 - y^2 = 0; x*y = 0;"),
        (3, "x^3 - 3*x*y^2 = 0; 3*x^2*y - y^3 = 0;"),
        (0, "x^2 = 0.1; y = 0;"),
    ] {
        let model = Model::parse(&format!("variables x; y; constraints {equations} end")).unwrap();
        let certifier = Certifier::new(&model.problem);
        let sides = [Interval::new(-1.0, 1.3); 2];
        assert_eq!(degree(&certifier.equations, &sides, &|| false), Some(expected));
    }
}

fn solved(text: &str) -> (Model, Outcome) {
    let model = Model::parse(text).unwrap();
    let outcome = crate::solve(&model, &Options { device: Device::Cpu, ..Options::default() }).unwrap();
    (model, outcome)
}

#[test]
fn proofs_with_unbounded_sides_and_interval_constants_are_kept_and_confirmed() {
    for (text, status, count) in [
        ("variables x; constraints x^2 - x >= 2; end", Status::Inner, 2),
        ("variables x; constraints x^3 - 3*x^2 >= 5; end", Status::Inner, 1),
        ("variables x in [1e400, oo]; y in [-3, 3]; constraints sinh(y) + y = 1; end", Status::Segment, 1),
        (
            "constants c in [0, 0.3]; variables x in [-1.5, 1.7]; constraints cos(x + c) - 2*sin(x + c) = -1; end",
            Status::Unique,
            1,
        ),
    ] {
        let (model, outcome) = solved(text);
        assert!(outcome.count(status) >= count, "{text}");
        let mut proved = outcome.boxes().filter(|found| found.status() == status);
        let is_unbounded = proved.any(|found| found.bounds()[0][1] == f64::INFINITY);
        assert_eq!(is_unbounded, status != Status::Unique, "{text}");
        verify(&model, &outcome).unwrap();
    }
}

#[test]
fn what_rounding_hides_in_the_written_form_is_withdrawn() {
    let (model, outcome) = solved("variables x in [0, 4]; constraints x*((1 - x) + x) >= x; end");
    assert_eq!((outcome.count(Status::Inner), outcome.count(Status::Possible)), (0, 1));
    verify(&model, &outcome).unwrap();
}

#[test]
fn a_feasible_point_is_confirmed_where_the_search_has_simplified() {
    for (equation, root) in [("0.3 + x = 0.3", 0.0), ("s = max(x, x, x)^2 + x; s*s - s = 2", 1.0)] {
        let (model, outcome) =
            solved(&format!("variables x in [-1, 2]; y in [0, 1]; minimize y; constraints {equation}; end"));
        let [lo, hi] = outcome.best_point().unwrap()[0];
        assert!(lo <= root && root <= hi && hi - lo < 1e-9, "{equation}");
        verify(&model, &outcome).unwrap();
    }
}

#[test]
fn roots_with_an_exact_side_are_kept_and_confirmed() {
    let (model, outcome) = solved(
        "variables x in [-2.5, 4]; y in [-2.5, 4];
         function f(a, b) return diff(exp(sinc(b)), b) + (a^3 - 3*a*a + a^2); end
         constraints integer(x - 0.5); atan2(2*y, diff(f(x, x), x)) = 0.1366521079507096515694281; end",
    );
    assert_eq!(outcome.count(Status::Unique), 6);
    verify(&model, &outcome).unwrap();
}

#[test]
fn an_inner_box_is_confirmed_only_up_to_the_edge_of_the_solutions() {
    const END: f64 = f64::INFINITY;
    for (constraint, inner, too_wide) in [
        ("x^2 - x >= 2", [2.0, END], [1.999, END]),
        ("x^4 - 8*x^3 >= 0", [-END, -1e-9], [-END, 1e-9]),
        ("x^3 - 1e-200*x^4 >= 0", [1.0, 1e199], [1.0, END]),
        ("(2*x^2 + x)/(x^2 + 1) >= 1.9", [2.0, END], [0.9, END]),
        ("sqrt(x^2 + 1) - 0.5*x >= 10", [20.0, END], [19.9, END]),
        ("min(x - 0.3*x, 3 - x) <= -7", [-END, -10.1], [-END, -9.9]),
        ("(x + c)^2 - 2*(x + c) >= 0", [2.0, 9.0], [1.9, 9.0]),
        ("(1.7 - x) + 2*(x/2) + 0*ln(x) >= 1.7", [1e-9, END], [0.0, END]),
        ("x - floor(x) <= 0.5", [1.0, 1.5], [1.0, 2.5]),
    ] {
        let text = format!("constants c in [0, 1]; variables x; constraints {constraint}; end");
        let model = Model::parse(&text).unwrap();
        let is_inner = |[lo, hi]: [f64; 2]| Certifier::new(&model.problem).is_inner(&[Interval::new(lo, hi)]);
        assert!(is_inner(inner) && !is_inner(too_wide), "{constraint}");
    }
}

#[test]
fn a_root_is_confirmed_only_if_the_box_holds_it_for_each_value_of_the_constants() {
    // The root is pi/2 - c, and the slope vanishes elsewhere in the range of x + c.
    let text = "constants c in [0, 1]; variables x in [-2, 2]; constraints cos(x + c)*(2 + sin(3*(x + c))) = 0; end";
    let model = Model::parse(text).unwrap();
    let holds = |lo, hi| Certifier::new(&model.problem).holds_one_each(&[0], &[Interval::new(lo, hi)], true);
    assert!(holds(0.57, 1.571) && !holds(0.571, 1.571) && !holds(0.57, 1.57));
}

#[test]
fn the_work_on_one_box_is_bounded() {
    // Each claim is true, and cutting 24 sides until interval arithmetic shows it would never end.
    let one = "sum(i = 1:24, sin(x(i))^2 + cos(x(i))^2)/24";
    let model =
        |constraint: String| Model::parse(&format!("variables x[24]; y; constraints {constraint}; end")).unwrap();
    let mut sides = vec![Interval::new(0.0, 3.0); 25];
    sides[24] = Interval::new(0.999, 1.001);

    let inequality = model(format!("{one} <= y + 0.002"));
    let allowance = Allowance::new(FOR_SOLVING, 0);
    assert!(
        !Certifier::new(&inequality.problem).lifted().unwrap().constraints[0].holds(&sides, &allowance)
            && allowance.is_spent()
    );
    assert!(!Certifier::new(&inequality.problem).is_inner(&sides));

    let equation = model(format!("{one} = y"));
    let certifier = Certifier::new(&equation.problem);
    let allowance = &Allowance::new(FOR_SOLVING, 0);
    let uniqueness = Uniqueness { equations: &certifier.equations, dependents: &[24], allowance };
    assert!(!uniqueness.holds(&sides, |_| true) && allowance.is_spent());
    assert!(!certifier.holds_one_each(&[24], &sides, true));

    sides[..24].fill(Interval::new(1.0, 1.001));
    assert!(certifier.holds_one_each(&[24], &sides, true));
}

#[test]
fn a_root_of_more_equations_than_variables_is_confirmed_only_if_it_is_exact() {
    for (second, is_root) in [("x^2 = 0.25;", true), ("exp(x) = 1.6487212707001282;", false)] {
        let model = Model::parse(&format!("variables x in [0, 1]; constraints 2*x = 1; {second} end")).unwrap();
        let sides = [Interval::new(0.5 - 1e-9, 0.5 + 1e-9)];
        assert_eq!(Certifier::new(&model.problem).confirms_root(Status::Unique, &sides), is_root, "{second}");
    }
}
