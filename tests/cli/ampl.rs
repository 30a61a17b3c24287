//! AMPL's files, and its protocol for solvers. The Python tests have the real Pyomo call it.

use serde_json::json;

use crate::program::{Folder, ROOT, number};

/// Of the fixtures' model, by enumerating its whole numbers: the area is then `4/w + w/2`, least at `w = sqrt(8)`.
const OPTIMUM: f64 = 2.0 * std::f64::consts::SQRT_2 + 1.06;

fn with_fixtures() -> Folder {
    let folder = Folder::new();
    folder.run(&format!("cp '{ROOT}'/tests/fixtures/nl/* ."));
    folder
}

/// Of two variables, as JuMP writes it: a constant for an objective, and one constraint with that expression and bound.
fn system(expression: &str, bound: &str, domains: [&str; 2]) -> Folder {
    let header = "g3 1 1 0\n 2 1 1 0 1 0\n 1 1\n 0 0\n 2 0 0\n 0 0 0 1\n 0 0 0 0 0\n 2 0\n 0 0\n 0 0 0 0 0\n";
    let (expression, [first, second]) = (expression.replace(' ', "\n"), domains);
    let folder = Folder::new();
    let rest = format!("O0 0\nn0\nx2\n0 0\n1 0\nr\n{bound}\nb\n{first}\n{second}\nk1\n1\nJ0 2\n0 0\n1 0\n");
    folder.write("m.nl", format!("{header}C0\n{expression}\n{rest}"));
    folder
}

struct Solution {
    message: String,
    point: Vec<f64>,
    code: u32,
}

#[track_caller]
fn answer(folder: &Folder, command: &str, file: &str) -> Solution {
    let ran = folder.run(command);
    let text = folder.text(file);
    let (message, rest) = text.split_once("\n\nOptions\n3\n1\n1\n0\n").unwrap_or_else(|| panic!("{text}"));
    let lines: Vec<&str> = rest.lines().collect();
    let [_constraints, "0", variables, count, values @ .., last] = &lines[..] else { panic!("{text}") };
    assert!(ran.code == 0 && ran.out.trim() == message, "{ran:?}");
    assert!(count.parse() == Ok(values.len()) && (values.is_empty() || count == variables), "{text}");
    let point = values.iter().map(|value| value.parse().unwrap()).collect();
    Solution { message: message.to_owned(), point, code: last.strip_prefix("objno 0 ").unwrap().parse().unwrap() }
}

#[test]
fn text_and_binary_files_give_the_optimum() {
    let folder = with_fixtures();
    for file in ["design.nl", "rewritten.nl", "binary.nl", "- < binary.nl"] {
        let result = folder.run(&format!("boxwood solve --json --rel-gap 1e-9 {file}")).json(0);
        let [lower, upper] = [0, 1].map(|end| number(&result["objective"][end]));
        assert!(lower <= OPTIMUM + 1e-15 && OPTIMUM - 1e-15 <= upper && upper - lower < 1e-6, "{file}: {result}");
        assert_eq!(result["variables"][2], json!(if file == "design.nl" { "ribs" } else { "v2" }));
    }
}

#[test]
fn names_are_used_or_found_wrong() {
    let folder = with_fixtures();
    folder.write("design.nl", folder.text("design.nl").replace("o2\t#*\nv2", "o57\nv2"));
    folder.run("boxwood solve design.nl").says(2, "design.nl:26: in `stiffness`: AMPL's `round` is not supported");
    folder.write("binary.col", "a\nb\n");
    folder.run("boxwood solve binary.nl").says(2, "binary.col has 2 names, but the model has 6 variables");
    folder.run("boxwood solve rewritten.nl --set a=1").says(2, "no named constants");
}

#[test]
fn a_call_is_answered_with_or_without_the_extension() {
    let folder = with_fixtures();
    folder.run("boxwood -v").says(0, "boxwood 0.");
    for call in ["design.nl -AMPL rel_gap=1e-9 output=r.json", "design -AMPL"] {
        let options = "boxwood_options='timelimit 100 rel_gap=1e-8 wantsol=1 device = \"cpu\"'";
        let Solution { point, code, .. } = answer(&folder, &format!("{options} boxwood {call}"), "design.sol");
        assert_eq!((code, &point[2..]), (0, &[3.0, 2.0, 0.0, 2.0][..]));
        assert!((point[0] - 8f64.sqrt()).abs() < 1e-3 && (point[0].powi(2) * point[1] - 4.0).abs() < 1e-9, "{point:?}");
    }
    assert_eq!(folder.json("r.json")["options"]["rel_gap"], 1e-9);
    folder.run("boxwood check design.nl r.json").says(0, "feasible point");
}

#[test]
fn a_system_is_answered_with_a_point_that_solves_it() {
    const CIRCLE: &str = "o0 o5 v0 n2 o5 v1 n2";
    let solve = |bound, domains| answer(&system(CIRCLE, bound, domains), "boxwood m.nl -AMPL", "m.sol");
    for domains in [["3", "3"], ["0 0.3 0.9", "1 0"], ["4 0.6", "2 0"]] {
        let Solution { point, code, message } = solve("4 1", domains);
        assert!(code == 0 && (point[0].hypot(point[1]) - 1.0).abs() < 1e-12, "{domains:?}: {message} {point:?}");
    }
    let outside = solve("2 7", ["3", "3"]);
    assert!(outside.code == 0 && (7.0..1e30).contains(&outside.point[0].hypot(outside.point[1]).powi(2)));
    assert_eq!(
        [solve("4 -1", ["3", "3"]).code, solve("4 1", ["0 1 0", "3"]).code, solve("0 2 1", ["3", "3"]).code],
        [200; 3]
    );
}

#[test]
fn a_system_takes_a_tolerance() {
    let folder = system("o2 v0 v1", "4 1.0000001", ["4 2", "4 0.5"]);
    assert_eq!(answer(&folder, "boxwood m.nl -AMPL objno=1", "m.sol").code, 200);
    assert_eq!(answer(&folder, "boxwood m.nl -AMPL eq_tolerance=1e-6", "m.sol").point, [2.0, 0.5]);
}

#[test]
fn a_constraint_may_complement_a_variable() {
    // With `v0` in [0, 2] and `v1` fixed, `v0 - v1` is zero, or else `v0` is at the bound that is nearest.
    for (fixed, expected) in [("4 -1", 0.0), ("4 0.5", 0.5), ("4 3", 2.0)] {
        let found = answer(&system("o1 v0 v1", "5 3 1", ["0 0 2", fixed]), "boxwood m.nl -AMPL", "m.sol");
        assert_eq!((found.code, found.point[0]), (0, expected), "{}", found.message);
    }
}

#[test]
fn a_fault_is_in_the_answer_and_not_in_the_exit_status() {
    let folder = with_fixtures();
    folder.write("cut.nl", &folder.text("design.nl")[..900]);
    for (call, cause) in [
        ("design.nl -AMPL maxit=3", "there is no option `maxit`; there are timeout, "),
        ("design.nl -AMPL timeout=soon", "expected seconds"),
        ("design.nl -AMPL timeout", "needs a value"),
        ("design.nl -AMPL objno=2", "objno=2: the model has 1 objective"),
        ("cut.nl -AMPL", "cut short"),
    ] {
        let file = call.split('.').next().unwrap().to_owned() + ".sol";
        let found = answer(&folder, &format!("boxwood {call}"), &file);
        assert!(found.code == 500 && found.message.contains(cause), "{}", found.message);
    }
    folder.run("boxwood absent -AMPL").says(2, "cannot read absent.nl");
}
