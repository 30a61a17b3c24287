//! Functions with their symbolic first derivatives, and the mean-value form.

use super::program::Program;
use crate::interval::{Arithmetic, Interval, Precise, Tight};
use crate::model::{Graph, Id};

/// A function of more variables than this is differentiated in reverse, which is cheaper and less tight.
const MOST_FORWARD: usize = 6;
/// What an evaluation spends on its allocations, in operations.
const OVERHEAD: usize = 50;

pub struct Functions {
    pub values: Program,
    slopes: Program,
    /// One for each derivative.
    pub entries: Vec<Entry>,
    pub count: usize,
    /// Those that they read. One that only says where they are defined has no entry.
    pub variables: Vec<usize>,
}

/// A place in the Jacobian.
#[derive(Clone, Copy)]
pub struct Entry {
    pub row: usize,
    pub variable: usize,
}

impl Functions {
    pub fn new(graph: &mut Graph, roots: &[Id]) -> Self {
        let mut entries = Vec::new();
        let mut slopes = Vec::new();
        for (row, &root) in roots.iter().enumerate() {
            let has_few_variables = graph.variables_of(&[root]).len() <= MOST_FORWARD;
            let gradient = if has_few_variables { graph.forward_gradient(root) } else { graph.gradient(root) };
            for (variable, slope) in gradient {
                entries.push(Entry { row, variable });
                slopes.push(slope);
            }
        }
        Self {
            values: Program::new(graph, roots),
            slopes: Program::new(graph, &slopes),
            entries,
            count: roots.len(),
            variables: graph.variables_of(roots),
        }
    }

    /// The operations that `ranges` takes.
    pub fn cost(&self) -> usize {
        3 * self.values.length() + self.slopes.length() + 2 * self.entries.len()
    }

    /// The same, with each weighed by its time.
    pub fn work(&self) -> usize {
        OVERHEAD + 3 * self.values.work() + self.slopes.work() + 2 * self.entries.len()
    }

    /// Whether the functions are certainly defined and continuous on the box.
    pub fn is_continuous(&self, sides: &[Interval]) -> bool {
        self.values.run(sides).is_some_and(|values| values.is_continuous)
    }

    /// The derivatives, in the order of `entries`, if the functions are continuous on the box and
    /// the derivatives are defined: they then enclose every slope.
    pub fn jacobian(&self, sides: &[Interval]) -> Option<Vec<Precise>> {
        if !self.is_continuous(sides) {
            return None;
        }
        Some(self.slopes.run(sides)?.ranges)
    }

    /// The natural ranges, narrowed by the mean-value form where that is valid.
    pub fn ranges(&self, sides: &[Interval]) -> Option<Vec<Precise>> {
        let natural = self.values.run(sides)?.ranges;
        let Some(centred) = self.mean_value_form(sides) else { return Some(natural) };
        Some(natural.into_iter().zip(centred).map(|(a, b)| a.meet(b)).collect())
    }

    /// `f(m) + J(X) (X - m)`, where `m` is the middle of the box `X`.
    fn mean_value_form(&self, sides: &[Interval]) -> Option<Vec<Precise>> {
        let jacobian = self.jacobian(sides)?;
        let middle: Vec<Interval> = sides.iter().map(|side| side.middle()).collect();
        let mut ranges = self.values.run(&middle)?.ranges;
        for (&Entry { row, variable }, slope) in self.entries.iter().zip(jacobian) {
            let offset = Precise::constant(sides[variable]) - Precise::constant(middle[variable]);
            ranges[row] = ranges[row] + slope * offset;
        }
        Some(ranges)
    }

    /// The `ranges` in doubles; the whole line where the functions may be undefined.
    pub fn residuals(&self, sides: &[Interval]) -> Vec<Interval> {
        match self.ranges(sides) {
            Some(ranges) => ranges.into_iter().map(Tight::bounds).collect(),
            None => vec![Interval::ENTIRE; self.count],
        }
    }
}
