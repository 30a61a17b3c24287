//! Lifts a problem: gives each nonlinear term of its tape a column.
//!
//! A register's *source* is the last register through which all that it depends on passes, by smooth steps. A register
//! with a source other than itself is a curve of that source, however many steps lie between.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use super::convexity::{self, Convexity};
use super::model::{COST_ROW, Column, Convex, Lifted, Perspective, Term};
use super::writer::{Expression, Signature};
use super::{curve, squares};
use crate::budget;
use crate::floats::simplex::Lists;
use crate::interval::{Interval, Op};
use crate::model::{Atom, Graph, Id, Node, Range};
use crate::tape::{Expansion, Step, Tape};

/// A larger problem is not lifted: each of its linear programs would take too long.
const MOST_REGISTERS: usize = 12_000;
/// A curve of more steps than this becomes the source of another.
const LONGEST_CURVE: usize = 200;
/// A row with a narrower range than this is an equation.
const EQUATION: f64 = 1e-5;

/// Multiples of columns, and a constant.
struct Form {
    terms: BTreeMap<usize, Interval>,
    offset: Interval,
}

impl Form {
    fn add(&mut self, column: usize, weight: Interval) {
        let sum = self.terms.entry(column).or_insert(Interval::ZERO);
        *sum = *sum + weight;
    }
}

/// A constraint for the tape.
struct Statement {
    atom: Atom,
    /// Whether it gets a row too. One that a sum of squares says better only helps to narrow the ranges.
    has_row: bool,
}

fn statements(graph: &mut Graph, constraint: Atom, is_whole: &[bool]) -> Vec<Statement> {
    let is_whole_variable = |id| matches!(graph.node(id), Node::Variable(j) if is_whole[j as usize]);
    if matches!(graph.node(constraint.node), Node::Apply(Op::Saw, [value, ..]) if is_whole_variable(value)) {
        return vec![Statement { atom: constraint, has_row: false }];
    }
    let Interval { lo, hi } = constraint.range.outer;
    let signs = [(1.0, hi), (-1.0, lo)].into_iter().filter(|(_, end)| end.is_finite());
    let completed = signs.filter_map(|(sign, _)| squares::completed(graph, constraint.node, sign));
    let mut all: Vec<_> =
        completed.map(|node| Statement { atom: Atom { node, ..constraint }, has_row: true }).collect();
    all.push(Statement { atom: constraint, has_row: all.is_empty() || (lo.is_finite() && hi.is_finite()) });
    all
}

impl Lifted {
    /// `is_whole` has an entry for each variable. `None` if the problem is too large.
    pub fn new(mut graph: Graph, cost: Id, constraints: &[Atom], is_whole: &[bool]) -> Option<Self> {
        let roots: Vec<Id> = constraints.iter().map(|atom| atom.node).chain([cost]).collect();
        if graph.cone(&roots).len() > 4 * MOST_REGISTERS {
            return None;
        }
        let variables = is_whole.len();
        let cost = squares::completed(&mut graph, cost, 1.0).unwrap_or(cost);
        let side = graph.variable(variables);
        let mut all = vec![Statement { atom: Atom { node: graph.sub(cost, side), range: Range::ZERO }, has_row: true }];
        for &constraint in constraints {
            all.extend(statements(&mut graph, constraint, is_whole));
        }
        all.sort_by_key(|statement| !statement.atom.is_equation());
        let atoms: Vec<Atom> = all.iter().map(|statement| statement.atom).collect();
        let tape = Tape::new(&graph, variables + 1, &atoms, Expansion::Written);
        if tape.registers() > MOST_REGISTERS {
            return None;
        }

        let mut builder = Builder::new(&tape, variables);
        let with_rows = || all.iter().enumerate().filter(|(_, statement)| statement.has_row);
        builder.add_columns(with_rows().map(|(row, _)| tape.row(row).root()));
        let mut cost_offset = Interval::ZERO;
        for (row, statement) in with_rows() {
            let form = builder.form(tape.row(row).root());
            if row == COST_ROW {
                cost_offset = form.offset;
                builder.rows[COST_ROW].0 = form;
            } else {
                builder.rows.push((form, statement.atom.range.outer));
            }
        }

        let Builder { columns, functions, rows: forms, .. } = builder;
        let mut rows = Lists::default();
        let mut ranges = Vec::new();
        for (form, range) in forms {
            for (column, weight) in form.terms {
                rows.push(column, weight);
            }
            rows.close();
            ranges.push(range - form.offset);
        }
        let mut is_constraint: Vec<bool> = (0..ranges.len()).map(|row| row != COST_ROW).collect();
        for column in &columns {
            if let Term::Sum { row } = column.term {
                is_constraint[row] = false;
            }
        }
        let constraints = (0..ranges.len()).filter(|&row| is_constraint[row]);
        let (equations, inequalities) = constraints.partition(|&row| ranges[row].width() < EQUATION);
        Some(Self {
            variables,
            tape,
            columns,
            functions,
            rows,
            ranges,
            equations,
            inequalities,
            cost_offset,
            is_whole: is_whole.to_vec(),
        })
    }
}

