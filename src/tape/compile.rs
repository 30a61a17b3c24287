//! A net to a tape.

use super::{Block, Step, Tape, Term};
use crate::budget;
use crate::interval::{Op, Weight};
use crate::model::{Atom, Graph, Range};
use crate::presolve::{Key, Linear, Net, Part, Presolved};

/// How subterms pass their ranges between constraints.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Expansion {
    /// After simplification, every subterm that is used twice is a slot.
    Simplified,
    /// The same, of the constraints as they are written, with like terms collected.
    Written,
}

impl Tape {
    /// Compiles the constraints, of which the equations must come first.
    pub fn new(graph: &Graph, variables: usize, atoms: &[Atom], expansion: Expansion) -> Self {
        let roots: Vec<_> = atoms.iter().map(|atom| atom.node).collect();
        let Presolved { net, rows } = match expansion {
            Expansion::Simplified => Presolved::simplified(graph, variables, &roots),
            Expansion::Written => Presolved::collected(graph, variables, &roots),
        };
        let mut compiler = Compiler::new(net, variables, &rows);
        for (row, atom) in rows.into_iter().zip(atoms) {
            compiler.constraint(row, atom.range);
        }
        let mut tape = compiler.tape;
        tape.equations = atoms.iter().filter(|atom| atom.is_equation()).count();
        tape.cost = tape.blocks.iter().map(|block| u64::from(block.cost)).sum();
        tape.neighbours = budget::filled(Vec::new(), tape.registers());
        for (index, block) in tape.blocks.iter().enumerate() {
            for &slot in block.inputs.iter().chain([&block.root()]) {
                budget::step();
                tape.neighbours[slot].push(index as u32);
            }
        }
        tape
    }
}

struct Compiler {
    net: Net,
    tape: Tape,
    /// For each product, the equal part made of squares, powers and multiplications.
    lowered: Vec<Key>,
    uses: Vec<u32>,
    registers: Vec<Option<usize>>,
}

impl Compiler {
    fn new(mut net: Net, variables: usize, rows: &[Linear]) -> Self {
        let mut lowered: Vec<Key> = (0..net.parts.len() as Key).collect();
        for key in 0..lowered.len() {
            if let Part::Product(factors) = net.parts[key].clone() {
                let power = |&(base, power): &(Key, u32)| match power {
                    1 => lowered[base as usize],
                    _ => net.apply(if power == 2 { Op::Sqr } else { Op::Powi(power) }, lowered[base as usize], None),
                };
                let powers: Vec<Key> = factors.iter().map(power).collect();
                lowered[key] =
                    powers[1..].iter().fold(powers[0], |product, &next| net.apply(Op::Mul, product, Some(next)));
            }
        }
        lowered.extend(lowered.len() as Key..net.parts.len() as Key);
        let registers = (0..lowered.len()).map(|key| (key < variables).then_some(key)).collect();
        let mut compiler =
            Self { net, tape: Tape { variables, ..Tape::default() }, uses: vec![0; lowered.len()], lowered, registers };
        let mut waiting: Vec<Key> = rows.iter().flat_map(|row| compiler.arguments(&Part::Sum(row.clone()))).collect();
        while let Some(key) = waiting.pop() {
            compiler.uses[key as usize] += 1;
            if compiler.uses[key as usize] == 1 {
                waiting.extend(compiler.arguments(compiler.net.part(key)));
            }
        }
        compiler
    }

    fn arguments(&self, part: &Part) -> Vec<Key> {
        budget::step();
        part.arguments().into_iter().map(|key| self.lowered[key as usize]).collect()
    }

    fn is_slot(&self, key: Key) -> bool {
        match self.net.part(key) {
            Part::Variable(_) => true,
            Part::Constant(_) => false,
            _ => self.uses[key as usize] > 1,
        }
    }

    /// The parts under `root`, arguments first, as far as `enter` lets the walk go.
    fn under(&self, root: &Part, mut enter: impl FnMut(Key) -> bool) -> Vec<Key> {
        let mut waiting: Vec<(Key, bool)> = self.arguments(root).into_iter().rev().map(|key| (key, false)).collect();
        let mut order = Vec::new();
        while let Some((key, entered)) = waiting.pop() {
            if entered {
                order.push(key);
            } else if enter(key) {
                waiting.push((key, true));
                waiting.extend(self.arguments(self.net.part(key)).into_iter().rev().map(|key| (key, false)));
            }
        }
        order
    }

    fn constraint(&mut self, row: Linear, range: Range) {
        let (root, mut seen) = (Part::Sum(row), rustc_hash::FxHashSet::default());
        for key in self.under(&root, |key| self.registers[key as usize].is_none() && seen.insert(key)) {
            if self.is_slot(key) {
                self.registers[key as usize] = Some(self.block(&self.net.part(key).clone(), None));
            }
        }
        self.block(&root, Some(range));
        self.tape.rows.push(self.tape.blocks.len() - 1);
    }

    /// Returns the register of the block's root.
    fn block(&mut self, root: &Part, range: Option<Range>) -> usize {
        let first = self.tape.registers();
        let mut block =
            Block { registers: first..first, inputs: Vec::new(), range, partial: false, repeats: false, cost: 0 };
        let mut seen = rustc_hash::FxHashSet::default();
        for key in self.under(root, |key| !self.is_slot(key) && seen.insert(key)) {
            self.registers[key as usize] = Some(self.tape.registers());
            self.step(&self.net.part(key).clone(), &mut block);
        }
        self.step(root, &mut block);
        block.inputs.retain(|&register| register < first);
        let reads = block.inputs.len();
        block.inputs.sort_unstable();
        block.inputs.dedup();
        block.repeats = block.inputs.len() < reads;
        self.tape.blocks.push(block);
        self.tape.registers() - 1
    }

    fn step(&mut self, part: &Part, block: &mut Block) {
        let register = |key: Key| self.registers[key as usize].expect("arguments are compiled first");
        let arguments: Vec<usize> = self.arguments(part).into_iter().map(register).collect();
        self.tape.steps.push(match part {
            Part::Constant(id) => Step::Constant(self.net.value(*id)),
            Part::Sum(linear) => {
                let (first, length) = (self.tape.terms.len(), arguments.len() + 1);
                budget::reserve::<Term>(length);
                let weight = |id| Weight::new(self.net.value(id), length);
                self.tape.terms.extend(
                    linear
                        .terms
                        .iter()
                        .zip(&arguments)
                        .map(|(term, &register)| Term { register, weight: weight(term.1) }),
                );
                self.tape.longest_sum = self.tape.longest_sum.max(length);
                block.cost += length.div_ceil(2) as u32;
                Step::Sum { terms: first..self.tape.terms.len(), offset: weight(linear.offset) }
            }
            Part::Apply(op, _) => {
                block.cost += op.cost();
                block.partial |= op.is_partial();
                Step::Apply(*op, [0, 1, 2].map(|i| *arguments.get(i).unwrap_or(&arguments[0]) as u32))
            }
            Part::Variable(_) | Part::Product(_) => unreachable!("variables are slots, and products are lowered"),
        });
        block.registers.end += 1;
        block.inputs.extend(arguments);
    }
}
