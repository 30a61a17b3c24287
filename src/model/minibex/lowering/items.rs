//! A file's declarations, objectives and blocks to a `Problem`.

use std::rc::Rc;

use super::differentiate::differentiated_names;
use super::scope::{Callee, Meaning, Scope};
use super::value::tensor::{RangedValue, Shape, Tensor};
use crate::budget;
use crate::interval::Interval;
use crate::model::input::limits;
use crate::model::input::remark::{Checked, fault};
use crate::model::minibex::reading::syntax::{Declaration, Expr, Form, Function, Item};
use crate::model::problem::{Graph, Id, Node, Objective, Problem, Range};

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
        problem.fold_constants();
        Ok(())
    }

    fn item(&mut self, item: &'a Item<'a>, problem: &mut Problem) -> Checked<()> {
        match item {
            Item::Constant(declaration) => self.declare_constant(declaration),
            Item::Variable(declaration) => self.add_variable(declaration, problem),
            Item::Function(function) => self.declare_function(function),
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

    pub fn shape(&mut self, declaration: &'a Declaration<'a>) -> Checked<Shape> {
        let mut sizes = Vec::new();
        for dimension in &declaration.dimensions {
            match self.integer(dimension, "a dimension")? {
                ..1 => return fault(dimension.at, "a dimension must be at least 1"),
                size => sizes.push(size as usize),
            }
        }
        match sizes[..] {
            [] => Ok(Shape::SCALAR),
            [rows] => Ok(Shape::matrix(rows, 1)),
            [rows, columns] => Ok(Shape::matrix(rows, columns)),
            [layers, rows, columns] => Ok(Shape { layers, rows, columns }),
            _ => fault(declaration.name.at, "the limit is three dimensions"),
        }
    }

    /// `expr`, as constants of the given shape.
    pub fn constants(&mut self, expr: &'a Expr<'a>, shape: Shape) -> Checked<RangedValue> {
        self.spend(expr.at, shape.count())?;
        let RangedValue { value, range } = self.expand_with_range(expr)?;
        for &id in value.entries.iter() {
            self.constant(expr.at, id, "this")?;
        }
        match value.fitted(shape).zip(range.fitted(shape)) {
            Some((value, range)) => Ok(RangedValue { value, range }),
            None => fault(expr.at, format!("expected {shape}, found {}", value.shape)),
        }
    }

    fn declare_constant(&mut self, declaration: &'a Declaration<'a>) -> Checked<()> {
        let shape = self.shape(declaration)?;
        let Some(expr) = &declaration.value else { return Ok(()) };
        if declaration.is_equated {
            self.warn_if_meant_as_list(expr, shape);
        }
        let start = self.graph.size() as Id;
        let mut constant = self.constants(expr, shape)?;
        let first = constant.value.entries[0];
        let is_repeated = shape.count() > 1 && constant.value.entries.iter().all(|&id| id == first);
        if is_repeated && self.graph.is_thick(first) && self.intervals.has_written_since(start) {
            // One interval for all entries leaves each entry an unknown of its own.
            self.spend(expr.at, shape.count())?;
            self.is_revised |= !matches!(expr.form, Form::Interval(_) | Form::Ball(_));
            constant.value = Tensor::new(shape, (0..shape.count()).map(|_| self.independent_copy(first)));
        }
        self.declare(declaration.name, Meaning::Constant(constant))
    }

    fn declare_function(&mut self, function: &'a Function<'a>) -> Checked<()> {
        // A model's own `diff` is no derivative.
        let differentiated = differentiated_names(function, |name| self.look_up(name).is_none()).map(Rc::new);
        let callee = Callee { function, differentiated, globals: self.bindings.count() };
        self.declare(function.name, Meaning::Function(callee))
    }

    fn add_variable(&mut self, declaration: &'a Declaration<'a>, problem: &mut Problem) -> Checked<()> {
        let name = declaration.name;
        let has_quantified_parameters = problem.ranges.len() > problem.names.len();
        if has_quantified_parameters {
            return fault(name.at, "declare every variable before the constraints");
        }
        let shape = self.declare_variable(declaration, &mut problem.ranges)?;
        let subscript = |k| if declaration.dimensions.is_empty() { String::new() } else { shape.subscript(k) };
        budget::reserve::<u8>(shape.count().saturating_mul(name.text.len()));
        problem.names.extend((0..shape.count()).map(|k| format!("{}{}", name.text, subscript(k))));
        self.declared_variables += 1;
        Ok(())
    }

    /// A variable or a quantified parameter. Its entries' domains are added to `ranges`.
    pub fn declare_variable(&mut self, declaration: &'a Declaration<'a>, ranges: &mut Vec<Range>) -> Checked<Shape> {
        let shape = self.shape(declaration)?;
        let first = ranges.len();
        if shape.count() > limits::VARIABLES - first {
            return fault(declaration.name.at, format!("this exceeds the limit of {} variables", limits::VARIABLES));
        }
        match &declaration.value {
            Some(domain) => {
                let keys = self.constants(domain, shape)?.range;
                ranges.extend(keys.entries.iter().map(|&key| self.range(domain.at, key)));
            }
            None => ranges.resize(first + shape.count(), Range::exactly(Interval::ENTIRE)),
        }
        let value = Tensor::new(shape, (first..ranges.len()).map(|index| self.graph.variable(index)));
        self.declare(declaration.name, Meaning::Local(value.into()))?;
        Ok(shape)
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
