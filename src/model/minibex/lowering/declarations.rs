//! Declarations: the shapes and values of constants, variables, functions and outputs.

use std::rc::Rc;

use super::differentiate::differentiated_names;
use super::scope::{Callee, Meaning, Scope};
use super::value::tensor::{RangedValue, Shape, Tensor};
use crate::budget;
use crate::interval::Interval;
use crate::model::input::limits;
use crate::model::input::remark::{Checked, fault};
use crate::model::minibex::reading::syntax::{Declaration, Expr, Form, Function, Name, Numbers};
use crate::model::problem::{Formula, Id, Output, Problem, Range};

/// Of a declared name's entries. `has_subscripts` is false for a plain scalar.
fn entry_names(name: &str, shape: Shape, has_subscripts: bool) -> impl Iterator<Item = String> {
    budget::reserve::<u8>(shape.count().saturating_mul(name.len()));
    (0..shape.count())
        .map(move |k| if has_subscripts { format!("{name}{}", shape.subscript(k)) } else { name.to_owned() })
}

impl<'a> Scope<'a> {
    /// As its dimensions state it.
    pub fn shape(&mut self, declaration: &'a Declaration<'a>) -> Checked<Shape> {
        if declaration.open_dimensions > 0 {
            return fault(
                declaration.name.at,
                "this needs a size in its brackets, as there is no list to take one from",
            );
        }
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
        let RangedValue { value, range } = self.constants_as_written(expr)?;
        if let Some((value, range)) = value.fitted(shape).zip(range.fitted(shape)) {
            return Ok(RangedValue { value, range });
        }
        let cure = match &expr.form {
            Form::Row(ends) if ends.len() == 2 && shape == Shape::SCALAR => "; an interval is written `[a, b]`",
            _ => "",
        };
        fault(expr.at, format!("expected {shape}, found {}{cure}", value.shape))
    }

    fn constants_as_written(&mut self, expr: &'a Expr<'a>) -> Checked<RangedValue> {
        let written = self.expand_with_range(expr)?;
        for &id in written.value.entries.iter() {
            self.constant(expr.at, id, "this")?;
        }
        Ok(written)
    }

    /// The value or the domain of a declaration that leaves its size to that.
    fn sized_by_list(&mut self, declaration: &'a Declaration<'a>, list: &'a Expr<'a>) -> Checked<RangedValue> {
        let written = self.constants_as_written(list)?;
        let shape = written.value.shape;
        self.spend(list.at, shape.count())?;
        match declaration.open_dimensions {
            1 if !shape.is_vector() => fault(list.at, format!("expected a vector, found {shape}")),
            1 if shape.rows == 1 => Ok(written.map(Tensor::transposed)),
            _ => Ok(written),
        }
    }

    pub fn declare_constant(&mut self, declaration: &'a Declaration<'a>) -> Checked<()> {
        let Name { text: name, at } = declaration.name;
        let Some(expr) = &declaration.value else {
            let cure = format!("write `{name} = 1;`, or give --set {name}=VALUE or --set {name}=@FILE.csv:COLUMN");
            return fault(at, format!("the constant `{name}` has no value; {cure}"));
        };
        if declaration.open_dimensions > 0 || (declaration.is_equated && declaration.dimensions.is_empty()) {
            if declaration.open_dimensions > 0 {
                self.warn_if_meant_as_list(expr, Shape::matrix(2, 1));
            }
            let constant = self.sized_by_list(declaration, expr)?;
            return self.declare(declaration.name, Meaning::Constant(constant));
        }
        let shape = self.shape(declaration)?;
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

    pub fn declare_function(&mut self, function: &'a Function<'a>) -> Checked<()> {
        // A model's own `diff` is no derivative.
        let differentiated = differentiated_names(function, |name| self.look_up(name).is_none()).map(Rc::new);
        let callee = Callee { function, differentiated, globals: self.bindings.count() };
        self.declare(function.name, Meaning::Function(callee))
    }

    pub fn add_variable(&mut self, declaration: &'a Declaration<'a>, problem: &mut Problem) -> Checked<()> {
        let name = declaration.name;
        let has_quantified_parameters = problem.ranges.len() > problem.names.len();
        if has_quantified_parameters {
            return fault(name.at, "declare every variable before the constraints");
        }
        let value = self.declare_variable(declaration, &mut problem.ranges)?;
        let has_subscripts = !declaration.dimensions.is_empty() || declaration.open_dimensions > 0;
        problem.names.extend(entry_names(name.text, value.shape, has_subscripts));
        if declaration.numbers != Numbers::Real {
            problem.constraints.extend(value.entries.iter().map(|&id| Formula::whole(&mut self.graph, id)));
        }
        self.declared_variables += 1;
        Ok(())
    }

    /// A variable or a quantified parameter. Its entries' domains are added to `ranges`.
    pub fn declare_variable(&mut self, declaration: &'a Declaration<'a>, ranges: &mut Vec<Range>) -> Checked<Tensor> {
        let listed = match &declaration.value {
            Some(list) if declaration.open_dimensions > 0 => Some(self.sized_by_list(declaration, list)?.range),
            _ => None,
        };
        let shape = listed.as_ref().map_or_else(|| self.shape(declaration), |keys| Ok(keys.shape))?;
        let first = ranges.len();
        if shape.count() > limits::VARIABLES - first {
            return fault(declaration.name.at, format!("this exceeds the limit of {} variables", limits::VARIABLES));
        }
        if let Some(domain) = &declaration.value {
            let keys = listed.map_or_else(|| self.constants(domain, shape).map(|keys| keys.range), Ok)?;
            ranges.extend(keys.entries.iter().map(|&key| self.range(domain.at, key)));
        } else {
            let domain =
                if declaration.numbers == Numbers::Binary { Interval::new(0.0, 1.0) } else { Interval::ENTIRE };
            ranges.resize(first + shape.count(), Range::exactly(domain));
        }
        let value = Tensor::new(shape, (first..ranges.len()).map(|index| self.graph.variable(index)));
        self.declare(declaration.name, Meaning::Local(value.clone().into()))?;
        Ok(value)
    }

    /// One whose name begins with `_` only stands for its expression.
    pub fn add_output(&mut self, name: Name<'a>, expr: &'a Expr<'a>, problem: &mut Problem) -> Checked<()> {
        let value = self.expand(expr)?;
        if !name.text.starts_with('_') {
            if value.entries.len() > limits::OUTPUTS - problem.outputs.len() {
                return fault(name.at, format!("this exceeds the limit of {} outputs", limits::OUTPUTS));
            }
            let names = entry_names(name.text, value.shape, value.scalar().is_none());
            problem.outputs.extend(names.zip(value.entries.iter()).map(|(name, &node)| Output { name, node }));
        }
        self.declare(name, Meaning::Local(value.into()))
    }
}
