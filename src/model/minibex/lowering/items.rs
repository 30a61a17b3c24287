//! A file's items to a `Problem`.

use super::scope::Scope;
use crate::model::input::remark::{Checked, fault};
use crate::model::minibex::reading::syntax::{Expr, Item};
use crate::model::problem::{Graph, Node, Objective, Problem};

fn declares(item: &Item<'_>) -> bool {
    !matches!(item, Item::Objective { .. } | Item::Constraints(_))
}

impl<'a> Scope<'a> {
    /// Fills `problem`. If that is cut short, it has the variables of the declarations that were finished.
    pub fn lower(&mut self, items: &'a [Item<'a>], problem: &mut Problem) -> Checked<()> {
        // The place of the first variable whose domain may be empty.
        let mut doubtful = None;
        for run in items.chunk_by(|a, b| !declares(a) && !declares(b)) {
            let forecast = self.forecast(run)?;
            for item in run {
                let first = problem.names.len();
                self.item(item, problem)?;
                if let Item::Variable(declaration) = item
                    && problem.ranges[first..].iter().any(|range| range.may_be_empty)
                {
                    doubtful.get_or_insert(declaration.name.at);
                }
            }
            debug_assert!(forecast <= self.spent(), "the forecast could refuse a model within the limit");
        }
        if problem.names.is_empty() {
            return fault(0, "the model has no variables; start it with `variables x in [0, 1];`");
        }
        if items.iter().all(declares) {
            return fault(0, "the model has neither `constraints` nor an objective; is the file cut short?");
        }
        if let Some(at) = doubtful
            && !problem.objectives.is_empty()
        {
            return fault(
                at,
                "this domain may be empty, so no point of it can be proved feasible; move its bounds apart",
            );
        }
        check_players(items, problem)?;
        problem.is_revised = self.is_revised;
        problem.graph = std::mem::take(&mut self.graph);
        self.warn_of_negative_bases(problem);
        problem.fold_constants();
        Ok(())
    }

    fn item(&mut self, item: &'a Item<'a>, problem: &mut Problem) -> Checked<()> {
        match item {
            Item::Constant(declaration) => self.declare_constant(declaration),
            Item::Variable(declaration) => self.add_variable(declaration, problem),
            Item::Function(function) => self.declare_function(function),
            Item::Output(name, value) => self.add_output(*name, value, problem),
            Item::Objective { player, maximize, value } => {
                let player = player.as_ref().map(|player| self.player(player, problem)).transpose()?;
                if problem.objectives.first().is_some_and(|first| first.player.is_some() != player.is_some()) {
                    return fault(value.at, "in a game every objective belongs to a player; start each with `player`");
                }
                let node = self.scalar(value)?;
                let cost = if *maximize { self.graph.neg(node) } else { node };
                problem.objectives.push(Objective { cost, maximize: *maximize, player });
                Ok(())
            }
            Item::Constraints(statements) => self.block(0, statements, &mut problem.ranges, &mut problem.constraints),
        }
    }

    /// After `lower` was cut short: the variables and the senses of the objectives, which is all that a
    /// result without a search says. `None` unless every variable has been declared.
    pub fn outline(&self, items: &[Item<'_>], mut partial: Problem) -> Option<Problem> {
        let declarations = items.iter().filter(|item| matches!(item, Item::Variable(_))).count();
        if declarations == 0 || self.declared_variables < declarations {
            return None;
        }
        let objective = |item: &Item<'_>| match item {
            Item::Objective { player, maximize, .. } => {
                Some(Objective { cost: Graph::ZERO, maximize: *maximize, player: player.as_ref().map(|_| Vec::new()) })
            }
            _ => None,
        };
        partial.ranges.truncate(partial.names.len());
        let objectives = items.iter().filter_map(objective).collect();
        Some(Problem {
            names: partial.names,
            ranges: partial.ranges,
            objectives,
            is_outline: true,
            ..Problem::default()
        })
    }

    fn player(&mut self, expr: &'a Expr<'a>, problem: &Problem) -> Checked<Vec<usize>> {
        let mut owned = Vec::new();
        for &id in self.expand(expr)?.entries.iter() {
            let Node::Variable(index) = self.graph.node(id) else {
                return fault(expr.at, "a player is a variable, or a list of variables in parentheses");
            };
            owned.push(index as usize);
        }
        self.spend(expr.at, problem.objectives.len())?;
        Ok(owned)
    }
}

/// In a game, each variable belongs to exactly one player.
fn check_players(items: &[Item<'_>], problem: &Problem) -> Checked<()> {
    let first_player = items.iter().find_map(|item| match item {
        Item::Objective { player, .. } => player.as_ref(),
        _ => None,
    });
    let Some(first_player) = first_player else { return Ok(()) };
    let mut owners = vec![0; problem.names.len()];
    for &index in problem.objectives.iter().flat_map(|objective| objective.player.iter().flatten()) {
        owners[index] += 1;
    }
    match owners.iter().position(|&count| count != 1) {
        Some(index) => fault(first_player.at, format!("`{}` must belong to exactly one player", problem.names[index])),
        None => Ok(()),
    }
}
