//! The language, by the values that its expressions take and the errors that it gives.

mod additions;
mod cures;

use crate::budget::Budget;
use crate::error::Error;
use crate::interval::{Interval, rules};
use crate::model::input::limits;
use crate::model::problem::{Formula, Id, Node};
use crate::model::{Model, Source};

/// The values of the constraints' sides, left minus right, at a point.
fn residuals(model: &Model, point: &[f64]) -> Vec<Interval> {
    let (graph, mut values) = (&model.problem.graph, Vec::<Interval>::new());
    for id in 0..graph.size() as Id {
        values.push(graph.value(id).unwrap_or_else(|| match graph.node(id) {
            // Placeholders for arguments stay in the graph, but no constraint uses them.
            Node::Variable(index) => point.get(index as usize).map_or(Interval::ENTIRE, |&x| Interval::point(x)),
            Node::Add(a, b) => values[a as usize] + values[b as usize],
            Node::Neg(a) => -values[a as usize],
            Node::Apply(op, ids) => rules::forward(op, ids.map(|id| values[id as usize])),
            constant => unreachable!("{constant:?} has a value"),
        }));
    }
    let side = |formula: &Formula| formula.plain().map(|atom| values[atom.node as usize]);
    model.problem.constraints.iter().filter_map(side).collect()
}

const PREAMBLE: &str =
    "constants M[2][2] = ((1, 2); (3, 4)); r[1][2] = (5, 6); A[2][1][2] = ((1, 2); (3, 4)); c in [1, 3];
    variables x; v[3];
    function twice(a[2]) b = a + a; return b; end function marginal(a, b) return diff(a*(12 - a - b), a); end function tilt(a, b) return diff(sinc(a)*b, a); end
    constraints ";

fn with_preamble(statements: &str) -> Result<Model, Error> {
    Model::parse(&format!("{PREAMBLE}{statements} end"))
}

#[test]
fn expressions_have_their_values() {
    let identities = [
        "-x^2 = -4",
        "2^-x = 0.25",
        "1 - x - 3 = -4",
        "8/x/2 = 2",
        "x**3 == 8",
        "x^(4/2) = 4",
        "(-x)^3 = -8",
        "M*v(1:2) = (13; 29)",
        "M'*v(1:2) = (18; 26)",
        "M(2) = (3, 4)",
        "M(:, 2) = (2; 4)",
        "M(2)(1) = 3",
        "M[1][0] = 3",
        "r(2) = 6",
        "v'*v = 83",
        "v*v = 83",
        "(v, v)(3, 2) = 7",
        "A(2, 1, 1) = 3",
        "A(2) = (3, 4)",
        "trace(M) = 5",
        "cross(v, (1; 0; 0)) = (0; 7; -5)",
        "twice(v(2:3)) = (10; 14)",
        "sum(i = 1:3, sum(j = i:3, v(j))) = 34",
        "sum(i = 1:0, x) = 0",
        "max(x, 1, v(1)) = 3",
        "MIN(x, 1) = 1",
        "chi(x - 2, 5, 6) = 5",
        "ceil(x/3) = 1",
        "floor(-x/3) = -1",
        "sign(x - 2) = 0",
        "pow(x, 3) = sqr(x)*x",
        "log(exp(x)) = 2",
        "atan2(x, 2) = PI/4",
        "sinc(x - 2) = 1",
        "sinc(x) = sin(2)/2",
        "atanhc(x/4) = ln(3)",
        "inf(c) + 10*mid(c) + 100*sup(c) = 321",
        "diff(x^3, x) = 12",
        "diff(v'*v, v) = 2*v",
        "diff((x*v(1); x), x, v(1)) = ((3, 2); (1, 0))",
        "marginal(x, x) = 6",
        "marginal(2*x, x^2) = 0",
        "marginal(1, x) = 8",
        "diff(marginal(x, x), x) = -3",
        "diff(abs(1 - x) + max(x, 1) + min(x^2, 1), x) = 2",
        "diff(x*sign(v(1) - 3), x) = 0",
        "diff(sinc(x), x) = cos(2)/2 - sin(2)/4",
        "diff(sinc(x - 2), x) = 0",
        "diff(diff(sinc(x - 2), x), x) = -1/3",
        "diff(diff(atanhc(2*x - 4), x), x) = 8/3",
        "diff(diff(atanhccc(x - 2), x), x) = 2/5",
        "diff(tilt(x - 2, x), x) = -2/3",
        "inf([0.1, 0.2]) = 0.1",
        "sup(2*c) + inf(sin(c - 1)) + sup(sin(c)) + inf([c, 9]) = 8",
        "((x = 2))",
        "(x + 1)*(x - 1) = 3",
        "(sum(i = 1:2, x)) = 4",
        "#4000000000000000 = x",
        "(x*#0) = 0",
        "1e\u{2212}1*x × 5 = 1",
        "x /* 1 */ = # 3\n 2",
        "t = x + 1; t*t = 9",
        "for i = 1:2; t = v(i); t = 2*i + 1; end",
        "integer(x)",
        "pi = 2*asin(x/2)",
    ];
    for identity in identities {
        let model = with_preamble(identity).unwrap_or_else(|error| panic!("{error}"));
        let residuals = residuals(&model, &[2.0, 3.0, 5.0, 7.0]);
        assert!(!residuals.is_empty() && model.warnings.is_empty(), "{identity}");
        assert!(residuals.iter().all(|r| r.contains(0.0) && r.width() < 1e-13), "{identity}: {residuals:?}");
    }
}

