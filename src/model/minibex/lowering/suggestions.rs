//! The nearest known name to one that is not.

/// Other languages' names for functions, each with what to write here.
const TRANSLATIONS: [(&[&str], &str); 24] = [
    (&["arcsinh", "arsinh"], "asinh(x)"),
    (&["arccosh", "arcosh"], "acosh(x)"),
    (&["arctanh", "artanh"], "atanh(x)"),
    (&["arctan2"], "atan2(y, x)"),
    (&["tg"], "tan(x)"),
    (&["sec"], "1/cos(x)"),
    (&["csc", "cosec"], "1/sin(x)"),
    (&["lg"], "log10(x)"),
    (&["log1p"], "ln(1 + x)"),
    (&["expm1"], "exp(x) - 1"),
    (&["fabs"], "abs(x)"),
    (&["sgn", "signum"], "sign(x)"),
    (&["power"], "x^y"),
    (&["root", "nthroot"], "x^(1/n)"),
    (&["round", "rint"], "floor(x + 0.5)"),
    (&["mod", "rem", "fmod"], "a - b*floor(a/b)"),
    (&["factorial", "fact"], "gamma(n + 1)"),
    (&["gammaln", "loggamma", "lngamma"], "lgamma(x)"),
    (&["digamma", "psi"], "diff(lgamma(x), x)"),
    (&["jv", "jn", "j0", "j1"], "besselj(n, x)"),
    (&["normcdf", "ndtr", "pnorm"], "erfc(-x/sqrt(2))/2"),
    (&["dot"], "a'*b"),
    (&["len", "size", "numel"], "length(v)"),
    (&["if", "ifelse", "where"], "chi(a, b, c)"),
];

pub fn translation(function: &str) -> Option<&'static str> {
    let is_it = |foreign: &&str| function.eq_ignore_ascii_case(foreign);
    TRANSLATIONS.iter().find(|(names, _)| names.iter().any(is_it)).map(|&(_, ours)| ours)
}

/// A name that a slip of the fingers could have made this one. The shorter it is, the fewer slips are allowed.
pub fn nearest<'k>(name: &str, known: impl Iterator<Item = &'k str>) -> Option<&'k str> {
    const LONGEST: usize = 40;
    if name.len() > LONGEST {
        return None;
    }
    let name = name.to_lowercase();
    let most_slips = (name.chars().count() / 3).min(2);
    let slips = |known: &str| strsim::osa_distance(&name, &known.to_lowercase());
    let near = known.filter(|known| known.len() <= LONGEST).map(|known| (slips(known), known));
    near.filter(|&(slips, _)| slips <= most_slips).min_by_key(|&(slips, _)| slips).map(|(_, known)| known)
}
