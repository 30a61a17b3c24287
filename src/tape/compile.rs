//! Presolved rows to a tape.

use rustc_hash::FxHashSet;

use super::{Block, Step, Tape, Term};
use crate::budget;
use crate::interval::{Op, Weight};
use crate::model::{Atom, Graph, Range};
use crate::presolve::{Factor, Key, Linear, Net, Part, Presolved};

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
        tape.neighbours = neighbours(&tape);
        tape
    }
}

/// See `Tape::neighbours`.
fn neighbours(tape: &Tape) -> Vec<Vec<u32>> {
    let mut neighbours = budget::filled(Vec::new(), tape.registers());
    for (index, block) in tape.blocks.iter().enumerate() {
        for &slot in block.inputs.iter().chain([&block.root()]) {
            budget::step();
            neighbours[slot].push(index as u32);
        }
    }
    neighbours
}

/// For each part, an equal one that is no `Part::Product`: products become squares, powers and multiplications.
fn lower_products(net: &mut Net) -> Vec<Key> {
    let mut lowered: Vec<Key> = (0..net.parts.len() as Key).collect();
    for key in 0..lowered.len() {
        let Part::Product(factors) = net.parts[key].clone() else { continue };
        let raised = |&Factor { base, power }: &Factor| {
            let base = lowered[base as usize];
            match power {
                1 => base,
                2 => net.apply(Op::Sqr, base, None),
                _ => net.apply(Op::Powi(power), base, None),
            }
        };
        let powers: Vec<Key> = factors.iter().map(raised).collect();
        let mut product = powers[0];
        for &next in &powers[1..] {
            product = net.apply(Op::Mul, product, Some(next));
        }
        lowered[key] = product;
    }
    lowered.extend(lowered.len() as Key..net.parts.len() as Key);
    lowered
}

struct Compiler {
    net: Net,
    tape: Tape,
    /// See `lower_products`.
    lowered: Vec<Key>,
    /// For each part, how often it is an argument.
    uses: Vec<u32>,
    /// For each part, the register that it was last written to.
    registers: Vec<Option<usize>>,
}

impl Compiler {
    fn new(mut net: Net, variables: usize, rows: &[Linear]) -> Self {
        let lowered = lower_products(&mut net);
        let registers = (0..lowered.len()).map(|key| (key < variables).then_some(key)).collect();
        let mut compiler =
            Self { net, tape: Tape { variables, ..Tape::default() }, uses: vec![0; lowered.len()], lowered, registers };
        compiler.count_uses(rows);
        compiler
    }

    fn count_uses(&mut self, rows: &[Linear]) {
        let mut waiting: Vec<Key> = rows.iter().flat_map(|row| self.arguments(&Part::Sum(row.clone()))).collect();
        while let Some(key) = waiting.pop() {
            self.uses[key as usize] += 1;
            if self.uses[key as usize] == 1 {
                waiting.extend(self.arguments(self.net.part(key)));
            }
        }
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
        enum Visit {
            Enter(Key),
            Leave(Key),
        }
        let visits = |part: &Part| self.arguments(part).into_iter().rev().map(Visit::Enter);
        let mut waiting: Vec<Visit> = visits(root).collect();
        let mut order = Vec::new();
        while let Some(visit) = waiting.pop() {
            match visit {
                Visit::Enter(key) => {
                    if enter(key) {
                        waiting.push(Visit::Leave(key));
                        waiting.extend(visits(self.net.part(key)));
                    }
                }
                Visit::Leave(key) => order.push(key),
            }
        }
        order
    }

    /// Compiles the slots that the row is the first to read, and then its own block.
    fn constraint(&mut self, row: Linear, range: Range) {
        let root = Part::Sum(row);
        let mut seen = FxHashSet::default();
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
        let mut seen = FxHashSet::default();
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
        let step = match part {
            Part::Constant(id) => Step::Constant(self.net.value(*id)),
            Part::Sum(linear) => {
                block.cost += (arguments.len() + 1).div_ceil(2) as u32;
                self.sum(linear, &arguments)
            }
            Part::Apply(op, _) => {
                block.cost += op.cost();
                block.partial |= op.is_partial();
                Step::Apply(*op, [0, 1, 2].map(|i| *arguments.get(i).unwrap_or(&arguments[0]) as u32))
            }
            Part::Variable(_) | Part::Product(_) => unreachable!("variables are slots, and products are lowered"),
        };
        self.tape.steps.push(step);
        block.registers.end += 1;
        block.inputs.extend(arguments);
    }

    /// `registers` hold the parts of the terms.
    fn sum(&mut self, linear: &Linear, registers: &[usize]) -> Step {
        let first = self.tape.terms.len();
        let length = registers.len() + 1;
        budget::reserve::<Term>(length);
        let weight = |id| Weight::new(self.net.value(id), length);
        let terms = linear.terms.iter().zip(registers);
        self.tape.terms.extend(terms.map(|(term, &register)| Term { register, weight: weight(term.coefficient) }));
        self.tape.longest_sum = self.tape.longest_sum.max(length);
        Step::Sum { terms: first..self.tape.terms.len(), offset: weight(linear.offset) }
    }
}
