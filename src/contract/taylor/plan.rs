//! Which monomials each step of a tape can have, and where each product of two of them goes.

use std::collections::BTreeMap;
use std::ops::Range;

use crate::budget;
use crate::interval::{Interval, Op, Weight};
use crate::tape::{Pattern, Step, Tape};

/// The third and the fourth order saved no time on any benchmark.
pub const ORDER: usize = 2;
/// Higher powers are expanded like other functions.
const HIGHEST_MULTIPLIED: u32 = 16;

/// The variables of a monomial, in order, each as often as its exponent says.
type Monomial = Vec<u32>;
/// A place among the models.
pub type Model = usize;

/// Of a model, in a sum.
pub struct Summand {
    pub model: Model,
    /// For each of its coefficients, the place of the sum's that it adds to.
    pub targets: Vec<u32>,
}

pub enum Operation {
    Variable(usize),
    /// Only the range of the model's register.
    Level,
    Sum {
        terms: Vec<(Summand, Weight)>,
        offset: Interval,
    },
    /// Each triple has the places of two coefficients, and of the one that their product adds to. A `centred` product
    /// leaves out the factors' constant terms.
    Product {
        factors: [Model; 2],
        triples: Vec<[u32; 3]>,
        is_centred: bool,
    },
    /// A function of the step `argument`, by its derivatives. `square` is the centred square of that.
    Smooth {
        op: Option<Op>,
        arguments: [u32; 3],
        argument: Summand,
        square: Summand,
    },
    /// Any other step, by its line.
    Line {
        op: Op,
        arguments: [u32; 3],
        summands: Vec<Summand>,
    },
}

pub struct Recipe {
    pub operation: Operation,
    /// The step that it stands for, unless it is only a part of one.
    pub register: Option<usize>,
    /// Its places among the coefficients, by degree. The constant term is the first.
    pub degrees: [Range<usize>; ORDER + 1],
}

/// What becomes of a constraint's coefficient.
#[derive(Clone, Copy)]
pub struct Entry {
    /// Its place in the slabs, if its monomial has a column.
    pub place: Option<usize>,
    /// Whether its monomial is a square, and so lies in `[0, 1]`.
    pub is_square: bool,
}

pub struct Row {
    pub model: Model,
    /// For each coefficient but the constant.
    pub entries: Vec<Entry>,
}

pub struct Plan {
    /// Each after those that it reads.
    pub recipes: Vec<Recipe>,
    pub coefficients: usize,
    pub rows: Vec<Row>,
    pub pattern: Pattern,
    /// Of computing all models, in products of coefficients.
    pub work: usize,
}

impl Plan {
    /// `None` if it would be more than `most_work`.
    pub fn new(tape: &Tape, most_work: usize) -> Option<Self> {
        let mut planner = Planner { recipes: Vec::new(), supports: Vec::new(), coefficients: 0, work: 0 };
        let mut models: Vec<Model> = Vec::new();
        for register in 0..tape.registers() {
            let model = if register < tape.variables {
                planner.add(Operation::Variable(register), &[Vec::new(), vec![register as u32]])
            } else {
                planner.step(tape, register, &models)
            };
            planner.recipes[model].register = Some(register);
            models.push(model);
            if planner.work > most_work {
                return None;
            }
        }
        let roots: Vec<Model> = (0..tape.rows.len()).map(|row| models[tape.row(row).root()]).collect();
        let (rows, pattern) = planner.rows(tape, &roots);
        let Planner { recipes, coefficients, work, .. } = planner;
        Some(Self { recipes, coefficients, rows, pattern, work })
    }
}

struct Planner {
    recipes: Vec<Recipe>,
    /// For each model, its monomials, by degree and then in order.
    supports: Vec<Vec<Monomial>>,
    coefficients: usize,
    work: usize,
}

fn sorted(mut monomials: Vec<Monomial>) -> Vec<Monomial> {
    budget::step();
    monomials.push(Vec::new());
    monomials.sort_unstable_by(|a, b| (a.len(), a).cmp(&(b.len(), b)));
    monomials.dedup();
    monomials
}

impl Planner {
    fn add(&mut self, operation: Operation, support: &[Monomial]) -> Model {
        let end_of = |degree: usize| self.coefficients + support.partition_point(|monomial| monomial.len() < degree);
        let degrees = std::array::from_fn(|degree| end_of(degree)..end_of(degree + 1));
        self.recipes.push(Recipe { operation, register: None, degrees });
        self.supports.push(support.to_vec());
        self.coefficients += support.len();
        self.work += 2 * support.len() + 20;
        self.recipes.len() - 1
    }

    /// In the model that is added next, with that support.
    fn place(&self, support: &[Monomial], monomial: &Monomial) -> u32 {
        (self.coefficients + support.partition_point(|other| (other.len(), other) < (monomial.len(), monomial))) as u32
    }

    /// The support of a sum of those models, and each of them in it.
    fn summands(&mut self, models: &[Model]) -> (Vec<Monomial>, Vec<Summand>) {
        let support = sorted(models.iter().flat_map(|&model| self.supports[model].iter().cloned()).collect());
        self.work += models.iter().map(|&model| self.supports[model].len() + 4).sum::<usize>();
        let targets =
            |model: Model| self.supports[model].iter().map(|monomial| self.place(&support, monomial)).collect();
        let summands = models.iter().map(|&model| Summand { model, targets: targets(model) }).collect();
        (support, summands)
    }