struct Builder<'t> {
    tape: &'t Tape,
    variables: usize,
    /// For each register; `None` for a constant.
    sources: Vec<Option<usize>>,
    /// For each register, how many steps read it, and its column.
    readers: Vec<u32>,
    places: Vec<Option<usize>>,
    columns: Vec<Column>,
    functions: Vec<Tape>,
    /// The functions, by the steps that they were made from.
    known: FxHashMap<Signature, usize>,
    /// Each with the range of its value.
    rows: Vec<(Form, Interval)>,
}

/// Multiples of registers.
type Multiples = Vec<(usize, Interval)>;

impl<'t> Builder<'t> {
    fn new(tape: &'t Tape, variables: usize) -> Self {
        let mut sources: Vec<Option<usize>> = (0..tape.variables).map(Some).collect();
        let mut readers = vec![0; tape.registers()];
        let mut lengths = vec![0; tape.registers()];
        for register in tape.variables..tape.registers() {
            let arguments = tape.arguments(register);
            for &argument in &arguments {
                readers[argument] += 1;
            }
            let own: BTreeSet<usize> = arguments.iter().filter_map(|&argument| sources[argument]).collect();
            let length = 1 + arguments.iter().map(|&argument| lengths[argument]).sum::<usize>();
            let is_smooth = !matches!(tape.step(register), Step::Apply(op, _) if op.has_branches() || *op == Op::Slope);
            let is_curve = own.len() == 1 && is_smooth && length <= LONGEST_CURVE;
            lengths[register] = if is_curve { length } else { 0 };
            sources.push(own.first().map(|&source| if is_curve { source } else { register }));
        }
        let no_cost_yet = Form { terms: BTreeMap::new(), offset: Interval::ZERO };
        Self {
            tape,
            variables,
            sources,
            readers,
            places: (0..tape.registers()).map(|register| (register < variables).then_some(register)).collect(),
            columns: (0..variables).map(|j| Column::new(Term::Variable, Some(j))).collect(),
            functions: Vec::new(),
            known: FxHashMap::default(),
            rows: vec![(no_cost_yet, Interval::ENTIRE)],
        }
    }

    /// For all the registers that the forms of those sums name, arguments first.
    fn add_columns(&mut self, sums: impl Iterator<Item = usize>) {
        let mut waiting: BTreeSet<usize> = sums.flat_map(|sum| self.named_by_sum(sum)).collect();
        let mut needed = Vec::new();
        while let Some(register) = waiting.pop_last().filter(|&register| register > self.variables) {
            budget::step();
            needed.push(register);
            match (self.tape.step(register), self.sources[register]) {
                (_, None) => {}
                (Step::Sum { .. }, _) => waiting.extend(self.named_by_sum(register)),
                (_, Some(source)) if source != register => waiting.extend([source]),
                _ => waiting.extend(self.tape.arguments(register)),
            }
        }
        for register in needed.into_iter().rev() {
            let term = self.term(register);
            self.places[register] = Some(self.columns.len());
            let perspective = self.perspective(register);
            self.columns.push(Column { term, register: Some(register), perspective, convex: self.convex(register) });
        }
    }

    fn column(&self, register: usize) -> usize {
        self.places[register].expect("arguments get their columns first")
    }

    fn term(&mut self, register: usize) -> Term {
        match (self.tape.step(register), self.sources[register]) {
            (Step::Constant(_), _) | (_, None) => Term::Constant,
            (Step::Sum { .. }, _) => {
                let mut form = self.form(register);
                form.add(self.columns.len(), Interval::point(-1.0));
                self.rows.push((form, Interval::ZERO));
                Term::Sum { row: self.rows.len() - 1 }
            }
            (_, Some(source)) if source != register => self.curve(source, &[(register, Interval::point(1.0))]),
            (&Step::Apply(op, arguments), _) => {
                let [x, y, z] = arguments.map(|argument| self.column(argument as usize));
                match op {
                    Op::Mul => Term::Product([x, y]),
                    Op::Div => Term::Quotient([x, y]),
                    Op::Abs | Op::Min | Op::Max => Term::Kink(op, [x, y]),
                    _ => Term::Other(op, [x, y, z]),
                }
            }
        }
    }

