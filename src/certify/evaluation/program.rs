//! Evaluates expressions as the user wrote them, one box at a time.

use rustc_hash::FxHashMap;

use super::asymptote::Asymptote;
use super::operations;
use crate::interval::{Arithmetic, Interval, Op, Precise, Tight};
use crate::model::{Graph, Id, Node};

/// A function of more variables than this is differentiated in reverse, which is cheaper and less tight.
const MOST_FORWARD: usize = 6;
/// What an evaluation spends on its allocations, in operations.
const OVERHEAD: usize = 50;

enum Instruction {
    Constant(Interval),
    Variable(usize),
    Add(usize, usize),
    Neg(usize),
    Apply(Op, [usize; 3]),
}

pub struct Program {
    instructions: Vec<Instruction>,
    outputs: Vec<usize>,
    /// Of one run, in sums and products.
    work: usize,
}

impl Program {
    pub fn new(graph: &Graph, roots: &[Id]) -> Self {
        let cone = graph.cone(roots);
        let places: FxHashMap<Id, usize> = cone.iter().copied().zip(0..).collect();
        let instruction = |&id: &Id| match (graph.value(id), graph.node(id)) {
            (None, Node::Variable(index)) => Instruction::Variable(index as usize),
            (None, Node::Add(a, b)) => Instruction::Add(places[&a], places[&b]),
            (None, Node::Neg(a)) => Instruction::Neg(places[&a]),
            (None, Node::Apply(op, ids)) => Instruction::Apply(op, ids.map(|id| places[&id])),
            (value, _) => Instruction::Constant(value.unwrap_or(Interval::ENTIRE)),
        };
        let instructions: Vec<Instruction> = cone.iter().map(instruction).collect();
        // The elementary functions are series here, far dearer than the search's.
        let work = |instruction: &Instruction| match instruction {
            Instruction::Apply(op, _) => 1 + 2 * op.cost().pow(2) as usize,
            _ => 1,
        };
        let work = instructions.iter().map(work).sum();
        Self { instructions, outputs: roots.iter().map(|root| places[root]).collect(), work }
    }

    /// The ranges, and whether all are continuous on the box. `None` if one may be undefined.
    pub fn run(&self, sides: &[Interval]) -> Option<(Vec<Precise>, bool)> {
        let (mut values, mut continuous) = (Vec::<Precise>::with_capacity(self.instructions.len()), true);
        for instruction in &self.instructions {
            values.push(match *instruction {
                Instruction::Constant(value) => Precise::constant(value),
                Instruction::Variable(index) => Precise::constant(sides[index]),
                Instruction::Add(a, b) => values[a] + values[b],
                Instruction::Neg(a) => -values[a],
                Instruction::Apply(op, places) => {
                    let (value, steady) = operations::range(op, places.map(|place| values[place]))?;
                    continuous &= steady;
                    value
                }
            });
        }
        Some((self.outputs.iter().map(|&place| values[place]).collect(), continuous))
    }

    /// The ranges, from the leading powers of a variable whose size is at least one.
    pub fn far_out(&self, leader: usize, sides: &[Interval]) -> Option<Vec<Interval>> {
        let size = Precise::constant(sides[leader].abs());
        let mut values = Vec::<Asymptote>::with_capacity(self.instructions.len());
        for instruction in &self.instructions {
            values.push(match *instruction {
                Instruction::Constant(value) => Precise::constant(value).into(),
                Instruction::Variable(index) if index == leader => {
                    Asymptote { degree: 1, factor: Precise::point(sides[leader].mid().signum()) }
                }
                Instruction::Variable(index) => Precise::constant(sides[index]).into(),
                Instruction::Add(a, b) => values[a].plus(values[b], size),
                Instruction::Neg(a) => Asymptote { factor: -values[a].factor, ..values[a] },
                Instruction::Apply(op, places) => Asymptote::apply(op, places.map(|place| values[place]), size)?,
            });
        }
        Some(self.outputs.iter().map(|&place| values[place].factor_at(0, size).bounds()).collect())
    }
}

/// Functions with their symbolic first derivatives.
pub struct Functions {
    pub values: Program,
    slopes: Program,
    /// The row and the variable of each derivative.
    pub entries: Vec<(usize, usize)>,
    pub count: usize,
}

impl Functions {
    pub fn new(graph: &mut Graph, roots: &[Id]) -> Self {
        let (mut entries, mut all) = (Vec::new(), Vec::new());
        for (row, &root) in roots.iter().enumerate() {
            let few = graph.variables_of(&[root]).len() <= MOST_FORWARD;
            for (variable, slope) in if few { graph.forward_gradient(root) } else { graph.gradient(root) } {
                entries.push((row, variable));
                all.push(slope);
            }
        }
        Self { values: Program::new(graph, roots), slopes: Program::new(graph, &all), entries, count: roots.len() }
    }

    /// The operations that `ranges` takes.
    pub fn cost(&self) -> usize {
        3 * self.values.instructions.len() + self.slopes.instructions.len() + 2 * self.entries.len()
    }

    /// The same, with each weighed by its time.
    pub fn work(&self) -> usize {
        OVERHEAD + 3 * self.values.work + self.slopes.work + 2 * self.entries.len()
    }

    /// The derivatives, in the order of `entries`, if the functions are continuous on the box and
    /// the derivatives are defined: they then enclose every slope.
    pub fn jacobian(&self, sides: &[Interval]) -> Option<Vec<Precise>> {
        self.values.run(sides).filter(|(_, continuous)| *continuous)?;
        Some(self.slopes.run(sides)?.0)
    }

    /// The natural ranges, narrowed by the mean-value form where that is valid.
    pub fn ranges(&self, sides: &[Interval]) -> Option<Vec<Precise>> {
        let (natural, middle) = (self.values.run(sides)?.0, sides.iter().map(|side| side.middle()).collect::<Vec<_>>());
        let Some((jacobian, (mut centred, _))) = self.jacobian(sides).zip(self.values.run(&middle)) else {
            return Some(natural);
        };
        for (&(row, j), slope) in self.entries.iter().zip(jacobian) {
            centred[row] = centred[row] + slope * (Precise::constant(sides[j]) - Precise::constant(middle[j]));
        }
        Some(natural.into_iter().zip(centred).map(|(a, b)| a.meet(b)).collect())
    }
}
