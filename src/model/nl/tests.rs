//! Files in the format, by the values that their expressions take and the errors that they give.

use crate::error::Error;
use crate::interval::{Arithmetic, Interval};
use crate::model::problem::Enclosures;
use crate::model::{Model, Source};

const FIXTURES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/nl");

/// Every file among the fixtures, and one with each kind of operator.
pub fn samples() -> Vec<Vec<u8>> {
    let mut paths: Vec<_> = std::fs::read_dir(FIXTURES).unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "nl"));
    paths.sort();
    let own = with_objective("o54 3 o35 o21 o22 v0 v1 o34 o24 v0 n1 o43 v0 o4 v0 v1 o64 2 n1 n0 n2 v1 o11 2 v0 v1");
    paths.iter().map(|path| std::fs::read(path).unwrap()).chain([own.into()]).collect()
}

/// Of two free variables. The expression has spaces for its line ends.
fn with_objective(expression: &str) -> String {
    let header = "g3 1 1 0\n 2 0 1 0 0\n 0 1\n 0 0\n 0 2 0\n 0 0 0 1\n 0 0 0 0 0\n 0 0\n 0 0\n 0 0 0 0 0\n";
    format!("{header}O0 0\n{}\nb\n3\n3\n", expression.replace(' ', "\n"))
}

fn load(bytes: impl AsRef<[u8]>) -> Result<Model, Error> {
    Source::read("m.nl", Ok(bytes.as_ref()), None)?.load(&[])
}

fn fixture(name: &str) -> Vec<u8> {
    std::fs::read(format!("{FIXTURES}/{name}")).unwrap()
}

fn value(expression: &str, point: [f64; 2]) -> Interval {
    value_of(&with_objective(expression), point)
}

/// Of a file's objective.
fn value_of(file: &str, point: [f64; 2]) -> Interval {
    let problem = load(file).unwrap().problem;
    let cost = problem.objectives[0].cost;
    let mut enclosures = Enclosures::new(&problem.graph, &[cost]);
    enclosures.run(&point.map(Interval::point));
    enclosures.of(cost)
}

#[test]
fn operators_have_their_values() {
    let (x, y) = (-7.5f64, 2f64);
    let small = x / 10.0;
    for (expression, expected) in [
        ("o1 v0 v1", x - y),
        ("o3 v0 v1", x / y),
        ("o4 v0 v1", x % y),
        ("o55 v0 v1", -3.0),
        ("o5 v0 n3", x.powi(3)),
        ("o76 v0 s-2", x.powi(-2)),
        ("o77 v0", x * x),
        ("o78 l3 v1", 9.0),
        ("o5 v1 v0", y.powf(x)),
        ("o6 v1 v0", 9.5),
        ("o6 v0 v1", 0.0),
        ("o11 3 v0 v1 n0", x),
        ("o12 3 v0 v1 n0", y),
        ("o13 v0", -8.0),
        ("o14 v0", -7.0),
        ("o15 o16 v1", y),
        ("o54 3 v0 v1 n0.5", -5.0),
        ("o37 v1", y.tanh()),
        ("o38 v1", y.tan()),
        ("o39 v1", y.sqrt()),
        ("o40 v1", y.sinh()),
        ("o41 v1", y.sin()),
        ("o42 v1", y.log10()),
        ("o43 v1", y.ln()),
        ("o44 v1", y.exp()),
        ("o45 v1", y.cosh()),
        ("o46 v1", y.cos()),
        ("o47 o2 n0.1 v0", small.atanh()),
        ("o48 v0 v1", x.atan2(y)),
        ("o49 v1", y.atan()),
        ("o50 v1", y.asinh()),
        ("o51 o2 n0.1 v0", small.asin()),
        ("o52 v1", y.acosh()),
        ("o53 o2 n0.1 v0", small.acos()),
        // The slopes are 3 up to -1, then 1 up to 1, and then 5.
        ("o64 3 n3 n-1 n1 n1 n5 v0", -1.0 - 3.0 * 6.5),
        ("o64 3 n3 n-1 n1 n1 n5 v1", 6.0),
        ("o59 6 o22 v1 n2 o23 v1 n2 o24 v1 n2 o28 v1 n2 o29 v1 n2 o30 v1 n2", 3.0),
        ("o0 o22 v0 v1 o2 n2 o28 v0 v1", 1.0),
        ("o35 o20 o29 v0 n0 o34 o22 v1 n2 n4 n5", 4.0),
        ("o35 o21 o22 v0 n0 o30 v1 n2 n4 n5", 5.0),
    ] {
        let got = value(expression, [x, y]);
        assert!(
            got.inflate(1e-13).contains(expected) && got.width() < 1e-12,
            "{expression} is {got:?}, not {expected}"
        );
    }
}

#[test]
fn only_the_branch_that_is_taken_need_be_defined() {
    for operation in
        ["o43 v0", "o39 o1 v0 n1", "o3 n1 o0 v0 n2", "o5 v0 n1.5", "o16 o2 v1 o42 v0", "o51 v0", "o0 v1 o43 n-1"]
    {
        assert!(value(operation, [-2.0, 1.0]).is_empty(), "{operation}");
        assert_eq!(value(&format!("o35 o29 v0 n0 {operation} n7"), [-2.0, 1.0]), Interval::point(7.0), "{operation}");
        assert_eq!(value(&format!("o21 o29 v0 n0 o29 {operation} n0"), [-2.0, 1.0]), Interval::ZERO, "{operation}");
        assert!(value(&format!("o35 o29 v0 n0 n7 {operation}"), [-2.0, 1.0]).is_empty(), "{operation}");
    }
    assert!(value("o35 o29 v0 n0 o43 v0 n7", [2.0, 1.0]).contains(2f64.ln()));
}

