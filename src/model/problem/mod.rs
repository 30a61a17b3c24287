//! What a model states, with every name resolved. Each reader builds a `Problem`, whatever its format.

mod branches;
mod calculus;
mod enclosures;
mod exact;
mod folding;
mod graph;
mod range;

use std::borrow::Cow;

pub use enclosures::Enclosures;
pub use exact::Exact;
pub use graph::{Graph, Id, Node};
pub use range::Range;

use crate::interval::{Arithmetic, Interval, Op};

/// Says that `node` is defined and in `range`.
#[derive(Clone, Copy, Debug)]
pub struct Atom {
    pub node: Id,
    pub range: Range,
}

impl Atom {
    pub fn is_equation(&self) -> bool {
        self.range == Range::ZERO
    }
}

/// Formulas in a list must all hold.
#[derive(Clone, Debug)]
pub enum Formula {
    Atom(Atom),
    /// `value` is a whole number, so its `distance` from the nearest one is zero. No tolerance applies.
    Whole {
        value: Id,
        distance: Id,
    },
    Quantified {
        universal: bool,
        parameters: std::ops::Range<usize>,
        body: Vec<Formula>,
    },
    AtLeast {
        count: usize,
        groups: Vec<Vec<Formula>>,
    },
}

impl Formula {
    pub fn whole(graph: &mut Graph, value: Id) -> Self {
        Self::Whole { value, distance: graph.apply(Op::Saw, &[value]) }
    }

    fn loosen(&mut self, tolerance: f64) {
        match self {
            Self::Atom(atom) if atom.is_equation() => atom.range = Range::around_zero(tolerance),
            Self::Atom(_) | Self::Whole { .. } => {}
            Self::Quantified { body, .. } => {
                for formula in body {
                    formula.loosen(tolerance);
                }
            }
            Self::AtLeast { groups, .. } => {
                for formula in groups.iter_mut().flatten() {
                    formula.loosen(tolerance);
                }
            }
        }
    }

    /// What contractors and proofs take it as, unless it is compound.
    pub fn plain(&self) -> Option<Atom> {
        match *self {
            Self::Atom(atom) => Some(atom),
            Self::Whole { distance, .. } => Some(Atom { node: distance, range: Range::ZERO }),
            Self::Quantified { .. } | Self::AtLeast { .. } => None,
        }
    }

    /// Whether it asks for a whole number, at any depth.
    pub fn has_whole(&self) -> bool {
        match self {
            Self::Atom(_) => false,
            Self::Whole { .. } => true,
            Self::Quantified { body, .. } => body.iter().any(Self::has_whole),
            Self::AtLeast { groups, .. } => groups.iter().flatten().any(Self::has_whole),
        }
    }

    /// Every atom in it, at any depth.
    pub fn atoms(&self) -> Vec<Atom> {
        match self {
            Self::Atom(_) | Self::Whole { .. } => self.plain().into_iter().collect(),
            Self::Quantified { body, .. } => body.iter().flat_map(Self::atoms).collect(),
            Self::AtLeast { groups, .. } => groups.iter().flatten().flat_map(Self::atoms).collect(),
        }
    }
}

#[derive(Clone, Debug)]
pub struct Objective {
    /// What is minimised: the user's expression, negated if it is to be maximised.
    pub cost: Id,
    pub maximize: bool,
    /// In a game, the variables that this objective's player sets.
    pub player: Option<Vec<usize>>,
}

/// A quantity that is reported with each solution. It has no bearing on what the solutions are.
#[derive(Clone, Debug)]
pub struct Output {
    pub name: String,
    pub node: Id,
}

/// Encloses a problem's outputs on one box after another.
pub struct OutputBounds<'p> {
    outputs: &'p [Output],
    enclosures: Enclosures<'p>,
}

impl<'p> OutputBounds<'p> {
    pub fn new(Problem { graph, outputs, .. }: &'p Problem) -> Self {
        let nodes: Vec<Id> = outputs.iter().map(|output| output.node).collect();
        Self { outputs, enclosures: Enclosures::new(graph, &nodes) }
    }

