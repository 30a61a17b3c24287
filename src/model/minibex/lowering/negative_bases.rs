//! A power whose exponent is no integer constant is undefined for a negative base. That surprises those who want a cube
//! root, or whose exponent is an integer variable.

use super::scope::{Power, Scope};
use crate::interval::{Arithmetic, Interval};
use crate::model::input::remark::{Checked, fault};
use crate::model::problem::{Enclosures, Id, Problem};

const FOR_ROOTS: &str = "for the real cube root of a negative number, write `cbrt(x)`";
const FOR_WHOLE_EXPONENTS: &str = "for `x^n` with a negative `x`, write `cos(pi*n)*abs(x)^n`";
/// No more places than this are looked at.
const MOST_PLACES: usize = 100;

fn is_in_thirds(exponent: Interval) -> bool {
    let thirds = exponent * Interval::point(3.0);
    thirds.width() < 1e-12 && !thirds.whole_part().is_empty()
}

impl Scope<'_> {
    /// Of such a power, whose node is `id`.
    pub fn note_power(&mut self, id: Id, power: Power) -> Checked<()> {
        if self.graph.is_undefined(id) && self.graph.value(power.base).is_some_and(Arithmetic::negative) {
            return fault(
                power.at,
                format!("this is undefined: a negative base needs an integer exponent; {FOR_ROOTS}"),
            );
        }
        let may_surprise = self.graph.value(power.exponent).is_none_or(is_in_thirds);
        let is_positive = self.graph.value(power.base).is_some_and(Arithmetic::positive);
        if may_surprise && !is_positive && self.powers.len() < MOST_PLACES {
            self.powers.push(power);
        }
        Ok(())
    }

    pub fn warn_of_negative_bases(&mut self, problem: &Problem) {
        let powers = std::mem::take(&mut self.powers);
        if powers.is_empty() {
            return;
        }
        let graph = &problem.graph;
        let mut bases = Enclosures::new(graph, &powers.iter().map(|power| power.base).collect::<Vec<_>>());
        bases.run(&problem.ranges.iter().map(|range| range.outer).collect::<Vec<_>>());
        let is_whole = problem.whole_variables();
        for Power { at, base, exponent } in powers.into_iter().filter(|power| bases.of(power.base).lo < 0.0) {
            let has_whole_variables = graph.variables_of(&[exponent]).iter().all(|&j| is_whole.get(j) == Some(&true));
            if has_whole_variables || !graph.varies(base) {
                let cure = if graph.varies(exponent) { FOR_WHOLE_EXPONENTS } else { FOR_ROOTS };
                self.warn(
                    at,
                    format!("this power is undefined where its base is negative, so no solution lies there; {cure}"),
                );
            }
        }
    }
}
