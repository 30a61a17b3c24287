//! The conditions of Fritz John, as a system of equations in the variables and the multipliers.
//!
//! Where the functions are continuously differentiable, a point that no small change of a player's
//! variables improves has multipliers, not all zero, for which the gradient of the Lagrangian
//! vanishes or points into the domain. An optimisation has one player, who owns everything.
//!
//! `max(t - hi, min(s, t - lo)) = 0` says in one equation that `t` is in `[lo, hi]`, and that `s` is
//! zero inside, not negative at `lo` and not positive at `hi`.
//!
//! No small change moves a whole variable. So it has no such condition, and a constraint binds only by its other variables.

use std::collections::BTreeSet;
use std::sync::OnceLock;

use crate::contract::System;
use crate::goal::shared::costs::Costs;
use crate::interval::{Interval, Op};
use crate::model::{Atom, Graph, Id, Node, Range};
use crate::presolve::reduce_equations;
use crate::tape::{Expansion, Tape};

/// The test of concavity is left out if one sweep over the system for each of its rows would then take more steps.
/// A GPU could not relax it, and the derivatives would take long to write.
const MOST_SWEPT: usize = 50_000;
/// The conditions are written for so many sets of fixed variables at most.
const MOST_OTHERS: usize = 32;

/// A plain constraint that binds a player.
#[derive(Clone, Copy)]
pub struct Binding {
    pub constraint: usize,
    /// The side that is its multiplier.
    pub multiplier: usize,
}

pub struct Player {
    pub variables: Vec<usize>,
    /// Its rows of `Costs::functions`.
    pub costs: std::ops::Range<usize>,
    /// The side that is its first cost's multiplier, unless that is simply one.
    pub cost_multiplier: Option<usize>,
    pub bindings: Vec<Binding>,
}

pub struct Conditions {
    pub players: Vec<Player>,
    /// For each variable, its player.
    pub owners: Vec<usize>,
    /// The ranges of the sides that follow the variables.
    pub multipliers: Vec<Interval>,
    /// The equations that follow from the others wherever all are defined, and so get no multipliers.
    pub implied: Vec<Id>,
    pub system: System,
    /// Row `j` is the derivative in variable `j` of its owner's Lagrangian.
    pub gradient: System,
    /// For each variable, whether no change moves it.
    fixed: Vec<bool>,
    others: [OnceLock<Box<Self>>; MOST_OTHERS],
    steps_of_slopes: OnceLock<Tape>,
}

impl Conditions {
    pub fn new(costs: &Costs<'_>) -> Self {
        Self::holding_fixed(costs, costs.is_whole.clone())
    }

    /// The conditions for small changes of the other variables than those that are `fixed`, which must include the whole
    /// ones. `None` if too many such have been made.
    pub fn for_the_rest(&self, costs: &Costs<'_>, fixed: &[bool]) -> Option<&Self> {
        let made =
            self.others.iter().map(|other| other.get_or_init(|| Box::new(Self::holding_fixed(costs, fixed.to_vec()))));
        made.map(Box::as_ref).find(|other| other.fixed == fixed)
    }

    fn holding_fixed(costs: &Costs<'_>, fixed: Vec<bool>) -> Self {
        let mut players = players(costs);
        let mut owners = vec![0; costs.n];
        for (index, player) in players.iter().enumerate() {
            for &j in &player.variables {
                owners[j] = index;
            }
        }
        let implied = implied_equations(costs);
        let mut writer = Writer {
            implied: &implied,
            fixed: &fixed,
            costs,
            owners: &owners,
            graph: costs.problem.graph.clone(),
            multipliers: Vec::new(),
            equations: Vec::new(),
            gradient: vec![Graph::ZERO; costs.n],
        };
        for (index, player) in players.iter_mut().enumerate() {
            writer.add_player(index, player);
        }
        writer.add_stationarity();

        let Writer { graph, multipliers, equations, gradient, .. } = writer;
        let gradient: Vec<Atom> = gradient.into_iter().map(|node| Atom { node, range: Range::ANY }).collect();
        let compile = |atoms: &[Atom]| System::new(&graph, costs.n + multipliers.len(), atoms, Expansion::Simplified);
        Self {
            system: compile(&equations),
            gradient: compile(&gradient),
            players,
            owners,
            multipliers,
            implied,
            fixed,
            others: Default::default(),
            steps_of_slopes: OnceLock::new(),
        }
    }

