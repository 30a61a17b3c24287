//! The second reading agrees with values that are known in closed form.

use super::Reading;
use super::expression::World;
use super::number::Number;
use super::truth::Truth;
use crate::model::parsed;

/// With every interval at its upper end.
fn truth(constraints: &str, x: f64) -> Truth {
    let text = format!(
        "constants c in [1, 3]; M[2][2] = ((1, 2); (3, 4)); variables x;
         function marginal(a, b) rest = 12 - a - b; return diff(a*rest, a); end
         constraints {constraints} end"
    );
    Reading::new(&parsed::items(&text), World::Uniform(1.0), None).assess(&[Number::from(x)]).is_feasible()
}

#[test]
fn statements_have_the_truth_that_the_specification_gives() {
    use Truth::{Close, False, True, Unknown};
    for (constraints, x, expected) in [
        ("x^2 = 2.25;", 1.5, True),
        ("x <= 0.1;", 0.1, False),
        ("x < 1;", 1.0, False),
        ("sin(x)^2 + cos(x)^2 = 1;", 1.0, Close),
        ("x/x = 1;", 0.0, False),
        ("chi(x, 0, sqrt(x)) = 0;", -1.0, False),
        ("floor(x + 0.1 - 0.1) = 1;", 1.0, Unknown),
        ("atan2(0, x) = pi;", -1.0, Close),
        ("x^c = -1;", -1.0, True),
        ("x^(c/2) <= 9;", -1.0, False),
        ("(-1)^x = 1;", 2.0, False),
        ("M*(x; 1) = (4; 10); trace(M) = 5; M[1][0] = 3; M(:, 2)'*M(:, 1) = 14;", 2.0, True),
        ("cross((1; 0; 0), (0; x; 0)) = (0; 0; 2);", 2.0, True),
        ("for i = 1:2; u = i*x; sum(k = 1:i, u) = i^2*x; end", 3.0, True),
        ("marginal(x, x) = 0;", 4.0, Close),
        ("marginal(x, x) = 0;", 3.0, False),
        ("diff(diff(atanhc(x), x), x) = 2/3;", 0.0, Close),
        ("diff(abs(x), x) <= 9;", 0.0, False),
        ("diff(sqrt(x), x) >= 0;", 0.0, False),
        ("diff(sign(x)*abs(x), x) = 0;", 0.0, False),
        ("diff(sign(x)*abs(x), x) = 1;", 0.0, Unknown),
        ("x in c;", 1.5, True),
        ("x in c + [0, 0.5];", 1.5, False),
        ("x in -[1, 2]*[-1, 3];", -6.0, True),
        ("x in [2*inf(c), sup(c^2)];", 9.0, True),
        ("x in 2*[1, 0.99999999999999999999];", 2.0, False),
        ("x in [0, 1e400];", f64::MAX, True),
        ("integer(2*x);", 0.25, False),
        ("forall t in <c, 1>: t <= x;", 4.0, True),
        ("forall t in [0, 1]: t*t <= x;", 4.0, Unknown),
        ("forall t in [0, 1]: t*t <= x;", 0.5, False),
        ("exists t in [0, 1]: exp(t) - x = 0;", 2.0, True),
        ("exists t in [0, 1]: exp(t) - x = 0;", 3.0, False),
        ("atleast 2: x <= 0; x <= 1; x <= 2; end", 1.0, True),
        ("atleast 2: x <= 0; x <= 1; x <= 2; end", 1.5, False),
    ] {
        assert_eq!(truth(constraints, x), expected, "{constraints} at {x}");
    }
}