#[test]
fn symbolic_derivatives_match_difference_quotients() {
    let functions = [
        "sqrt(x)",
        "exp(x)",
        "ln(x)",
        "sin(x)",
        "cos(x)",
        "tan(x)",
        "asin(x)",
        "acos(x)",
        "atan(x)",
        "sinh(x)",
        "cosh(x)",
        "tanh(x)",
        "asinh(x)",
        "acosh(1 + x)",
        "atanh(x)",
        "abs(-x)",
        "x^x",
        "x^-3",
        "atan2(x, 1 - x)",
        "x/(1 + x)",
        "max(x, x^2)",
        "min(x, x^2)",
        "chi(x, x, x^2)",
        "x*floor(9*x)",
    ];
    for function in functions {
        let model = with_preamble(&format!("{function} = 0; diff({function}, x) = 0;")).unwrap();
        let [before, at, after] = [0.3 - 1e-6, 0.3, 0.3 + 1e-6].map(|x| residuals(&model, &[x, 0.0, 0.0, 0.0]));
        let quotient = (after[0].mid() - before[0].mid()) / 2e-6;
        assert!((at[1].mid() / quotient - 1.0).abs() < 1e-6, "{function}");
    }
}

#[test]
fn errors_name_the_place_and_the_cause() {
    let cases = [
        ("x + y = 0", "4:21: `y` is not declared"),
        ("X == 0", "did you mean `x`"),
        ("x = 0,5", "decimal comma"),
        ("x in [0,5, 1]", "decimal comma"),
        ("2x = 1", "product with `*`"),
        ("2(x) = 1", "product with `*`"),
        ("x = 2^3^2", "parentheses"),
        ("v(0) = 1", "index 0 is outside 1 to 3"),
        ("v(x) = 1", "must be a constant"),
        ("v(1.5) = 1", "exactly an integer"),
        ("v + x = 0", "a column of 3 and a scalar"),
        ("x in [2, 1]", "empty"),
        ("x = 1/0", "undefined"),
        ("x = sqrt(-1)", "undefined"),
        ("x = oo", "bound of an interval"),
        ("twice(v) = 0", "must be a column of 2"),
        ("0 < x < 1", "chained"),
        ("x² = 1", "`x^2`"),
        ("/* x", "never closed"),
        ("x^(1/3*3) = 1", "whether this exponent"),
        ("for i = 1:1e12; x = i; end", "limit"),
        ("sine(x) = 0", "built-in"),
        ("x = 1e99999999999", "exponent"),
        ("atleast 2: x = 1; end", "from 0 to 1"),
        ("forall t: x <= t", "bounded"),
    ];
    for (statements, cause) in cases {
        let error = with_preamble(statements).expect_err(statements).to_string();
        assert!(error.contains(cause), "{statements}: {error}");
    }
}

