//! Each existence test proves what its theorem covers, and no near miss.

use super::{Certifier, Theorem};
use crate::Model;
use crate::interval::Interval;
use crate::interval::oracle::Random;

/// The theorems that prove a solution in a small box around the origin.
fn proving(variables: &[&str], constraints: &str) -> Vec<Theorem> {
    let declarations: String = variables.iter().map(|name| format!("{name} in [-1, 1]; ")).collect();
    let model = Model::parse(&format!("variables {declarations} constraints {constraints} end")).unwrap();
    let (certifier, sides) = (Certifier::new(&model.problem), vec![Interval::new(-0.01, 0.0101); variables.len()]);
    Theorem::ALL.into_iter().filter(|&theorem| certifier.exists(theorem, &sides, 3_000_000, &|| false)).collect()
}

#[test]
fn each_theorem_proves_the_singular_roots_that_it_covers() {
    use Theorem::*;
    assert_eq!(proving(&["x"], "x^2 = 0;"), [ExactPoint]);
    assert_eq!(proving(&["x"], "(x - 0.001)^3 = 0;"), [Miranda, Borsuk, Degree]);
    assert_eq!(proving(&["x", "y"], "u = x - 0.001; (u + 2*y)^3 = 0; (u + 3*y)^3 = 0;"), [Borsuk, Degree]);
    assert_eq!(proving(&["x", "y"], "u = x - 0.001; u^2 - y^2 = 0; 2*u*y = 0;"), [Degree]);
    assert_eq!(proving(&["x", "y", "z"], "u = x - 0.001; z^3 = 0; u^2 - y^2 = 0; 2*u*y = 0;"), [Degree]);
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
        let (certifier, sides) = (Certifier::new(&model.problem), [Interval::new(-1.0, 1.3); 2]);
        assert_eq!(super::degree::degree(&sides, |cell| certifier.residuals(cell), &|| false), Some(expected));
    }
}