    /// Its rows are the steps that differentiation has added and that may be undefined, such as `0.5 / sqrt(u)`. Where it is
    /// continuous, the conditions are defined wherever the problem is.
    pub fn steps_of_slopes(&self, costs: &Costs<'_>) -> &Tape {
        self.steps_of_slopes.get_or_init(|| {
            let System { graph, atoms, .. } = &self.gradient;
            let cone = |atoms: &[Atom]| graph.cone(&atoms.iter().map(|atom| atom.node).collect::<Vec<_>>());
            let of_the_problem: BTreeSet<Id> = cone(&costs.functions.atoms).into_iter().collect();
            let is_added = |&node: &Id| {
                matches!(graph.node(node), Node::Apply(op, _) if op.is_partial()) && !of_the_problem.contains(&node)
            };
            let rows: Vec<Atom> =
                cone(atoms).into_iter().filter(is_added).map(|node| Atom { node, range: Range::ANY }).collect();
            Tape::new(graph, costs.n, &rows, Expansion::Written)
        })
    }

    /// The system, with the test of concavity as further constraints: a variable is at an end of the domain, or its
    /// owner's cost does not curve downward in it. They hold wherever they, the system and the costs are Lipschitz.
    /// `None` if there are constraints, or the derivatives are too long.
    pub fn with_curvature(&self, costs: &Costs<'_>) -> Option<System> {
        let rows = 2 * costs.n;
        let is_short = |system: &System| rows * (system.tape.registers() + system.tape.terms.len()) <= MOST_SWEPT;
        if !self.multipliers.is_empty() || !costs.compounds.is_empty() || !is_short(&self.system) {
            return None;
        }
        let mut graph = self.system.graph.clone();
        let mut atoms = self.system.atoms.clone();
        for (j, slope) in self.gradient.atoms.iter().enumerate() {
            let Some(&curvature) = graph.gradient(slope.node).get(&j) else { continue };
            let variable = graph.variable(j);
            let mut node = graph.neg(curvature);
            let [lower, upper] = costs.problem.ranges[j].ends().map(|end| end.map(|end| graph.enclosed(end, false)));
            let distances = [lower.map(|end| graph.sub(variable, end)), upper.map(|end| graph.sub(end, variable))];
            for distance in distances.into_iter().flatten() {
                node = graph.apply(Op::Min, &[node, distance]);
            }
            atoms.push(Atom { node, range: Range::NONPOSITIVE });
        }
        Some(System::new(&graph, costs.n, &atoms, Expansion::Simplified)).filter(is_short)
    }

    /// The variables that some players own.
    pub fn variables_of(&self, players: &[usize]) -> impl Iterator<Item = usize> {
        players.iter().flat_map(|&player| self.players[player].variables.iter().copied())
    }

    /// The sides that are multipliers of first costs.
    pub fn cost_multipliers(&self) -> impl Iterator<Item = usize> {
        self.players.iter().filter_map(|player| player.cost_multiplier)
    }
}

/// With those, the multipliers would not be unique. In a game, an equation may bind a player whom the others do not.
fn implied_equations(costs: &Costs<'_>) -> Vec<Id> {
    let equations = costs.binding_rows().filter(|(atom, _)| atom.is_equation());
    let written: Vec<Id> = equations.map(|(atom, _)| atom.node).collect();
    if written.len() < 2 || costs.problem.objectives[0].player.is_some() {
        return Vec::new();
    }
    let kept = reduce_equations(&mut costs.problem.graph.clone(), &written).kept;
    let are_as_written = kept.iter().all(|node| written.contains(node));
    written.iter().copied().filter(|node| are_as_written && !kept.contains(node)).collect()
}

/// As yet without their multipliers.
fn players(costs: &Costs<'_>) -> Vec<Player> {
    let player = |variables, costs| Player { variables, costs, cost_multiplier: None, bindings: Vec::new() };
    let mut players = Vec::new();
    for (row, objective) in costs.problem.objectives.iter().enumerate() {
        if let Some(variables) = &objective.player {
            players.push(player(variables.clone(), row..row + 1));
        }
    }
    if players.is_empty() {
        players.push(player((0..costs.n).collect(), 0..costs.count));
    }
    players
}

/// The conditions as they are being written.
struct Writer<'w> {
    costs: &'w Costs<'w>,
    owners: &'w [usize],
    graph: Graph,
    multipliers: Vec<Interval>,
    equations: Vec<Atom>,
    gradient: Vec<Id>,
    implied: &'w [Id],
    fixed: &'w [bool],
}

#[derive(Clone, Copy)]
enum Sign {
    NotNegative,
    Either,
}