#[test]
fn doubtful_text_is_warned_about_once() {
    let cases = [
        ("variables x; constraints x/-2*x = 1; end", "IBEX reads `a/(-(b*c))`"),
        ("variables x; constraints x = 1;", "no `end`"),
        ("variables x; constraints for i = 1:3; xx = 1; end end", "`xx`"),
        ("variables x, y in [0, 1]; constraints x = y; end", "`x` is unbounded"),
        ("variables x; constraints chi(x, 0, sqrt(x)) = 1; end", "either branch"),
        ("constants w[2] = [0.4, 0.6]; variables x; constraints x = w(1); end", "`(0.4; 0.6)`"),
        ("constants w[1][2] = [min(1, 2), 3]; variables x; constraints x = w(1); end", "`(min(1, 2), 3)`"),
        ("variables v[2]; constraints v = [1, 2]; end", "`(1; 2)`"),
        ("variables v[2]; constraints [1, 2]*v = 0; end", "`(1; 2)`"),
        ("variables x in [1, 0.99999999999999999999]; constraints end", "whether this interval is empty"),
        ("constants c in [1, 2]; variables x in 2*c; constraints end", "one value"),
    ];
    for (text, cause) in cases {
        let warnings = Model::parse(text).unwrap().warnings;
        assert!(warnings.len() == 1 && warnings[0].contains(cause), "{text}: {warnings:?}");
    }
}

#[test]
fn names_that_minibex_allows_stay_names() {
    for name in ["Pi", "log", "player", "maximize", "forall", "exists", "atleast", "Sum", "eNd", "Integer", "θ"] {
        let model =
            Model::parse(&format!("variables {name} in [0, 9]; constraints {name} = 2; {name}^2 = 4; end")).unwrap();
        assert_eq!((model.variables(), residuals(&model, &[2.0])), (&[name.to_owned()][..], vec![Interval::ZERO; 2]));
    }
}

#[test]
fn equal_enclosures_do_not_make_constants_equal() {
    let model =
        Model::parse("constants a[2] in [0, 1]; variables x; constraints a(1) - a(2) = x; a(1) - a(1) = x; end");
    assert_eq!(residuals(&model.unwrap(), &[0.0]), [Interval::UNIT, Interval::ZERO]);
}

#[test]
fn domains_keep_both_roundings() {
    let range = Model::parse("variables x in [0.1, +oo]; constraints end").unwrap().problem.ranges[0];
    assert_eq!(
        (range.outer, range.inner),
        (Interval::new(0.1f64.next_down(), f64::INFINITY), Interval::new(0.1, f64::INFINITY))
    );
}

#[test]
fn a_range_holds_only_what_it_holds_for_every_value_of_the_constants() {
    const NONE: [f64; 2] = [f64::INFINITY, f64::NEG_INFINITY];
    let tenth = 0.1f64.next_down();
    for (written, outer, inner) in [
        ("c", [1.0, 2.0], [1.0, 2.0]),
        ("(c; D)(2)", [0.0, 4.0], [0.0, 4.0]),
        ("c + 0", [1.0, 2.0], NONE),
        ("[c, c]", [1.0, 2.0], NONE),
        ("c + [0, 0.5]", [1.0, 2.5], NONE),
        ("c + [0, 3]", [1.0, 5.0], [2.0, 4.0]),
        ("E", [1.0, 5.0], [2.0, 4.0]),
        ("shifted(c)", [1.0, 5.0], [2.0, 4.0]),
        ("<0, 0.1>", [-0.1, 0.1], [-tenth, tenth]),
        ("<5, c>", [3.0, 7.0], [4.0, 6.0]),
        ("<c, 2>", [-1.0, 4.0], [0.0, 3.0]),
        ("-[c, 3]", [-3.0, -1.0], [-3.0, -2.0]),
        ("-[0.1, oo]", [f64::NEG_INFINITY, -tenth], [f64::NEG_INFINITY, -0.1]),
        ("[-1, 2]*c", [-2.0, 4.0], [-1.0, 2.0]),
        ("[-1, c]^2", [0.0, 4.0], [0.0, 1.0]),
        ("[2*inf(D), 2*sup(D)]", [0.0, 8.0], [0.0, 8.0]),
        ("[1e400, oo]", [f64::MAX, f64::INFINITY], NONE),
        ("-[0, 1e400]", [f64::NEG_INFINITY, 0.0], [f64::MIN, 0.0]),
        ("[1, 0.99999999999999999999]", [1f64.next_down(), 1.0], NONE),
    ] {
        let constants = "constants c in [1, 2]; D = [0, 4]; E = c + [0, 3]; function shifted(a) return a + [0, 3]; end";
        let model = Model::parse(&format!("{constants} variables x in {written}; constraints x in {written}; end"));
        let problem = model.unwrap().problem;
        for range in [problem.ranges[0], problem.atoms()[0].range] {
            assert_eq!([range.outer, range.inner].map(|set| [set.lo, set.hi]), [outer, inner], "{written}");
        }
    }
}

