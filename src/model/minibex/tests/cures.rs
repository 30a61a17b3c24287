//! Errors that teach: each form from another language gets its cure, at its place.

use crate::model::Model;

const START: &str = "variables x in [0, 1];\n";

#[track_caller]
fn assert_error(text: &str, place: &str, cure: &str) {
    let error = Model::parse(text).unwrap_err().to_string();
    let first_line = error.lines().next().unwrap();
    assert!(first_line.starts_with(&format!("model:{place}: ")) && first_line.contains(cure), "{text}\n{error}");
}

#[test]
fn foreign_forms_get_their_cures() {
    for (rest, place, cure) in [
        ("min x^2;", "2:1", "`minimize f;`"),
        ("MAX (x - 1)^2;", "2:1", "`maximize f;`"),
        ("min: -x;", "2:1", "`minimize f;`"),
        ("min x\nsubject to x >= 0.5;", "2:1", "`minimize f;`"),
        ("constraints x >= 0; end\nmin x;", "3:1", "`minimize f;`"),
        ("minimize x;\nsubject to\nx >= 0.5;", "3:1", "begin the constraints with `constraints`"),
        ("minimize x\nSubject To x >= 0.5;", "3:1", "begin the constraints with `constraints`"),
        ("subject to c1: x >= 0.5;", "2:1", "begin the constraints with `constraints`"),
        ("minimize x;\ns.t. x >= 0.5;", "3:2", "begin the constraints with `constraints`"),
        ("constraint x = 1; end", "2:1", "begin the constraints with `constraints`"),
        ("var y >= 0;", "2:1", "`variables x in [0, 1]; y;`"),
        ("param a = 2;", "2:1", "`constants a = 2;`"),
        ("% a remark\nminimize x;", "2:1", "`//` or `#`"),
        ("y >= 0;\nminimize y;", "2:1", "`y in [0, oo];`"),
        ("y < 2*pi;\nminimize y;", "2:1", "`y in [-oo, 2*pi];`"),
        ("-1 <= y <= 2.5;\nminimize y;", "2:1", "`y in [-1, 2.5];`"),
        ("y = 3;\nminimize y;", "2:1", "belongs under `constants`"),
        ("x^2 = 0.5;\nend", "2:1", "after the word `constraints`"),
        ("y in (0, 1);\nminimize y;", "2:6", "an interval is written `[a, b]`"),
        ("y in {0, 1};", "2:6", "`binary b;`"),
        ("binary b in [0, 2];", "2:13", "takes no domain"),
        ("binary a, b integer;", "2:11", "holds for this whole list"),
        ("constants c = [1, 2, 3];", "2:20", "`(1; 2; 3)`"),
        ("constants c[3] = [1; 2; 3];", "2:20", "`(1; 2; 3)`"),
        ("constants c = [1 2 3];", "2:18", "`(1; 2; 3)`"),
        ("constants c;\nminimize c*x;", "2:11", "--set c=@FILE.csv:COLUMN"),
        ("constraints\n  minimize x;\nend", "3:3", "`minimize f;` before `constraints`"),
        ("constraints x >= 0;\n  maximize x^2;\nend", "3:3", "`maximize f;` before `constraints`"),
        ("constraints x != 0; end", "2:15", "`a < b or a > b`"),
        ("constraints x < 0 || x > 1; end", "2:19", "write `or`"),
        ("minimize (x; x).*(1; 2);", "2:16", "go through the entries"),
        ("minimize sum((x; 2*x)^2);", "2:22", "go through the entries"),
        ("minimize (-8)^(1/3)*x;", "2:14", "`cbrt(x)`"),
        ("minimize e^x;", "2:10", "`exp(x)`"),
        ("minimize log(x, 2);", "2:10", "`log2(x)`"),
        ("minimize besselj(x, 0);", "2:10", "the order comes first"),
        ("minimize besselj(0.5, x);", "2:10", "must be a constant integer"),
        ("minimize besselk(1001, x);", "2:10", "from -1000 to 1000"),
        ("minimize x*gamma(-2);", "2:12", "undefined"),
        ("minimize x*log10(0);", "2:12", "undefined"),
        ("constraints t = 1 or t = 2; end", "2:13", "`t` is not declared"),
    ] {
        assert_error(&format!("{START}{rest}"), place, cure);
    }
}

