//! The local solvers on problems with known answers, and their derivatives against differences.

use super::derivatives::Derivatives;
use super::ldl::Ldl;
use super::*;
use crate::interval::oracle::{Random, every_op};
use crate::interval::{Interval, Op};
use crate::model::{Atom, Model, Range};
use crate::tape::{Expansion, Tape};
use crate::trials::seeds;

const NEVER: crate::budget::Stopped<'_> = &|| false;

/// The cost and the constraints, the rows and ranges of those, and the domain.
fn compiled(text: &str) -> (Tape, Vec<(usize, Interval)>, Vec<Interval>) {
    let problem = Model::parse(text).unwrap().problem;
    let constraints = problem.atoms();
    let nodes = [problem.objectives[0].cost].into_iter().chain(constraints.iter().map(|atom| atom.node));
    let rows: Vec<Atom> = nodes.map(|node| Atom { node, range: Range::ANY }).collect();
    let tape = Tape::new(&problem.graph, problem.dimension(), &rows, Expansion::Simplified);
    (tape, (1..).zip(constraints.iter().map(|atom| atom.range.outer)).collect(), problem.domain())
}

#[test]
fn the_derivatives_of_each_operation_agree_with_differences() {
    const STEP: f64 = 1e-5;
    for op in every_op() {
        let at = [if op == Op::Acosh { 1.3 } else { 0.3 }, 0.7, 0.2];
        let partials = |at| rules::partials(op, rules::value(op, at, 0.1), at, 0.1);
        let difference = |place: usize, function: &dyn Fn([f64; 3]) -> f64| {
            let moved = |by: f64| function(std::array::from_fn(|i| if i == place { at[i] + by } else { at[i] }));
            (moved(STEP) - moved(-STEP)) / (2.0 * STEP)
        };
        for place in 0..op.arity() {
            let slope = difference(place, &|at| rules::value(op, at, 0.1));
            assert!((partials(at).first[place] - slope).abs() < 1e-7, "{op:?} in {place}");
        }
        for (place, [i, j]) in [[0, 0], [0, 1], [1, 1]].into_iter().enumerate().filter(|(_, [_, j])| *j < op.arity()) {
            let bend = difference(i, &|at| partials(at).first[j]);
            assert!((partials(at).second[place] - bend).abs() < 1e-6, "{op:?} in {i} and {j}");
        }
    }
}

#[test]
fn the_sparse_hessian_agrees_with_differences_of_the_gradient() {
    let (tape, ..) = compiled("variables x; y; z; minimize (x + y)*(x - z)*exp(x*y) + y/(z + x^2) + x^y + sin(x*z)^3;");
    let mut values = Values::new(&tape);
    let mut derivatives = Derivatives::new(&tape).unwrap();
    let point = [0.7, 1.1, 0.4];
    values.run(&point);
    derivatives.differentiate(&mut values, &[1.0; 3]);
    derivatives.differentiate_again(&mut values, &[1.0]);
    assert_eq!(derivatives.hessian_shape.len(), 6);
    for (&(i, j), entry) in derivatives.hessian_shape.iter().zip(&derivatives.hessian) {
        let [above, below] = [1e-6, -1e-6].map(|by| {
            let mut moved = point;
            moved[i as usize] += by;
            values.run(&moved);
            values.cost_gradient()[j as usize]
        });
        assert!((entry - (above - below) / 2e-6).abs() < 1e-6, "{i} {j}");
    }
}

#[test]
fn a_factorisation_solves_its_system_and_counts_its_positive_eigenvalues() {
    for seed in seeds(100) {
        let random = &mut Random::new(seed);
        let size = 2 + random.below(40);
        let mut shape: Vec<(u32, u32)> = (0..size as u32).map(|k| (k, k)).collect();
        // The diagonal dominates, so its signs are those of the eigenvalues.
        let mut entries: Vec<f64> = (0..size).map(|_| if random.below(2) == 0 { 200.0 } else { -200.0 }).collect();
        let positive = entries.iter().filter(|&&entry| entry > 0.0).count();
        for _ in 0..random.below(3 * size) {
            shape.push((random.below(size) as u32, random.below(size) as u32));
            entries.push(random.between(-1.0, 1.0));
        }
        let truth: Vec<f64> = (0..size).map(|_| random.between(-1.0, 1.0)).collect();
        let mut right = vec![0.0; size];
        for (&(i, j), entry) in shape.iter().zip(&entries) {
            right[i as usize] += entry * truth[j as usize];
            right[j as usize] += if i == j { 0.0 } else { entry * truth[i as usize] };
        }
        let mut ldl = Ldl::new(size, &shape, u64::from(u32::MAX)).unwrap();
        assert_eq!(ldl.factor(&entries), Some(positive));
        ldl.solve(&mut right);
        assert!(right.iter().zip(&truth).all(|(got, truth)| (got - truth).abs() < 1e-12), "{seed}");
    }
}