#[test]
fn each_entry_of_a_ball_keeps_its_centre() {
    let model = Model::parse("constants a[2] = <(1; 3), 0.5>; variables x; constraints a = x; end").unwrap();
    assert_eq!(residuals(&model, &[0.0]), [Interval::new(0.5, 1.5), Interval::new(2.5, 3.5)]);
}

#[test]
fn encodings_and_layout_leave_the_fingerprint_alone() {
    let text = "// é\nvariables θ in [0, 1];\nconstraints sin(θ) = 0.50; end";
    let other = "VARIABLES θ IN[0,1];\r\nConstraints\rSIN( θ )==5E-1;End # done";
    let utf16 =
        |order: fn(u16) -> [u8; 2], mark: &str| format!("{mark}{text}").encode_utf16().flat_map(order).collect();
    let utf32 = text.chars().flat_map(|c| (c as u32).to_le_bytes()).collect();
    let files: [Vec<u8>; 6] = [
        other.into(),
        format!("\u{feff}{text}").into(),
        utf16(u16::to_le_bytes, ""),
        utf16(u16::to_be_bytes, ""),
        utf16(u16::to_be_bytes, "\u{feff}"),
        utf32,
    ];
    let expected = Model::parse(text).unwrap().fingerprint;
    for bytes in files {
        assert_eq!(Source::read("file", Ok(&bytes[..]), None).unwrap().load(&[]).unwrap().fingerprint, expected);
    }
    assert_ne!(Model::parse(&text.replace("0.50", "0.51")).unwrap().fingerprint, expected);
}

#[test]
fn limits_are_errors() {
    let deep = |open: &str, close: &str| format!("x = {}x{}", open.repeat(5000), close.repeat(5000));
    for statements in [deep("(", ")"), deep("-", ""), deep("", "'"), deep("sin(", ")"), "for i = 1:2;".repeat(5000)] {
        assert!(with_preamble(&statements).unwrap_err().to_string().contains("limit"));
    }
    let chain = |count: usize, body: &str| {
        let link = |k: usize| format!("function f{k}(a) return {}; end ", body.replace('f', &format!("f{}", k - 1)));
        format!(
            "function f0(a) return a; end {} variables x; constraints f{count}(x) = 0; end",
            (1..=count).map(link).collect::<String>()
        )
    };
    for text in [
        chain(60, "f(f(a))"),
        chain(5000, "f(a)"),
        "variables x[1000][1000];".to_owned(),
        " ".repeat(limits::FILE_BYTES + 1),
    ] {
        assert!(Model::parse(&text).unwrap_err().to_string().contains("limit"));
    }
}

#[test]
fn a_stop_leaves_an_outline_at_whichever_step_it_is_heard() {
    let budget = Budget::new(None);
    budget.set_cancelled(true);
    let read_each = || {
        budget.adopt();
        // The large vector brings a check of its own. Each term moves that four steps on, up to the first regular
        // check and past it. In one sum, the counter's values would grow the graph, which is checked sooner.
        for terms in 1..1200 {
            let padding = format!("padding = sum(i = 1:1000, 0) + sum(i = 1:{terms}, 0);");
            let text = format!("variables x in [0, 1]; constants {padding} large[20000] in [0, 1]; maximize x;");
            let problem = Model::parse(&text).unwrap_or_else(|error| panic!("{terms} terms: {error}")).problem;
            assert!(problem.is_outline && problem.names == ["x"] && problem.objectives[0].maximize, "{terms} terms");
        }
    };
    // A thread keeps the budget that it adopts.
    std::thread::scope(|scope| scope.spawn(read_each).join().unwrap());
}