#[test]
fn an_unknown_name_suggests_the_nearest() {
    let start = "variables speed; v[2];\nfunction drag(a) return a^2; end minimize\n";
    for (expression, cure) in [
        ("sqtr(speed)", "did you mean `sqrt`?"),
        ("Coss(speed)", "did you mean `cos`?"),
        ("gama(speed)", "did you mean `gamma`?"),
        ("bessel(0, speed)", "did you mean `besselj`?"),
        ("darg(speed)", "did you mean `drag`?"),
        ("V(1)", "did you mean `v`?"),
        ("arcsinh(speed)", "write `asinh(x)`"),
        ("factorial(speed)", "write `gamma(n + 1)`"),
        ("sped", "did you mean `speed`?"),
    ] {
        assert_error(&format!("{start}{expression};"), "3:1", cure);
    }
    let error = Model::parse(&format!("{start}wobble(speed);")).unwrap_err().to_string();
    assert!(error.contains("`wobble` is neither declared nor a built-in function\n"), "{error}");
}

#[test]
fn a_missing_semicolon_is_shown_where_it_is_missing() {
    for (text, place) in [
        ("variables x in [0, 1]\n  y in [0, 1];\nminimize x;", "1:22"),
        ("variables x // first\n\nconstraints x = 1; end", "1:12"),
        ("variables x in [0, 1]\n  integer n;\nminimize x;", "1:22"),
        ("constants a = 1\n  b = 2;", "1:16"),
        ("variables x; y;\nconstraints\n  x = 1\n  y = 2;\nend", "3:8"),
        ("variables x; y;\nconstraints\n  x = 1\n  -y = 2;\nend", "3:8"),
        ("variables x; y;\nconstraints\n  x^2 = 1\n  (x + y)^2 = 2;\nend", "3:10"),
        ("variables x[2];\nconstraints for i = 1:2\n  x(i) = i; end end", "2:24"),
        ("variables x;\nfunction f(a)\n  t = a\n  return t; end", "3:8"),
    ] {
        assert_error(text, place, "expected `;` at the end of this line");
    }
}

#[test]
fn a_root_that_may_be_of_a_negative_number_mentions_cbrt() {
    let warnings = |domain: &str, power: &str| {
        Model::parse(&format!("variables x in {domain}; constraints {power} = -2; end")).unwrap().warnings().concat()
    };
    for power in ["x^(1/3)", "pow(x - 1, 2/3)", "(x*x*x)^(-1/3)"] {
        assert!(warnings("[-9, 9]", power).contains("`cbrt(x)`"), "{power}");
        assert_eq!(warnings("[1, 9]", power), "");
    }
    assert_eq!(warnings("[-9, 9]", "x^1.5") + &warnings("[-9, 9]", "(x^2)^(1/3)"), "");
    assert!(warnings("[0, 9]", "(-1)^x").contains("cos(pi*n)"));
}

#[test]
fn what_is_likely_to_be_misread_is_warned_of() {
    for (text, warning) in [
        ("variables x; integer n; constraints x^n = 4; end", "`cos(pi*n)*abs(x)^n`"),
        ("variables x; y; constraints x^y = 4; end", ""),
        ("variables a, b binary; minimize a;", "`a` is real"),
        ("variables binary a, b; minimize a;", ""),
        ("variables gamma[2]; function f(a) return a*gamma(2); end minimize f(1);", "cannot be seen here"),
        ("constants Length = (3; 4); variables x; minimize x*length(2);", "own `Length`, which is spelt otherwise"),
        ("function erf(a) return 2*erf(a); end variables x; minimize erf(x);", ""),
        ("constants w = [1, 2]; variables x; minimize x*sum(w);", "`(a; b)`"),
    ] {
        let warnings = Model::parse(text).unwrap().warnings().concat();
        assert!(warnings.contains(warning) && warnings.is_empty() == warning.is_empty(), "{text}: {warnings}");
    }
}