#[test]
fn a_number_is_the_simple_one_that_it_was_rounded_from() {
    for zero in [
        "o1 o0 n0.1 n0.2 n0.3",
        "o1 n0.10000000000000001 n0.1",
        "o1 n0.19999999999999998 n0.2",
        "o1 o2 n3 n0.3333333333333333 n1",
        "o0 o2 n700 n-0.1757142857142857 n123",
        "o1 n3.0000000000000003e-29 n3e-29",
    ] {
        assert_eq!(value(&format!("o0 v0 {zero}"), [0.0; 2]), Interval::ZERO, "{zero}");
    }
    for number in [std::f64::consts::PI, 0.300_000_000_000_002_8, 1e16 + 2.0, 5e-324, f64::MAX] {
        assert_eq!(value(&format!("o0 v0 n{number:e}"), [0.0; 2]), Interval::point(number));
    }
}

#[test]
fn a_base_may_be_negative_where_an_integer_variable_makes_the_exponent_whole() {
    let power = |exponent: &str, point: [f64; 2]| {
        let integers = " 0 0 0 0 1\n 0 0\n 0 0\n";
        value_of(&with_objective(&format!("o5 v0 {exponent}")).replace(" 0 0 0 0 0\n 0 0\n 0 0\n", integers), point)
    };
    for base in [-2.5, -1.0, 0.0, 3.0] {
        for whole in -3..=4 {
            for (exponent, expected) in [("v1", f64::from(whole)), ("o2 n0.5 v1", f64::from(whole) / 2.0)] {
                let (got, truth) = (power(exponent, [base, whole.into()]), base.powf(expected));
                let agrees = if truth.is_finite() {
                    got.inflate(1e-13).contains(truth) && got.width() < 1e-12
                } else {
                    got.is_empty()
                };
                assert!(agrees, "{base}^{expected} is not {got:?}");
            }
        }
    }
}

#[test]
fn an_expression_may_be_of_any_depth() {
    assert_eq!(value(&format!("{}v0", "o0 n1 ".repeat(50_000)), [0.5, 0.0]), Interval::point(50_000.5));
}

/// Saved results carry the fingerprint, so it must stay what it is.
#[test]
fn the_fingerprint_is_that_of_the_model_in_any_encoding() {
    let text = String::from_utf8(fixture("design.nl")).unwrap();
    let uncommented: Vec<&str> = text.lines().map(|line| line.split('#').next().unwrap()).collect();
    let wide: Vec<u8> = format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [text.clone().into(), (uncommented.join("\r\n") + "\r\n").into(), wide] {
        assert_eq!(load(bytes).unwrap().fingerprint, "ff7f969242c9a9603472bccc90ffa5f7");
    }
    assert_eq!(load(fixture("rewritten.nl")).unwrap().fingerprint, load(fixture("binary.nl")).unwrap().fingerprint);
    assert_ne!(load(text.replace("n2\n", "n3\n")).unwrap().fingerprint, "ff7f969242c9a9603472bccc90ffa5f7");
}

#[test]
fn no_part_of_a_file_is_taken_for_a_model() {
    for name in ["design.nl", "binary.nl"] {
        let bytes = fixture(name);
        assert!((0..bytes.len()).all(|length| load(&bytes[..length]).is_err()), "{name}");
    }
}

#[test]
fn what_cannot_be_read_is_named_with_its_place() {
    let plain = with_objective("v0");
    for (text, expected) in [
        (with_objective("o57 v0 n2"), "m.nl:12: AMPL's `round` is not supported"),
        (with_objective("o0 v0 v2"), "m.nl:14: there is no variable 2"),
        (with_objective("o0 v0 nnan"), "m.nl:14: this is not a number"),
        (with_objective("o0 v0 n1,5"), "m.nl:14: expected a number, found `1,5`"),
        (with_objective("o5 n-1 v0"), "a negative number to the power of a continuous"),
        (with_objective("o54 0"), "this list is empty"),
        (with_objective("o99 v0"), "no operator with the code 99"),
        (plain.replace("O0", "F0 1 -1 gsl_sf_zeta\nO0"), "m.nl:11: the model imports the function `gsl_sf_zeta`"),
        (plain.replace("O0", "S0 2 sosno\n0 1\n1 1\nO0"), "special ordered sets (SOS)"),
        (plain.replace(" 2 0 1 0 0", " 2 0 1 0 0 1"), "m.nl:2: the model has logical constraints"),
        (plain.replace(" 2 0 1 0 0", " 2 999999999 1 0 0"), "m.nl:2: the file is too short for this count"),
        (plain.replacen(" 0 0 0 0 0", " 0 1 0 0 0", 1), "m.nl:7: the counts of nonlinear and integer variables"),
        (
            with_objective("o2 v0 v1").replace(" 0 2 0", " 1 1 0").replacen(" 0 0 0 0 0", " 0 0 0 1 0", 1),
            "cannot be trusted",
        ),
        (plain.replace(" 2 0 1 0 0", " 100001 0 1 0 0") + &"3\n".repeat(100_000), "limit of 100000 variables"),
        (plain.clone() + "O0 0\nv1\n", "m.nl:16: this expression has been given before"),
    ] {
        let error = load(&text).unwrap_err().to_string();
        assert!(error.contains(expected), "{error}");
    }
}
