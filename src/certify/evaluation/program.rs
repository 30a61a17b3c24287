//! Evaluates expressions as the user wrote them, one box at a time.

use rustc_hash::FxHashMap;

use super::asymptote::Asymptote;
use super::operations;
use crate::interval::{Arithmetic, Interval, Op, Precise, Tight};
use crate::model::{Graph, Id, Node};

/// An operand is the place of an earlier instruction.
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

/// What a program gives on a box.
pub struct Evaluation {
    pub ranges: Vec<Precise>,
    /// Whether all of its functions are continuous on the box.
    pub is_continuous: bool,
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
            Instruction::Apply(op @ Op::Special(_), _) => 4 * op.cost() as usize,
            Instruction::Apply(op, _) => 1 + 2 * op.cost().pow(2) as usize,
            _ => 1,
        };
        let work = instructions.iter().map(work).sum();
        Self { instructions, outputs: roots.iter().map(|root| places[root]).collect(), work }
    }

    pub(super) fn length(&self) -> usize {
        self.instructions.len()
    }

    pub(super) fn work(&self) -> usize {
        self.work
    }

    /// `None` if a function may be undefined on the box.
    pub fn run(&self, sides: &[Interval]) -> Option<Evaluation> {
        let mut values = Vec::<Precise>::with_capacity(self.instructions.len());
        let mut is_continuous = true;
        for instruction in &self.instructions {
            values.push(match *instruction {
                Instruction::Constant(value) => Precise::constant(value),
                Instruction::Variable(index) => Precise::constant(sides[index]),
                Instruction::Add(a, b) => values[a] + values[b],
                Instruction::Neg(a) => -values[a],
                Instruction::Apply(op, places) => {
                    let image = operations::image(op, places.map(|place| values[place]))?;
                    is_continuous &= image.is_continuous;
                    image.range
                }
            });
        }
        Some(Evaluation { ranges: self.outputs.iter().map(|&place| values[place]).collect(), is_continuous })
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
