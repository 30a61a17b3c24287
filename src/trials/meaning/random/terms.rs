//! Random expressions, as text.

use crate::interval::oracle::Random;

/// Defined and continuous everywhere. Each `#` is an operand, and every `@` is the same one, which the search
/// may collect, and `check` does not.
const TAME: [&str; 29] = [
    "(@^2 - @)",
    "(@^3 - 3*@*# + @^2)",
    "(# + #)",
    "(# + #)",
    "(# - #)",
    "(# - #)",
    "(#*#)",
    "(#*#)",
    "(-#)",
    "(#^2)",
    "(#**3)",
    "sqr(#)",
    "exp(#)",
    "sin(#)",
    "cos(#)",
    "atan(#)",
    "sinh(#)",
    "cosh(#)",
    "tanh(#)",
    "asinh(#)",
    "sinc(#)",
    "erf(#)",
    "erfc(#)",
    "besselj(0, #)",
    "besselj(-1, #)",
    "besselj(3, 4*#)",
    "abs(#)",
    "min(#, #)",
    "max(#, #, #)",
];

/// With poles, jumps or a restricted domain.
const WILD: [&str; 32] = [
    "(#/#)",
    "(#/#)",
    "(#^-2)",
    "(#^0)",
    "(#^0.5)",
    "(#^1.5)",
    "pow(#, (1/3))",
    "pow(2, #)",
    "sqrt(#)",
    "ln(#)",
    "log2(#)",
    "log10(#)",
    "xlogx(#)",
    "cbrt(#)",
    "hypot(#, #)",
    "gamma(#)",
    "lgamma(#)",
    "bessely(0, #)",
    "bessely(1, #)",
    "cot(#)",
    "tan(#)",
    "asin(#/2)",
    "acos(#/2)",
    "atan2(#, #)",
    "acosh(1 + #)",
    "atanh(#/4)",
    "atanhc(#/4)",
    "atanhccc(#/4)",
    "sign(#)",
    "floor(#)",
    "ceil(#)",
    "chi(#, #, #)",
];

/// Scalars that are computed through vectors, matrices and sums.
const AGGREGATES: [&str; 10] = [
    "((#, #)*(#; 2))",
    "((#; #)*(0.5; #))",
    "((#; #)'*A*w)",
    "(A*(#; #))(2)",
    "(A'*(#; #)/2)[0]",
    "trace(A*((#, 1); (#, #)))",
    "cross((#; 1; #), (2; #; 0))(2)",
    "(A(:, 2)'*sin((#; #; 1)(1:2)))",
    "sum((#; #; length(w)))",
    "sum(j = 1:n, w(j)*#^j)",
];

/// Of one operand, with a kink or a hole at zero that the whole may not have.
const DECEPTIVE: [&str; 8] = [
    "(sign(#)*abs(#))",
    "(#*abs(#))",
    "(max(#, 0) + min(#, 0))",
    "chi(#, #, sin(#))",
    "(floor(#) + ceil(-#) + #)",
    "sinc(#)",
    "atanhc(#/4)",
    "sqrt(#^2)",
];

const NUMBERS: [&str; 12] = ["1", "2", "3", "0.5", "0.25", "1.5", "0.1", "0.3", "1.7", "pi", "w(1)", "A[1][0]"];
const UNCERTAIN: [&str; 8] = ["c", "c", "c", "e(1)", "e(2)", "[0.5, 0.625]", "<1, 0.01>", "(c + mid(c))"];
const UNCERTAIN_EXPONENTS: [&str; 5] = ["c", "[1, 3]", "[2, 2.5]", "[-1, 1]", "<2, 0.001>"];

pub fn pick<T: Clone>(random: &mut Random, choices: &[T]) -> T {
    choices[random.below(choices.len())].clone()
}

/// Replaces each `#` by a new operand.
pub fn fill(pattern: &str, mut operand: impl FnMut() -> String) -> String {
    let mut parts = pattern.split('#');
    let first = parts.next().unwrap().to_owned();
    parts.fold(first, |text, part| text + &operand() + part)
}

/// What an expression may be made of.
#[derive(Clone, Default)]
pub struct Palette {
    /// Scalars that `diff` can differentiate in.
    pub variables: Vec<String>,
    /// Whole vectors of two, likewise.
    pub vectors: Vec<String>,
    pub temporaries: Vec<String>,
    /// Patterns that call the model's functions, each with whether the function holds a `diff`.
    pub calls: Vec<(String, bool)>,
    /// How many `diff`s may yet be nested.
    pub derivatives: usize,
    /// Whether it must be defined and continuous everywhere.
    pub is_tame: bool,
    pub is_uncertain: bool,
}

impl Palette {
    pub fn variable(&self, random: &mut Random) -> String {
        pick(random, &self.variables)
    }

    fn leaf(&self, random: &mut Random) -> String {
        match random.below(8) {
            0 | 1 => pick(random, &NUMBERS).to_owned(),
            2 if self.is_uncertain => pick(random, &UNCERTAIN).to_owned(),
            3 | 4 if !self.temporaries.is_empty() => pick(random, &self.temporaries),
            _ => self.variable(random),
        }
    }

    pub fn term(&self, random: &mut Random, depth: usize) -> String {
        if depth == 0 {
            return self.leaf(random);
        }
        let calls: Vec<&str> =
            self.calls.iter().filter(|call| !call.1 || self.derivatives > 0).map(|call| call.0.as_str()).collect();
        let pattern = match random.below(16) {
            0 if depth == 1 => pick(random, &AGGREGATES).to_owned(),
            _ if self.is_tame => pick(random, &TAME).to_owned(),
            1..=3 => pick(random, &WILD).to_owned(),
            4 | 5 if self.derivatives > 0 => return self.derivative(random, depth),
            6..=8 if !calls.is_empty() => pick(random, &calls).to_owned(),
            9 if self.is_uncertain => format!("({}^{})", self.variable(random), pick(random, &UNCERTAIN_EXPONENTS)),
            _ => pick(random, &TAME).to_owned(),
        };
        let pattern = pattern.replace('@', &self.leaf(random));
        fill(&pattern, || {
            let shallower = random.below(depth).max(random.below(depth));
            self.term(random, shallower)
        })
    }

    pub fn derivative(&self, random: &mut Random, depth: usize) -> String {
        let inner = Self { derivatives: self.derivatives - 1, ..self.clone() };
        let x = self.variable(random);
        let function = match random.below(6) {
            0 | 1 => {
                let operand = pick(random, &["#", "#", "(# - 1)", "(2*#)"]).replace('#', &x);
                pick(random, &DECEPTIVE).replace('#', &operand)
            }
            2 => format!("{x}*{}", inner.term(random, depth)),
            _ => inner.term(random, depth),
        };
        match random.below(6) {
            0 if !self.vectors.is_empty() => format!("(w'*diff({function}, {}))", pick(random, &self.vectors)),
            1 => format!("diff(({function}; {}), {x}, {})(1, 2)", inner.term(random, 1), self.variable(random)),
            2 if inner.derivatives > 0 && !function.contains("diff") && !self.calls_diff(&function) => {
                format!("diff(diff({function}, {x}), {})", self.variable(random))
            }
            _ => format!("diff({function}, {x})"),
        }
    }

    fn calls_diff(&self, text: &str) -> bool {
        self.calls.iter().any(|(pattern, has_diff)| *has_diff && text.contains(&pattern[..2]))
    }
}