    /// Each holds its output wherever that is defined in the box. If that is nowhere, it is the whole line.
    pub fn on(&mut self, sides: &[Interval]) -> impl Iterator<Item = Interval> {
        self.enclosures.run(sides);
        let ranges = self.outputs.iter().map(|output| self.enclosures.of(output.node));
        ranges.map(|range| if range.is_empty() { Interval::ENTIRE } else { range })
    }
}

#[derive(Clone, Debug, Default)]
pub struct Problem {
    pub graph: Graph,
    pub names: Vec<String>,
    /// The domains of the variables, and after them those of the quantified parameters.
    pub ranges: Vec<Range>,
    pub constraints: Vec<Formula>,
    pub objectives: Vec<Objective>,
    pub outputs: Vec<Output>,
    /// Whether it uses a construct that results without an `edition` may have misread: `diff` at a
    /// kink or of dependent arguments, a computed range, an uncertain exponent.
    pub is_revised: bool,
    /// Whether a limit cut the reading short. It then has only its variables and its objectives' senses,
    /// and must not be searched.
    pub is_outline: bool,
}

impl Problem {
    pub fn dimension(&self) -> usize {
        self.names.len()
    }

    pub fn domain(&self) -> Vec<Interval> {
        self.ranges[..self.dimension()].iter().map(|range| range.outer).collect()
    }

    /// Whether every point of the box is certainly in the domain.
    pub fn holds(&self, sides: &[Interval]) -> bool {
        sides.iter().zip(&self.ranges).all(|(side, range)| side.within(range.inner))
    }

    /// The plain constraints, less those that hold at every point.
    pub fn atoms(&self) -> Vec<Atom> {
        let trivial = |atom: &Atom| self.graph.value(atom.node).is_some_and(|value| value.within(atom.range.inner));
        let mut seen = rustc_hash::FxHashSet::default();
        let atoms = self.constraints.iter().filter_map(Formula::plain).filter(|atom| !trivial(atom));
        atoms.filter(|atom| !atom.is_equation() || seen.insert(atom.node)).collect()
    }

    /// The problem with each equation `h = 0` read as `abs(h) <= tolerance`.
    pub fn with_tolerance(&self, tolerance: Option<f64>) -> Cow<'_, Self> {
        let mut problem = Cow::Borrowed(self);
        if let Some(tolerance) = tolerance.filter(|&tolerance| tolerance > 0.0) {
            for formula in &mut problem.to_mut().constraints {
                formula.loosen(tolerance);
            }
        }
        problem
    }

    /// The problem without its compound constraints.
    pub fn plain_part(&self) -> Self {
        let mut plain = self.clone();
        plain.constraints.retain(|formula| formula.plain().is_some());
        plain
    }

    /// The constraints that are not plain.
    pub fn compounds(&self) -> impl Iterator<Item = &Formula> {
        self.constraints.iter().filter(|formula| formula.plain().is_none())
    }

    /// Whether a constraint or an objective applies one to a variable.
    pub fn has_special_functions(&self) -> bool {
        let atoms = self.constraints.iter().flat_map(Formula::atoms).map(|atom| atom.node);
        let roots: Vec<Id> = atoms.chain(self.objectives.iter().map(|objective| objective.cost)).collect();
        let is_special = |id| self.graph.varies(id) && matches!(self.graph.node(id), Node::Apply(Op::Special(_), _));
        self.graph.cone(&roots).into_iter().any(is_special)
    }

    /// The variable of which that plain constraint says that it is whole, if it says just that.
    pub fn whole_variable_of(&self, atom: &Atom) -> Option<usize> {
        let Node::Apply(Op::Saw, [value, ..]) = self.graph.node(atom.node) else { return None };
        let Node::Variable(index) = self.graph.node(value) else { return None };
        atom.is_equation().then_some(index as usize)
    }

    /// For each variable, whether it must be a whole number.
    pub fn whole_variables(&self) -> Vec<bool> {
        let mut is_whole = vec![false; self.dimension()];
        for atom in self.constraints.iter().filter_map(Formula::plain) {
            if let Some(variable) = self.whole_variable_of(&atom) {
                is_whole[variable] = true;
            }
        }
        is_whole
    }
}
