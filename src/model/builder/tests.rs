//! What a builder makes, against the same model as text.

use crate::model::{Builder, Constraint, Expr, Model};
use crate::options::Options;
use crate::prove::Status;
use crate::report::Outcome;
use crate::solve::solve;

fn solved(model: &Model) -> Outcome {
    solve(model, &Options { threads: Some(1), ..Options::default() }).unwrap()
}

#[track_caller]
fn assert_same(builder: &Builder, text: &str) {
    let [built, written] = [builder.build().unwrap(), Model::parse(text).unwrap()].map(|model| solved(&model));
    let boxes = |outcome: &Outcome| -> Vec<_> {
        outcome.boxes().map(|found| (found.status(), found.bounds(), found.outputs())).collect()
    };
    assert!(built.boxes().len() > 0 && built.variables() == written.variables(), "{text}");
    assert_eq!(boxes(&built), boxes(&written), "{text}");
}

#[test]
fn whole_numbers_alternatives_and_outputs() {
    let mut builder = Builder::new();
    let n = builder.integer("n", -5.0..=5.0);
    let b = builder.binary("b");
    let v = builder.vector("v", 2, 0.0..=9.0);
    let total = builder.output("total", &v[0] + &v[1]);
    builder.require(n.powi(2).equals(4.0).or(n.within(4.5..=7.0).and(b.above(0.0))));
    builder.equal(&total, 7.0).equal(&v[0], n.abs() + &b);
    assert_same(
        &builder,
        "variables integer n in [-5, 5]; binary b; v[2] in [0, 9]; outputs total = v(1) + v(2);
        constraints n^2 = 4 or n in [4.5, 7] and b > 0; total = 7; v(1) = abs(n) + b; end",
    );
}

#[test]
fn quantifiers_and_counts() {
    let mut builder = Builder::new();
    let x = builder.variable_between("x", Expr::decimal("-0.1").unwrap(), Expr::pi());
    let c = builder.interval_constant("c", 1.0..=1.0625);
    builder.require(Constraint::forall("t", 0.0..=1.0, |t| {
        Constraint::exists("u", Expr::from(0.0)..=c.inf(), |u| (t * &x).at_most(u + 1.0))
    }));
    builder.require(Constraint::at_least(2, [x.at_least(&c), x.below(0.5), x.is_integer().or(x.at_least(0.25))]));
    assert_same(
        &builder,
        "constants c in [1, 1.0625]; variables x in [-0.1, pi]; constraints
        forall t in [0, 1]: exists u in [0, 1]: t*x <= u + 1;
        atleast 2: x >= c; x < 0.5; integer(x) or x >= 0.25; end end",
    );
}

#[test]
fn games() {
    let mut builder = Builder::new();
    let [x, y] = ["x", "y"].map(|name| builder.variable(name, 0.0..=9.0));
    builder.player_maximizes(&[&x], &x * (12.0 - &x - &y)).player_minimizes(&[&y], (&y - &x / 2.0).powi(2));
    assert_same(
        &builder,
        "variables x in [0, 9]; y in [0, 9]; player x maximize x*(12 - x - y); player y minimize (y - x/2)^2;",
    );
}

#[test]
fn a_name_hides_no_function() {
    let mut builder = Builder::new();
    let [gamma, pi, oo] = ["gamma", "pi", "oo"].map(|name| builder.variable(name, 2.0..=f64::INFINITY));
    builder.equal(gamma.gamma(), 24.0).equal(&pi, 2.0 * Expr::pi());
    builder.equal(oo.powi(3).diff(&oo), (&gamma - 6.0).chi(27.0, Expr::from(0.0).besselj(0)));
    let outcome = solved(&builder.build().unwrap());
    let bounds = outcome.boxes().next().unwrap().bounds();
    assert_eq!(outcome.count(Status::Unique), 1);
    for ([lower, upper], root) in bounds.into_iter().zip([5.0, std::f64::consts::TAU, 3.0]) {
        assert!(lower <= root && root <= upper && upper - lower < 1e-12, "{root}");
    }
}

#[test]
fn a_shared_value_keeps_a_loop_small() {
    let mut builder = Builder::new();
    let x = builder.variable("x", 1.0..=3.0);
    let mut root = x.clone();
    for _ in 0..60 {
        root = builder.share((&root + &x / &root) / 2.0);
    }
    assert!(builder.minimize(root).build().unwrap().problem.graph.size() < 400);
}

#[test]
fn a_wrong_name_or_number_is_an_error() {
    let mut builder = Builder::new();
    let x = builder.variable("x", 0.0..=1.0);
    builder.require(Constraint::exists("t: 1 = 1; //", 0.0..=1.0, |t| x.equals(t)));
    assert!(builder.build().unwrap_err().to_string().contains("is no name"));
    assert!(Expr::decimal("1; x").is_err());
}