    fn sum(&mut self, terms: Vec<(Model, Weight)>, offset: Interval) -> Model {
        let (models, weights): (Vec<Model>, Vec<Weight>) = terms.into_iter().unzip();
        let (support, summands) = self.summands(&models);
        self.add(Operation::Sum { terms: summands.into_iter().zip(weights).collect(), offset }, &support)
    }

    fn product(&mut self, factors: [Model; 2], is_centred: bool) -> Model {
        let numbered = |model: Model| {
            let places = self.recipes[model].degrees[0].start as u32..;
            self.supports[model].iter().zip(places).skip(is_centred.into())
        };
        let mut products = Vec::new();
        for (first, i) in numbered(factors[0]) {
            for (second, j) in numbered(factors[1]).take_while(|(second, _)| first.len() + second.len() <= ORDER) {
                let mut monomial = [&first[..], second].concat();
                monomial.sort_unstable();
                products.push((monomial, i, j));
            }
        }
        let support = sorted(products.iter().map(|(monomial, ..)| monomial.clone()).collect());
        let triples = products.iter().map(|(monomial, i, j)| [*i, *j, self.place(&support, monomial)]).collect();
        self.work += products.len();
        self.add(Operation::Product { factors, triples, is_centred }, &support)
    }

    fn power(&mut self, base: Model, exponent: u32) -> Model {
        if exponent == 1 {
            return base;
        }
        let half = self.power(base, exponent / 2);
        let square = self.product([half; 2], false);
        if exponent.is_multiple_of(2) { square } else { self.product([square, base], false) }
    }

    /// Without an `op`, the reciprocal.
    fn smooth(&mut self, op: Option<Op>, arguments: [u32; 3], model: Model) -> Model {
        let square = self.product([model; 2], true);
        let (support, mut summands) = self.summands(&[model, square]);
        let square = summands.remove(1);
        self.work += 30 * op.unwrap_or(Op::Div).cost() as usize;
        self.add(Operation::Smooth { op, arguments, argument: summands.remove(0), square }, &support)
    }

    /// A new model of that step. `models` has those of the registers before it.
    fn step(&mut self, tape: &Tape, register: usize, models: &[Model]) -> Model {
        let (op, arguments) = match tape.step(register) {
            Step::Constant(_) => return self.add(Operation::Level, &[Vec::new()]),
            Step::Sum { terms, offset } => {
                let terms = tape.terms[terms.clone()].iter().map(|term| (models[term.register], term.weight));
                return self.sum(terms.collect(), offset.value);
            }
            Step::Apply(op, arguments) => (*op, *arguments),
        };
        let all = arguments.map(|argument| models[argument as usize]);
        let [x, y, _] = all;
        let second = arguments[1] as usize;
        match (op, tape.is_constant(second).then(|| tape.step(second))) {
            (Op::Mul, _) => self.product([x, y], false),
            (Op::Sqr, _) => self.power(x, 2),
            (Op::Powi(exponent), _) if exponent <= HIGHEST_MULTIPLIED => self.power(x, exponent),
            (Op::Cubic, Some(&Step::Constant(slope))) => {
                let cube = self.power(x, 3);
                self.sum(vec![(cube, Weight::new(Interval::point(1.0), 2)), (x, Weight::new(slope, 2))], Interval::ZERO)
            }
            (Op::Div, _) => {
                let reciprocal = self.smooth(None, [arguments[1]; 3], y);
                self.product([x, reciprocal], false)
            }
            (Op::Pow, Some(_)) => self.smooth(Some(op), arguments, x),
            (Op::Powi(_) | Op::Exp | Op::Ln | Op::Sqrt | Op::Sin | Op::Cos | Op::Tan, _)
            | (Op::Sinh | Op::Cosh | Op::Tanh | Op::Atan | Op::Special(_), _) => self.smooth(Some(op), arguments, x),
            _ => {
                let (support, summands) = self.summands(&all[..op.arity()]);
                self.work += 30 * op.cost() as usize;
                self.add(Operation::Line { op, arguments, summands }, &support)
            }
        }
    }

    /// A monomial has a column if it is a variable, or in several rows.
    fn rows(&self, tape: &Tape, roots: &[Model]) -> (Vec<Row>, Pattern) {
        let mut counts = BTreeMap::<&Monomial, usize>::new();
        for monomial in roots.iter().flat_map(|&root| &self.supports[root]).filter(|monomial| monomial.len() > 1) {
            *counts.entry(monomial).or_default() += 1;
        }
        counts.retain(|_, count| *count > 1);
        let columns: BTreeMap<&Monomial, usize> = counts.into_keys().zip(tape.variables..).collect();
        let mut pattern = Pattern {
            variables: tape.variables,
            width: tape.variables + columns.len(),
            equations: tape.equations,
            ..Pattern::default()
        };
        let mut rows = Vec::new();
        for &model in roots {
            let first = pattern.columns.len();
            let mut entries = Vec::new();
            for monomial in &self.supports[model][1..] {
                let column = if let [variable] = monomial[..] {
                    Some(variable as usize)
                } else {
                    columns.get(monomial).copied()
                };
                let is_square = monomial.chunks(2).all(|pair| pair.len() == 2 && pair[0] == pair[1]);
                entries.push(Entry { place: column.map(|_| pattern.columns.len()), is_square });
                pattern.columns.extend(column);
            }
            pattern.rows.push(first..pattern.columns.len());
            rows.push(Row { model, entries });
        }
        (rows, pattern)
    }
}
