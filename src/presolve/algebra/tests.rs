//! The algebra against values at points, and against systems whose answers are known.

use super::*;
use crate::interval::oracle::Random;
use crate::interval::rational::Rational;
use crate::model::{Exact, Graph, Id, Model, Node};

fn polynomials(variables: &str, equations: &str) -> (Graph, Vec<Id>, Vec<Polynomial>) {
    let mut problem = Model::parse(&format!("variables {variables} constraints {equations} end")).unwrap().problem;
    let nodes: Vec<Id> = problem.constraints.iter().map(|formula| formula.plain().unwrap().node).collect();
    let polynomials = expand(&mut problem.graph, &nodes);
    (problem.graph, nodes, polynomials)
}

/// By folding the expression itself, with no polynomial.
fn value_at(graph: &mut Graph, node: Id, point: &[Rational]) -> Option<Exact> {
    let value = graph.rebuild(&[node], |graph, old, new| match graph.node(old) {
        Node::Variable(index) => graph.exactly(point[index as usize].clone().into()),
        _ => new,
    })[0];
    graph.exact(value)
}

fn random_term(random: &mut Random, depth: usize) -> String {
    if depth == 0 {
        return ["x", "y", "z", "0.3", "2", "(1/7)"][random.below(6)].to_owned();
    }
    let [a, b] = [depth - 1, random.below(depth)].map(|depth| random_term(random, depth));
    match random.below(7) {
        0 | 1 => format!("({a} + {b})"),
        2 => format!("({a} - {b})"),
        3 | 4 => format!("({a}*{b})"),
        5 => format!("({a}^{})", 2 + random.below(2)),
        _ => format!("({a}/(1 + {b}^2))"),
    }
}

fn random_point(random: &mut Random) -> [Rational; 3] {
    [(); 3].map(|()| Rational::from(random.below(19) as i64 - 9) / Rational::from(1 + random.below(4)))
}

#[test]
fn an_expansion_has_the_value_of_its_expression() {
    let mut random = Random::new(1);
    for _ in 0..500 {
        let term = random_term(&mut random, 4);
        let (mut graph, nodes, polynomials) = polynomials("x; y; z;", &format!("{term} = x;"));
        let again = expression(&mut graph, &polynomials[0]);
        let point = random_point(&mut random);
        let [written, expanded] = [nodes[0], again].map(|node| value_at(&mut graph, node, &point));
        assert!(written.is_some() && written == expanded, "{term}");
    }
}

#[test]
fn combinations_are_found_and_near_ones_are_not() {
    use Dependence::{Consequence, Contradiction, None};
    let of = |equations| dependences(&polynomials("x; y; z;", equations).2);
    assert_eq!(of("x*y = 0.1; exp(z) + x = 2; 3*(x*y + x) + 3*exp(z) = 6.3;"), [None, None, Consequence]);
    assert_eq!(of("x*y = 0.1; exp(z) + x = 2; 3*(x*y + x) + 3*exp(z) = 6.300000000000000000001;")[2], Contradiction);
    assert_eq!(of("x + y = 1; x + 1.00000000000000000001*y = 1;"), [None, None]);
    // These are equal modulo the prime.
    assert_eq!(of("x + y = 1; x + 2147483648*y = 1;"), [None, None]);
    assert_eq!(
        of("2*x/(1 + y) = z; x*3/(1 + y) = 1.5*z; (x + 1)^2 = x^2 + 2*x + 1;"),
        [None, Consequence, Consequence]
    );
}

#[test]
fn a_long_ring_of_balances_has_one_too_many() {
    let ring = "for i = 1:29999; x(i)^2 - x(i + 1)^2 = 0; end x(30000)^2 - x(1)^2 = 0;";
    let found = dependences(&polynomials("x[30000];", ring).2);
    assert_eq!(found.iter().position(|&dependence| dependence != Dependence::None), Some(29_999));
}

#[test]
fn each_root_is_left_once() {
    let simple = |equation: &str| square_free(&polynomials("x; y;", equation).2[0], &mut Effort::new(100_000));
    let expected = polynomials("x; y;", "(x^2 - 2)*(x - 0.1) = 0;").2.remove(0);
    assert_eq!(simple("(x^2 - 2)^2*(x - 0.1)^3 = 0;"), Some(expected));
    assert_eq!(simple("(x - 1)*(x - 1.000000000000000000001) = 0;"), None);
    assert_eq!(simple("x^2*y^2 = 0;"), None);
}

#[test]
fn a_basis_vanishes_at_a_planted_point_whenever_it_is_stopped() {
    let mut random = Random::new(2);
    let mut complete = 0;
    for _ in 0..200 {
        let point = random_point(&mut random);
        let equation = |_| {
            let term = random_term(&mut random, 3);
            let at_point = ["x", "y", "z"]
                .iter()
                .zip(&point)
                .fold(term.clone(), |text, (name, value)| text.replace(name, &format!("({value})")));
            format!("{term} = {at_point};")
        };
        let (mut graph, _, given) = polynomials("x; y; z;", &(0..3).map(equation).collect::<String>());
        let mut effort = Effort::new(1 << (8 + random.below(9)));
        let mut basis = Basis::default();
        for polynomial in relations(&mut graph, &given).iter().chain(&given) {
            basis.add(polynomial, &mut effort);
        }
        complete += usize::from(basis.complete(&mut effort).is_some());
        for member in basis.polynomials(&mut Effort::new(10_000)).iter().filter(|member| member.bits() < 2000) {
            let node = expression(&mut graph, member);
            assert!(value_at(&mut graph, node, &point).is_none_or(|value| value.ratio.is_zero()));
        }
    }
    assert!(complete > 100, "{complete}");
}

#[test]
fn a_whole_basis_knows_its_members() {
    let (_, _, given) = polynomials("x; y;", "x^2 + y^2 = 5; x*y = 2; y^4 - 5*y^2 + 4 = 0; y^4 - 5*y^2 + 5 = 0;");
    let mut effort = Effort::new(100_000);
    let mut basis = Basis::default();
    assert_eq!([0, 1].map(|place| basis.add(&given[place], &mut effort)), [Some(false); 2]);
    basis.complete(&mut effort).unwrap();
    assert_eq!(basis.add(&given[2], &mut effort), Some(true));
    assert!(basis.add(&given[3], &mut effort) == Some(false) && basis.is_contradictory());
}
