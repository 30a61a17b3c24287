//! What to write in place of a character that has a meaning in other languages, and none here.

pub const OF_CONSTRAINTS: &str = "begin the constraints with `constraints`, and close them with `end`";

/// `rest` is the text from the character on, and `previous` the token before it.
pub fn cure(rest: &str, previous: &str) -> Option<&'static str> {
    let starts = |prefixes: &[&str]| prefixes.iter().any(|prefix| rest.starts_with(prefix));
    Some(if starts(&["%"]) {
        "a comment begins with `//` or `#`, not `%`; for a remainder, write `a - b*floor(a/b)`"
    } else if starts(&[".t", ".T"]) && previous.eq_ignore_ascii_case("s") {
        OF_CONSTRAINTS
    } else if starts(&[".*", "./", ".^"]) {
        "there are no operators with a dot; go through the entries, as in `sum(i = 1:n, a(i)*b(i))`"
    } else if starts(&["!=", "~=", "≠"]) {
        "there is no relation for `not equal`; write `a < b or a > b`"
    } else if starts(&["!"]) {
        "write the factorial of `n` as `gamma(n + 1)`"
    } else if starts(&["|", "∨"]) {
        "write `or` between constraints, and `abs(x)` for a size"
    } else if starts(&["&", "∧"]) {
        "write `and` or `;` between constraints"
    } else if starts(&["{"]) {
        "there are no sets; write `integer n in [0, 9];`, `binary b;`, or a constraint such as `x = 1 or x = 2.5;`"
    } else if starts(&["√"]) {
        "write a root as `sqrt(x)` or `cbrt(x)`"
    } else {
        return None;
    })
}
