//! What the language has beyond Minibex: more functions, whole variables, `or`, sizes from lists, and outputs.

use super::{residuals, with_preamble};
use crate::interval::Interval;
use crate::model::problem::Formula;
use crate::model::{Model, Source};

/// The values are from mpmath, at `x = 2` and `v = (3; 5; 7)`.
#[test]
fn the_functions_have_their_values() {
    for identity in [
        "log10(500*x) = 3",
        "log2(x^5) = 5",
        "v(log2(8)) = 7",
        "cbrt(-4*x) = -2",
        "hypot(v(1), 2*x) = 5",
        "hypot(1, x, x) = 3",
        "norm(v) = sqrt(83)",
        "norm(-x) = 2",
        "cot(x) = 1/tan(2)",
        "xlogx(x) = ln(4)",
        "xlogx(x - 2) = 0",
        "sum(v) = 15",
        "sum(r) = 11",
        "length(v) + rows(r) + columns(r) = 6",
        "erf(x/4) = 0.520499877813046537682746653892",
        "erfc(-x) = 1.99532226501895273416206925637",
        "gamma(v) = (2; 24; 720)",
        "gamma(-x/4) = -2*sqrt(pi)",
        "lgamma(-x/4) = ln(4*pi)/2",
        "besselj(0, x) = 0.223890779141235668051827454650",
        "besselj(-1, x) = besselj(1, -x)",
        "besselj(-2, v) = besselj(2, v)",
        "bessely(-1, x) = 0.107032431540937546888370772277",
        "besseli(-1, x) = 1.59063685463732906338225442500",
        "BesselK(1, x) = 0.139865881816522427284598807035",
        "diff(cbrt(4*x), x) = 1/3",
        "diff(xlogx(x), x) = 1 + ln(2)",
        "diff(erf(x), x) = -diff(erfc(x), x)",
        "diff(erf(x), x) = 2*exp(-4)/sqrt(pi)",
        "diff(gamma(x + 1), x) = 2*(1.5 - 0.577215664901532860606512090082)",
        "diff(diff(lgamma(x), x), x) = pi^2/6 - 1",
        "x^2*diff(diff(bessely(3, x), x), x) + x*diff(bessely(3, x), x) = (9 - x^2)*bessely(3, x)",
        "x*diff(diff(besselk(0, x), x), x) + diff(besselk(0, x), x) = x*besselk(0, x)",
        "x*(besselk(2, x)*diff(besseli(2, x), x) - besseli(2, x)*diff(besselk(2, x), x)) = 1",
    ] {
        let model = with_preamble(&format!("{identity};")).unwrap();
        for residual in residuals(&model, &[2.0, 3.0, 5.0, 7.0]) {
            assert!(residual.contains(0.0) && residual.width() < 1e-11, "{identity}: {residual:?}");
        }
    }
}

#[test]
fn a_derivative_cannot_raise_an_order_without_end() {
    let steps: String = (0..60).map(|k| format!("t{} = diff(t{k}, x);", k + 1)).collect();
    let error = with_preamble(&format!("t0 = besselj(1000, x); {steps} t60 == 0;")).unwrap_err();
    assert!(error.to_string().contains("limit of 1050"), "{error}");
}

#[test]
fn whole_variables_are_declared_in_any_order_of_words() {
    let text =
        "variables integer a, b[2] in [0, 9]; c in [1, 2] Integer; d integer in [1, 2], e; binary f[2], g; h BINARY;
        minimize a;";
    let problem = Model::parse(text).unwrap().problem;
    assert_eq!(problem.whole_variables(), [true, true, true, true, true, false, true, true, true, true]);
    assert_eq!(problem.domain()[6..], [Interval::new(0.0, 1.0); 4]);
    assert_eq!(problem.domain()[0], Interval::ENTIRE);
    let mixed = Model::parse("variables integer n in [0, 3], b binary; minimize n;").unwrap();
    assert_eq!(mixed.problem.domain()[1], Interval::new(0.0, 1.0));
}

#[test]
fn and_binds_more_tightly_than_or() {
    let sizes = |statement: &str| -> Vec<Vec<usize>> {
        let groups = |formula: &Formula| match formula {
            Formula::AtLeast { count: 1, groups } => groups.iter().map(Vec::len).collect(),
            _ => Vec::new(),
        };
        with_preamble(statement).unwrap().problem.constraints.iter().map(groups).collect()
    };
    assert_eq!(sizes("x = 1 or x = 2 and v >= 0 OR integer(x);"), [vec![1, 4, 1]]);
    assert_eq!(sizes("(x = 1 or x in [2, 3]) and x > 0;"), [vec![1, 1], vec![]]);
    assert_eq!(sizes("(atleast 2: (x = 1); (x > 0); end) or (forall t in [0, 1]: t < x or t > 2);"), [vec![1, 1]]);
}

#[test]
fn sizes_come_from_lists() {
    let text = "constants a = (1; 2; 3); b[] = (1, 2); M = ((1, 2); (3, 4); (5, 6)); N[][] = M'; t;
        variables x[] in ([0, 1]; [2, 3]); y[length(a)][rows(b)]; z[length(t)];
        minimize a'*M*b + N(2, 3)*sum(i = 1:length(t), t(i)*z(i));";
    let model = Source::of_text(text).load(&[("t".to_owned(), "(7; 8; 9; 10)".to_owned())]).unwrap();
    assert_eq!(model.variables().len(), 2 + 6 + 4);
    assert_eq!([&model.variables()[1], &model.variables()[7]], ["x(2)", "y(3,2)"]);
    assert_eq!(model.problem.domain()[1], Interval::new(2.0, 3.0));
}

#[test]
fn outputs_are_named_and_can_be_used() {
    let text = "variables x; outputs _twice = 2*x; p = (_twice; x^2); minimize p(2); constraints p(1) >= 1; end
        outputs last = 1/x; end";
    let problem = Model::parse(text).unwrap().problem;
    assert!(problem.outputs.iter().map(|output| &output.name).eq(["p(1)", "p(2)", "last"]));
    assert_eq!(problem.objectives[0].cost, problem.outputs[1].node);
}

#[test]
fn new_words_give_way_to_a_models_own_names() {
    let text = "constants gamma = 2; length[2] = (3; 4); outputs = 1;
        variables integer, binary; or in [0, 1]; and; norm[2]; erf;
        function cot(a) return 5*a; end function sum(a) return -a; end
        constraints
          for i = 1:1; and == 7; end or == 1;
          gamma*length(2) + norm(1) + cot(erf) + sum(integer) = binary + outputs;
        end";
    let model = Model::parse(text).unwrap();
    assert_eq!(model.variables(), ["integer", "binary", "or", "and", "norm(1)", "norm(2)", "erf"]);
    assert_eq!(residuals(&model, &[3.0, 15.0, 1.0, 7.0, 1.0, 0.0, 2.0]), [Interval::ZERO; 3]);
}
