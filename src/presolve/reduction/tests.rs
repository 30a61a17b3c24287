//! What is left of a model's equations.

use super::*;
use crate::model::Model;

fn reduced(constraints: &str) -> Reduced {
    let text = format!("constants c in [1, 2]; variables x; y; constraints {constraints} end");
    Reduced::new(&Model::parse(&text).unwrap().problem)
}

fn equations(reduced: &Reduced) -> Vec<Id> {
    reduced.problem.atoms().iter().filter(|atom| atom.is_equation()).map(|atom| atom.node).collect()
}

#[test]
fn needless_equations_are_set_aside() {
    for (constraints, kept) in [
        ("x + y = 1; x - y = 0; 2*x = 1;", 2),
        ("x^2 = 2; x^4 = 4;", 1),
        ("x*y = c; c*x*y = c^2;", 1),
        ("x = cos(y); x^2 + sin(y)^2 = 1;", 1),
        ("(x + y)^2 = x^2 + 2*x*y + y^2;", 0),
        ("(x - 1)^2 + 3*abs(y) = 0;", 2),
        ("atleast 2: x == 1; y == 2; end", 2),
    ] {
        let reduced = reduced(constraints);
        assert!(reduced.is_changed && equations(&reduced).len() == kept, "{constraints}");
    }
}

#[test]
fn other_systems_stay_as_they_are() {
    for constraints in [
        "x + y = 1; x - y = 0;",
        "x^2 + y^2 = 1e-400;",
        "x^2 - y^2 = 0;",
        "x*y = c; x*y = [1, 2];",
        "x^2 + (c - 1)*y^2 = 0;",
    ] {
        assert!(!reduced(constraints).is_changed, "{constraints}");
    }
}

#[test]
fn a_contradiction_is_all_that_is_left() {
    for constraints in ["x + y = 1; 2*x + 2*y = 2.000000000000000000001;", "c = 1; x*(c - 1) == 1;"] {
        assert_eq!(equations(&reduced(constraints)), [Graph::ONE], "{constraints}");
    }
}

#[test]
fn what_is_set_aside_must_still_be_defined() {
    for constraints in ["x = -1; (x + 1)*ln(x) = 0;", "x^2 + 2*x + 1 + 0*sqrt(y) = 0;", "x/x = 1;"] {
        let problem = reduced(constraints).problem;
        assert!(problem.atoms().iter().any(|atom| problem.graph.is_partial(atom.node)), "{constraints}");
    }
}