impl Writer<'_> {
    fn next_side(&self) -> usize {
        self.costs.n + self.multipliers.len()
    }

    fn add_player(&mut self, index: usize, player: &mut Player) {
        let Costs { problem, constraints, .. } = self.costs;
        let binds = |&k: &usize| {
            let variables = problem.graph.variables_of(&[constraints[k].node]);
            let is_own = |&j: &usize| self.owners[j] == index && !self.fixed[j];
            !(constraints[k].is_equation() && self.implied.contains(&constraints[k].node))
                && (variables.is_empty() || variables.iter().any(is_own))
        };
        let binding: Vec<usize> = (0..constraints.len()).filter(binds).collect();
        if player.costs.len() + binding.len() == 1 {
            self.add_to_lagrangian(index, Graph::ONE, problem.objectives[player.costs.start].cost);
            return;
        }

        player.cost_multiplier = Some(self.next_side());
        // The multipliers' sizes add up to one, so that they are not all zero.
        let mut norm = Graph::MINUS_ONE;
        for row in player.costs.clone() {
            let multiplier = self.new_multiplier(Sign::NotNegative, &mut norm);
            self.add_to_lagrangian(index, multiplier, problem.objectives[row].cost);
        }
        for constraint in binding {
            player.bindings.push(Binding { constraint, multiplier: self.next_side() });
            let atom = constraints[constraint];
            let [lower_end, _] = atom.range.ends();
            let sign = if lower_end.is_some() { Sign::Either } else { Sign::NotNegative };
            let multiplier = self.new_multiplier(sign, &mut norm);
            self.add_to_lagrangian(index, multiplier, atom.node);
            let pull = self.graph.neg(multiplier);
            let equation =
                if atom.is_equation() { atom } else { complementary(&mut self.graph, atom.node, atom.range, pull) };
            self.equations.push(equation);
        }
        self.equations.push(Atom { node: norm, range: Range::ZERO });
    }

    /// A further side, whose size is added to `norm`.
    fn new_multiplier(&mut self, sign: Sign, norm: &mut Id) -> Id {
        let multiplier = self.graph.variable(self.next_side());
        let (range, power) = match sign {
            Sign::NotNegative => (Interval::new(0.0, 1.0), 1),
            Sign::Either => (Interval::UNIT, 2),
        };
        self.multipliers.push(range);
        let size = self.graph.powi(multiplier, power);
        *norm = self.graph.add(*norm, size);
        multiplier
    }

    fn add_to_lagrangian(&mut self, player: usize, multiplier: Id, function: Id) {
        for (j, slope) in self.graph.gradient(function) {
            if self.owners[j] == player && !self.fixed[j] {
                let term = self.graph.mul(multiplier, slope);
                self.gradient[j] = self.graph.add(self.gradient[j], term);
            }
        }
    }

    /// Each slope of the Lagrangian vanishes, or points into the domain.
    fn add_stationarity(&mut self) {
        for j in 0..self.costs.n {
            let variable = self.graph.variable(j);
            if self.fixed[j] && !self.costs.is_whole[j] {
                continue;
            }
            let equation = if self.costs.is_whole[j] {
                Atom { node: self.graph.apply(Op::Saw, &[variable]), range: Range::ZERO }
            } else {
                complementary(&mut self.graph, variable, self.costs.problem.ranges[j], self.gradient[j])
            };
            self.equations.push(equation);
        }
    }
}

/// The equation in this file's header.
fn complementary(graph: &mut Graph, t: Id, range: Range, s: Id) -> Atom {
    let mut node = s;
    for (end, op) in range.ends().into_iter().zip([Op::Min, Op::Max]) {
        if let Some(end) = end {
            let end = graph.enclosed(end, false);
            let distance = graph.sub(t, end);
            node = graph.apply(op, &[node, distance]);
        }
    }
    Atom { node, range: Range::ZERO }
}

/// For one cost: the conditions that need no multipliers. A variable's slope vanishes or points into the domain,
/// unless a constraint that has that variable is at its end. `None` if no variable can be free of them all.
pub fn free_stationarity(costs: &Costs<'_>) -> Option<System> {
    let mut graph = costs.problem.graph.clone();
    let mut excesses = vec![Some(Vec::new()); costs.n];
    for atom in &costs.constraints {
        let excess = excess(&mut graph, atom);
        for j in graph.variables_of(&[atom.node]) {
            match (&mut excesses[j], excess) {
                (Some(own), Some(excess)) => own.push(excess),
                (own, _) => *own = None,
            }
        }
    }

    let mut atoms = Vec::new();
    for (j, slope) in graph.gradient(costs.problem.objectives[0].cost) {
        let Some(excesses) = &excesses[j] else { continue };
        let variable = graph.variable(j);
        let mut atom = complementary(&mut graph, variable, costs.problem.ranges[j], slope);
        if !excesses.is_empty() {
            atom = Atom { node: graph.apply(Op::Abs, &[atom.node]), range: Range::NONPOSITIVE };
        }
        for &excess in excesses {
            let slack = graph.neg(excess);
            atom.node = graph.apply(Op::Min, &[atom.node, slack]);
        }
        atoms.push(atom);
    }
    (!atoms.is_empty()).then(|| System::new(&graph, costs.n, &atoms, Expansion::Simplified))
}

/// For a constraint with only an upper end: a function that is negative only where that is not reached.
fn excess(graph: &mut Graph, atom: &Atom) -> Option<Id> {
    let [None, Some(end)] = atom.range.ends() else { return None };
    let end = graph.enclosed(end, false);
    Some(graph.sub(atom.node, end))
}
