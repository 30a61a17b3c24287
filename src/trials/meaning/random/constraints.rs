//! Random constraints that hold at the planted point.

use super::terms::pick;
use super::{Writer, ranges};

/// Each `#` is an operand, and `$` a quantified parameter.
const MONOTONE: [&str; 5] = ["# + $", "# - $*#", "#*exp($) + #", "atan($ + #)", "(# - $)*#"];
const CURVED: [&str; 3] = ["(# - $)^2", "#*sin(3*$) + $", "abs($)*# - $*#"];

impl Writer {
    /// An expression that depends on that variable, so that a system of them tends to be regular.
    fn side(&mut self, row: usize) -> String {
        let own = self.palette.variables[row % self.palette.variables.len()].clone();
        let depth = 1 + self.random.below(2);
        let term = match self.random.below(8) {
            0 => self.palette.derivative(&mut self.random, depth),
            // With one variable for every argument, a partial derivative differs from the total one.
            1 if !self.palette.calls.is_empty() => pick(&mut self.random, &self.palette.calls).0.replace('#', &own),
            _ => self.term(depth),
        };
        if self.random.below(3) == 0 { term } else { format!("{term} + {own}") }
    }

    /// `left`, compared with a bound that the value of `closed` meets, perhaps only just.
    fn bounded(&mut self, left: &str, closed: &str) -> Option<String> {
        let (relation, slack) =
            pick(&mut self.random, &[("<=", 0.0), ("<=", 0.5), (">=", 0.0), (">=", -0.3), ("<", 0.25), (">", -1.0)]);
        Some(format!("{left} {relation} {};", self.value(&format!("{closed} + {slack}"))?))
    }

    /// A statement of at `most` so many equations, and their number.
    pub fn equations(&mut self, row: usize, most: usize) -> Option<(String, usize)> {
        let side = self.side(row);
        Some(match self.random.below(10) {
            0 | 1 if most >= 2 => {
                let pair = [side, self.side(row + 1)];
                let values = [self.value(&pair[0])?, self.value(&pair[1])?];
                (format!("({}) = ({});", pair.join("; "), values.join("; ")), 2)
            }
            2 | 3 if most >= 2 => {
                let body = format!("{side} + ({})($)^$", self.palette.variables[..2].join("; "));
                let values = [self.value(&body.replace('$', "1"))?, self.value(&body.replace('$', "2"))?];
                (format!("for i = 1:n; {} = ({})(i); end", body.replace('$', "i"), values.join("; ")), 2)
            }
            4 => {
                let name = format!("s{row}");
                let body = pick(&mut self.random, &["$ + sin($)", "$*$ - $", "2*$"]);
                let value = self.value(&body.replace('$', &format!("({side})")))?;
                (format!("{name} = {side}; {} == {value};", body.replace('$', &name)), 1)
            }
            5 => (self.whole(row)?, 1),
            _ => (format!("{side} = {};", self.value(&side)?), 1),
        })
    }

    pub fn whole(&mut self, row: usize) -> Option<String> {
        let own = self.palette.variables[row % self.palette.variables.len()].clone();
        let scaled = pick(&mut self.random, &["$", "$", "2*$", "$/64"]).replace('$', &own);
        let fraction = self.value(&format!("{scaled} - floor({scaled})"))?;
        Some(if fraction == "0" { format!("integer({scaled});") } else { format!("integer({scaled} - {fraction});") })
    }

    fn inequality(&mut self) -> Option<String> {
        let row = self.random.below(4);
        let side = self.side(row);
        self.bounded(&side, &side)
    }

    fn membership(&mut self) -> Option<String> {
        let depth = self.random.below(2);
        let member = if depth == 0 { self.palette.variable(&mut self.random) } else { self.term(depth) };
        let range = ranges::any(&mut self.random, self.palette.is_uncertain);
        if self.random.below(4) == 0 {
            return Some(format!("{member} in {range};"));
        }
        let target = self.member_of(&range)?;
        let shift = self.value(&format!("{target} - {member}"))?;
        Some(match self.random.below(6) {
            0 => format!("({member} + {shift}; 1) in ({range}; [0, 2]);"),
            _ => format!("{member} + {shift} in {range};"),
        })
    }

    fn quantified(&mut self) -> Option<String> {
        let range = ranges::bounded(&mut self.random, self.palette.is_uncertain);
        let patterns: &[&str] = if self.random.below(4) == 0 { &CURVED } else { &MONOTONE };
        let pattern = pick(&mut self.random, patterns);
        let body = super::terms::fill(pattern, || self.palette.variable(&mut self.random));
        let at = |value: &str| body.replace('$', &format!("({value})"));
        let open = body.replace('$', "t");
        let somewhere = at(&self.member_of(&range)?);
        let [lo, hi] = self.ends_of(&range)?;
        let greatest = self.value(&format!("max({}, {})", at(&lo), at(&hi)))?;
        let slack = pick(&mut self.random, &["", " + 0.25"]);
        Some(match self.random.below(8) {
            0 | 1 => format!("exists t in {range}: {}", self.bounded(&open, &somewhere)?),
            2 => format!("exists t in {range}: {open} = {};", self.value(&somewhere)?),
            3 => format!("forall t in {range}, r in [-1, 0.1]: {open} + r <= {greatest} + 0.1{slack};"),
            4 => format!("forall t in {range}: exists r in -[0, 0.1]: {open} + r <= {greatest};"),
            _ => format!("forall t in {range}: {open} <= {greatest}{slack};"),
        })
    }

    fn at_least(&mut self) -> Option<String> {
        let count = 1 + self.random.below(2);
        let mut members = vec![format!("{} >= 0.3;", self.term(1))];
        for _ in 0..count {
            let member = match self.random.below(6) {
                0 => self.quantified()?,
                1 => self.membership()?,
                2 => self.whole(0)?,
                _ => self.inequality()?,
            };
            members.insert(self.random.below(members.len() + 1), member);
        }
        Some(format!("atleast {count}: {} end", members.join(" ")))
    }

    fn alternatives(&mut self) -> Option<String> {
        let holding =
            [self.inequality()?, self.inequality()?].map(|statement| statement.trim_end_matches(';').to_owned());
        let other = format!("{} >= 0.3", self.palette.variable(&mut self.random));
        Some(match self.random.below(2) {
            0 => format!("{other} or {};", holding.join(" and ")),
            _ => format!("({} or {other}) and {};", holding[0], holding[1]),
        })
    }

    /// A constraint that is no equation.
    pub fn restriction(&mut self) -> Option<String> {
        match self.random.below(12) {
            0..=3 => self.membership(),
            4 | 5 => self.quantified(),
            6 => self.at_least(),
            7 => self.alternatives(),
            _ => self.inequality(),
        }
    }
}
