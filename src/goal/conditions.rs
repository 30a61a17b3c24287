//! The conditions of Fritz John, as a system of equations in the variables and the multipliers.
//!
//! Where the functions are continuously differentiable, a point that no small change of a player's
//! variables improves has multipliers, not all zero, for which the gradient of the Lagrangian
//! vanishes or points into the domain. An optimisation has one player, who owns everything.
//!
//! `max(t - hi, min(s, t - lo)) = 0` says in one equation that `t` is in `[lo, hi]`, and that `s` is
//! zero inside, not negative at `lo` and not positive at `hi`.

use super::costs::Costs;
use crate::contract::System;
use crate::interval::{Interval, Op};
use crate::model::{Atom, Graph, Id, Range};
use crate::tape::Expansion;

pub struct Player {
    pub variables: Vec<usize>,
    /// Its rows of `Costs::functions`.
    pub costs: std::ops::Range<usize>,
    /// The side of its first cost's multiplier, unless that is simply one.
    pub weight: Option<usize>,
    /// The plain constraints that bind it, each with the side of its multiplier.
    pub limits: Vec<(usize, usize)>,
}

pub struct Conditions {
    pub players: Vec<Player>,
    /// For each variable, its player.
    pub owners: Vec<usize>,
    pub multipliers: Vec<Interval>,
    pub system: System,
    /// Row `j` is the derivative in variable `j` of its owner's Lagrangian.
    pub gradient: System,
}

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

impl Conditions {
    pub fn new(costs: &Costs<'_>) -> Self {
        let (problem, n, mut graph) = (costs.problem, costs.n, costs.problem.graph.clone());
        let player = |variables, costs| Player { variables, costs, weight: None, limits: Vec::new() };
        let owned = problem
            .objectives
            .iter()
            .zip(0..)
            .filter_map(|(objective, row)| Some(player(objective.player.clone()?, row..row + 1)));
        let mut players: Vec<Player> = owned.collect();
        if players.is_empty() {
            players.push(player((0..n).collect(), 0..costs.count));
        }
        let mut owners = vec![0; n];
        players.iter().zip(0..).for_each(|(player, index)| player.variables.iter().for_each(|&j| owners[j] = index));

        let (mut multipliers, mut atoms, mut slopes) = (Vec::new(), Vec::new(), vec![Graph::ZERO; n]);
        for (index, player) in players.iter_mut().enumerate() {
            let binds = |&k: &usize| {
                let variables = problem.graph.variables_of(&[costs.limits[k].node]);
                variables.is_empty() || variables.iter().any(|&j| owners[j] == index)
            };
            let limits: Vec<usize> = (0..costs.limits.len()).filter(binds).collect();
            let weighted = player.costs.len() + limits.len() > 1;
            player.weight = weighted.then_some(n + multipliers.len());
            let mut norm = Graph::MINUS_ONE;
            let terms = player.costs.clone().map(|row| (problem.objectives[row].cost, None));
            for (node, limit) in terms.chain(limits.into_iter().map(|k| (costs.limits[k].node, Some(k)))) {
                let side = n + multipliers.len();
                let multiplier = if weighted { graph.variable(side) } else { Graph::ONE };
                let signed = limit.is_some_and(|k| costs.limits[k].range.ends()[0].is_some());
                multipliers.extend(weighted.then_some(if signed { Interval::UNIT } else { Interval::new(0.0, 1.0) }));
                let size = graph.powi(multiplier, if signed { 2 } else { 1 });
                norm = graph.add(norm, size);
                for (j, slope) in graph.gradient(node).into_iter().filter(|&(j, _)| owners[j] == index) {
                    let term = graph.mul(multiplier, slope);
                    slopes[j] = graph.add(slopes[j], term);
                }
                if let Some(k) = limit {
                    let (atom, pull) = (costs.limits[k], graph.neg(multiplier));
                    atoms.push(if atom.is_equation() {
                        atom
                    } else {
                        complementary(&mut graph, node, atom.range, pull)
                    });
                    player.limits.push((k, side));
                }
            }
            atoms.extend(weighted.then_some(Atom { node: norm, range: Range::ZERO }));
        }
        for (j, &slope) in slopes.iter().enumerate() {
            let variable = graph.variable(j);
            atoms.push(complementary(&mut graph, variable, problem.ranges[j], slope));
        }
        let compile = |atoms: &[Atom]| System::new(&graph, n + multipliers.len(), atoms, Expansion::Simplified);
        let (system, gradient) = (
            compile(&atoms),
            compile(&slopes.iter().map(|&node| Atom { node, range: Range::ANY }).collect::<Vec<_>>()),
        );
        Self { players, owners, multipliers, system, gradient }
    }
}