    /// The terms of a sum but for the cost's side. Those that are curves of one source are a group, with that source.
    fn groups(&self, sum: usize) -> Vec<(Option<usize>, Multiples)> {
        let Step::Sum { terms, .. } = self.tape.step(sum) else { return Vec::new() };
        let mut curves = BTreeMap::<usize, Multiples>::new();
        let mut groups = Vec::new();
        for term in self.tape.terms[terms.clone()].iter().filter(|term| term.register != self.variables) {
            let multiple = (term.register, term.weight.value);
            match self.sources[term.register].filter(|&source| source != term.register) {
                Some(source) => curves.entry(source).or_default().push(multiple),
                None => groups.push((None, vec![multiple])),
            }
        }
        groups.extend(curves.into_iter().map(|(source, group)| ((group.len() > 1).then_some(source), group)));
        groups
    }

    /// Whether something else reads one of them too. The group is then tied to their own columns.
    fn is_shared(&self, group: &Multiples) -> bool {
        group.iter().any(|&(register, _)| self.readers[register] > 1)
    }

    fn named_by_sum(&self, sum: usize) -> Vec<usize> {
        let mut named = Vec::new();
        for (source, group) in self.groups(sum) {
            named.extend(source);
            if source.is_none() || self.is_shared(&group) {
                named.extend(group.iter().map(|&(register, _)| register));
            }
        }
        named
    }

    fn form(&mut self, sum: usize) -> Form {
        let Step::Sum { offset, .. } = self.tape.step(sum) else { unreachable!("each row of a tape is a sum") };
        let mut form = Form { terms: BTreeMap::new(), offset: offset.value };
        for (source, group) in self.groups(sum) {
            let Some(source) = source else {
                form.add(self.column(group[0].0), group[0].1);
                continue;
            };
            let column = self.columns.len();
            let term = self.curve(source, &group);
            self.columns.push(Column::new(term, None));
            form.add(column, Interval::point(1.0));
            if self.is_shared(&group) {
                let parts = group.iter().map(|&(register, weight)| (self.column(register), weight));
                let terms = parts.chain([(column, Interval::point(-1.0))]).collect();
                self.rows.push((Form { terms, offset: Interval::ZERO }, Interval::ZERO));
            }
        }
        form
    }

    /// If the register is a product of a curve of a quotient, and that quotient's top or bottom.
    fn perspective(&mut self, register: usize) -> Option<Perspective> {
        let &Step::Apply(Op::Mul, [a, b, _]) = self.tape.step(register) else { return None };
        if self.sources[register] != Some(register) {
            return None;
        }
        [(a, b), (b, a)].into_iter().find_map(|(factor, curve)| {
            let source = self.sources[curve as usize].filter(|&source| source > self.variables)?;
            let &Step::Apply(Op::Div, [top, bottom, _]) = self.tape.step(source) else { return None };
            if factor != top && factor != bottom {
                return None;
            }
            let mut own = Expression::new(self.tape, &[source], &[(curve as usize, Interval::point(1.0))]);
            if factor == top {
                let quotient = own.graph.variable(0);
                own.root = own.graph.mul(own.root, quotient);
            }
            let [quotient, top, bottom] = [source, top as usize, bottom as usize].map(|register| self.column(register));
            Some(Perspective { function: self.function(own), quotient, top, bottom })
        })
    }

    /// The sum of those multiples, as a function of their source.
    fn curve(&mut self, source: usize, multiples: &[(usize, Interval)]) -> Term {
        let function = self.function(Expression::new(self.tape, &[source], multiples));
        Term::Curve { function, argument: self.column(source) }
    }

    fn function(&mut self, mut own: Expression) -> usize {
        *self.known.entry(own.signature()).or_insert_with(|| {
            self.functions.push(curve::compile(&mut own.graph, own.root));
            self.functions.len() - 1
        })
    }

    fn convex(&self, register: usize) -> Option<Convex> {
        let is_argument = |own: usize| self.sources[own] == Some(own) && self.places[own].is_some();
        let Convexity { side, arguments, needs_the_orthant } = convexity::of(self.tape, register, &is_argument)?;
        let Expression { mut graph, root } =
            Expression::new(self.tape, &arguments, &[(register, Interval::point(1.0))]);
        let gradient = graph.gradient(root);
        let slopes = (0..arguments.len()).map(|j| gradient.get(&j).copied().unwrap_or(Graph::ZERO));
        let rows: Vec<Atom> = [root].into_iter().chain(slopes).map(|node| Atom { node, range: Range::ANY }).collect();
        let tape = Tape::new(&graph, arguments.len(), &rows, Expansion::Written);
        let arguments = arguments.into_iter().map(|own| self.column(own)).collect();
        Some(Convex { side, arguments, needs_the_orthant, tape })
    }
}
