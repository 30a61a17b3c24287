//! Declarations and statements to a `Problem`.

use std::rc::Rc;

use super::differentiate::differentiated_names;
use super::intervals::Reading;
use super::scope::{Meaning, Scope};
use super::tensor::{Shape, Tensor};
use crate::budget;
use crate::interval::{Interval, Op};
use crate::model::input::limits;
use crate::model::input::remark::{Checked, fault};
use crate::model::minibex::reading::syntax::{Declaration, Expr, Form, Item, Name, Statement};
use crate::model::problem::{Atom, Formula, Objective, Problem, Range};
use crate::model::problem::{Graph, Id, Node};

impl<'a> Scope<'a> {
    /// Fills `problem`. If that is cut short, it has the variables of the declarations that were finished.
    pub fn lower(&mut self, items: &'a [Item<'a>], problem: &mut Problem) -> Checked<()> {
        let declares = |item: &Item<'_>| !matches!(item, Item::Objective { .. } | Item::Constraints(_));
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
        if let Some(at) = doubtful.filter(|_| !problem.objectives.is_empty()) {
            return fault(
                at,
                "this domain may be empty, so no point of it can be proved feasible; move its bounds apart",
            );
        }
        self.check_players(items, problem)?;
        problem.is_revised = self.is_revised;
        problem.graph = std::mem::take(&mut self.graph);
        Ok(())
    }

    fn item(&mut self, item: &'a Item<'a>, problem: &mut Problem) -> Checked<()> {
        match item {
            Item::Constant(declaration) => self.declare_constant(declaration),
            Item::Variable(declaration) if problem.ranges.len() > problem.names.len() => {
                fault(declaration.name.at, "declare every variable before the constraints")
            }
            Item::Variable(declaration) => {
                let shape = self.declare_variable(declaration, &mut problem.ranges)?;
                let subscript = |k| if declaration.dimensions.is_empty() { String::new() } else { shape.subscript(k) };
                budget::reserve::<u8>(shape.count().saturating_mul(declaration.name.text.len()));
                problem.names.extend((0..shape.count()).map(|k| format!("{}{}", declaration.name.text, subscript(k))));
                self.declared_variables += 1;
                Ok(())
            }
            Item::Function(function) => {
                // A model's own `diff` is no derivative.
                let differentiated = differentiated_names(function, |name| self.look_up(name).is_none());
                self.declare(function.name, Meaning::Function(function, differentiated.map(Rc::new)))
            }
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
            [layers, rows, columns] => Ok(Shape([layers, rows, columns])),
            _ => fault(declaration.name.at, "the limit is three dimensions"),
        }
    }

    /// `expr`, as constants of the given shape.
    fn constants(&mut self, expr: &'a Expr<'a>, shape: Shape) -> Checked<Reading> {
        self.spend(expr.at, shape.count())?;
        let Reading { value, range } = self.read(expr)?;
        for &id in value.entries.iter() {
            self.constant(expr.at, id, "this")?;
        }
        match value.fitted(shape).zip(range.fitted(shape)) {
            Some((value, range)) => Ok(Reading { value, range }),
            None => fault(expr.at, format!("expected {shape}, found {}", value.shape)),
        }
    }

    fn declare_constant(&mut self, declaration: &'a Declaration<'a>) -> Checked<()> {
        let (shape, Some(expr)) = (self.shape(declaration)?, &declaration.value) else { return Ok(()) };
        if declaration.is_equated {
            self.warn_if_meant_as_list(expr, shape);
        }
        let start = self.graph.size() as Id;
        let mut reading = self.constants(expr, shape)?;
        let first = reading.value.entries[0];
        let is_repeated = shape.count() > 1 && reading.value.entries.iter().all(|&id| id == first);
        if is_repeated && self.graph.is_thick(first) && self.has_written_since(start) {
            // One interval for all entries leaves each entry an unknown of its own.
            self.spend(expr.at, shape.count())?;
            self.is_revised |= !matches!(expr.form, Form::Interval(_) | Form::Ball(_));
            reading.value = Tensor::new(shape, (0..shape.count()).map(|_| self.independent_copy(first)));
        }
        self.declare(declaration.name, Meaning::Constant(reading))
    }

    fn declare_variable(&mut self, declaration: &'a Declaration<'a>, ranges: &mut Vec<Range>) -> Checked<Shape> {
        let (shape, first) = (self.shape(declaration)?, ranges.len());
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

    fn check_players(&self, items: &[Item<'_>], problem: &Problem) -> Checked<()> {
        let place = |item: &Item<'_>| {
            if let Item::Objective { player: Some(player), .. } = item { Some(player.at) } else { None }
        };
        let Some(at) = items.iter().find_map(place) else { return Ok(()) };
        let mut owners = vec![0; problem.names.len()];
        problem
            .objectives
            .iter()
            .flat_map(|objective| objective.player.iter().flatten())
            .for_each(|&index| owners[index] += 1);
        match owners.iter().position(|&count| count != 1) {
            Some(index) => fault(at, format!("`{}` must belong to exactly one player", problem.names[index])),
            None => Ok(()),
        }
    }

    pub fn warn_if_unused(&mut self, name: Name<'_>) {
        if !self.used.contains(&name.at) {
            self.warn(
                name.at,
                format!(
                    "`{}` is not declared, so this defines a temporary, which is never used; is the name misspelt?",
                    name.text
                ),
            );
        }
    }

    /// Statements that share their temporaries. Each adds one group of formulas to `groups`.
    fn groups(
        &mut self,
        at: u32,
        statements: &'a [Statement<'a>],
        ranges: &mut Vec<Range>,
        groups: &mut Vec<Vec<Formula>>,
    ) -> Checked<()> {
        self.nested(at, |scope| {
            let mut temporaries = Vec::new();
            for statement in statements {
                match statement {
                    Statement::Compare {
                        left: Expr { at, form: Form::Name(text) }, right, may_define: true, ..
                    } if scope.look_up(text).is_none() => {
                        let (name, value) = (Name { text, at: *at }, scope.read(right)?);
                        scope.bind(name, Meaning::Local(value));
                        temporaries.push(name);
                    }
                    Statement::Loop(counter, body) => {
                        scope.repeat(counter, |scope| scope.groups(counter.name.at, body, ranges, groups))?
                    }
                    _ => groups.push(scope.formulas(statement, ranges)?),
                }
            }
            temporaries.into_iter().for_each(|name| scope.warn_if_unused(name));
            Ok(())
        })
    }

    fn block(
        &mut self,
        at: u32,
        statements: &'a [Statement<'a>],
        ranges: &mut Vec<Range>,
        out: &mut Vec<Formula>,
    ) -> Checked<()> {
        let mut groups = Vec::new();
        self.groups(at, statements, ranges, &mut groups)?;
        let count = groups.iter().map(Vec::len).sum();
        budget::reserve::<Formula>(count);
        out.reserve(count);
        out.extend(groups.into_iter().flatten());
        Ok(())
    }

    fn formulas(&mut self, statement: &'a Statement<'a>, ranges: &mut Vec<Range>) -> Checked<Vec<Formula>> {
        let atoms = |value: Tensor, range| {
            budget::reserve::<Formula>(value.entries.len());
            value.entries.iter().map(|&node| Formula::Atom(Atom { node, range })).collect()
        };
        Ok(match statement {
            Statement::Compare { left, relation, right, .. } => {
                let (a, b) = (self.expand(left)?, self.expand(right)?);
                self.warn_if_meant_as_list(left, b.shape);
                self.warn_if_meant_as_list(right, a.shape);
                let b = if b.scalar().is_some() { b.fitted(a.shape).unwrap_or(b) } else { b };
                let a = if a.scalar().is_some() { a.fitted(b.shape).unwrap_or(a) } else { a };
                if a.shape != b.shape {
                    return fault(left.at, format!("{} cannot be compared with {}", a.shape, b.shape));
                }
                let (a, b) = if matches!(relation, '>' | '≥') { (b, a) } else { (a, b) };
                let range = match relation {
                    '=' => Range::ZERO,
                    '≤' | '≥' => Range::NONPOSITIVE,
                    _ => Range::NEGATIVE,
                };
                atoms(self.binary(left.at, '-', &a, &b)?, range)
            }
            Statement::Member(value, set) => {
                let value = self.expand(value)?;
                let keys = self.constants(set, value.shape)?.range;
                let atom = |(&node, &key): (&Id, &Id)| match self.proper_range(set.at, key) {
                    Some(range) => Formula::Atom(Atom { node, range }),
                    None => Formula::Atom(Atom { node: self.graph.sub(node, key), range: Range::ZERO }),
                };
                value.entries.iter().zip(keys.entries.iter()).map(atom).collect()
            }
            Statement::Integer(expr) => {
                let values = self.expand(expr)?;
                let distances = self.map(expr.at, &values, |graph, id| graph.apply(Op::Saw, &[id]))?;
                let whole = |(&value, &distance): (&Id, &Id)| Formula::Whole { value, distance };
                values.entries.iter().zip(distances.entries.iter()).map(whole).collect()
            }
            Statement::Quantified { universal, parameters, body } => self.nested(parameters[0].name.at, |scope| {
                let first = ranges.len();
                for parameter in parameters {
                    scope.declare_variable(parameter, ranges)?;
                    if !ranges[first..].iter().all(|range| range.outer.is_bounded() && !range.may_be_empty) {
                        return fault(
                            parameter.name.at,
                            "a quantified name needs a bounded interval that is certainly not empty, as in `t in [0, 1]`",
                        );
                    }
                }
                let (at, parameters, mut inner) = (parameters[0].name.at, first..ranges.len(), Vec::new());
                scope.block(at, std::slice::from_ref(body), ranges, &mut inner)?;
                Ok(vec![Formula::Quantified { universal: *universal, parameters, body: inner }])
            })?,
            Statement::AtLeast(count, body) => {
                let (wanted, mut groups) = (self.integer(count, "the count")?, Vec::new());
                self.groups(count.at, body, ranges, &mut groups)?;
                if !(0..=groups.len() as i64).contains(&wanted) {
                    return fault(
                        count.at,
                        format!("the count must be from 0 to {}, the number of constraints listed", groups.len()),
                    );
                }
                vec![Formula::AtLeast { count: wanted as usize, groups }]
            }
            Statement::Loop(counter, _) => {
                let mut all = Vec::new();
                self.block(counter.name.at, std::slice::from_ref(statement), ranges, &mut all)?;
                all
            }
        })
    }
}