#[test]
fn the_interior_point_method_finds_known_minima() {
    let known = [
        // Hock and Schittkowski's problem 71.
        (
            "variables x[4] in [1, 5]; minimize x(1)*x(4)*(x(1) + x(2) + x(3)) + x(3);
             constraints x(1)*x(2)*x(3)*x(4) >= 25; x*x = 40; end",
            vec![1.0, 5.0, 5.0, 1.0],
            17.014_017_29,
        ),
        ("variables x; y; minimize 100*(y - x^2)^2 + (1 - x)^2 + 3;", vec![-1.2, 1.0], 3.0),
        ("variables x; y; minimize x^2 + 2*y^2; constraints x + y = 3; 2*x + 2*y = 6; end", vec![9.0, 9.0], 6.0),
        ("variables x; y; minimize x^2 + y^2; constraints x + y <= 2; x + y >= 2; end", vec![0.0, 7.0], 2.0),
        (
            "variables x in [0, 1]; y in [0, 1]; minimize x*ln(x) + y*ln(y); constraints x + y = 1; end",
            vec![0.0, 1.0],
            -2f64.ln(),
        ),
    ];
    for (text, start, least) in known {
        let (tape, constraints, domain) = compiled(text);
        let arrival = InteriorPoint::new(&tape, &constraints).unwrap().minimise(&start, &domain, 1.0, NEVER).unwrap();
        assert!(arrival.is_feasible && (arrival.cost - least).abs() < 1e-6, "{text}: {}", arrival.cost);
    }
}

#[test]
fn it_comes_near_a_minimum_at_kinks() {
    let (tape, constraints, domain) =
        compiled("variables x in [0, 9]; y in [0, 9]; minimize abs(x - 2) + max(y, 3 - y) + 0.1*x;");
    let arrival = InteriorPoint::new(&tape, &constraints).unwrap().minimise(&[8.0, 8.0], &domain, 1.0, NEVER).unwrap();
    assert!((arrival.cost - 1.7).abs() < 0.02, "{}", arrival.cost);
}

#[test]
fn an_infeasible_problem_ends_at_no_feasible_point() {
    let (tape, constraints, domain) =
        compiled("variables x; y; minimize x; constraints x^2 + y^2 <= 1; x + y >= 3; end");
    let arrival = InteriorPoint::new(&tape, &constraints).unwrap().minimise(&[0.0, 0.0], &domain, 1.0, NEVER);
    assert!(arrival.is_none_or(|arrival| !arrival.is_feasible));
}

#[test]
fn quasi_newton_steps_follow_a_long_valley_to_a_bound() {
    let (tape, _, domain) =
        compiled("variables x[40] in [-2, 1]; minimize sum(i = 1:39, 100*(x(i + 1) - x(i)^2)^2 + (1 - x(i))^2);");
    let mut point = vec![0.0; 40];
    assert!(descend(&mut Values::new(&tape), &mut point, &domain, 2000, NEVER) < 1e-9);
    assert!(point.iter().all(|&at| at <= 1.0));
}

#[test]
fn scans_step_over_ripples() {
    let (tape, _, domain) = compiled(
        "variables x[200] in [-9, 7]; minimize sqrt(sum(i = 1:200, (x(i) - 2.3)^2 + 3 - 3*cos(7*(x(i) - 2.3))));",
    );
    let mut values = Values::new(&tape);
    let mut scanner = Scanner::new(&tape).unwrap();
    let mut point = vec![-8.0; 200];
    for _ in 0..12 {
        scanner.sweep(&mut values, &mut point, &domain, NEVER);
    }
    assert!(point.iter().all(|at| (at - 2.3).abs() < 0.3), "{point:?}");
}
