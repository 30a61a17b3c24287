//! Models from Rust expressions. They are written out as Minibex text, with every double exact.

mod constraint;
mod expr;
#[cfg(test)]
mod tests;
mod words;

use std::ops::RangeInclusive;

pub use constraint::Constraint;
use constraint::interval;
pub use expr::Expr;

use super::Model;
use crate::error::Error;

/// States a model, one variable, constraint or objective at a time.
///
/// ```
/// use boxwood::{Builder, Options, Status};
///
/// let mut builder = Builder::new();
/// let (x, y) = (builder.variable("x", -2.0..=2.0), builder.variable("y", -2.0..=2.0));
/// builder.equal(x.powi(2) + y.powi(2), 1.0).equal(&y, x.sin());
/// let outcome = boxwood::solve(&builder.build()?, &Options::default())?;
/// assert_eq!(outcome.count(Status::Unique), 2);
/// # Ok::<(), boxwood::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Builder {
    /// Of constants, variables and outputs, each with the word of its block.
    declarations: String,
    objectives: String,
    constraints: String,
    names: Vec<String>,
    abbreviations: usize,
}

impl Builder {
    /// A model with nothing in it.
    pub fn new() -> Self {
        Self::default()
    }

    /// `rest` follows the name.
    fn declare(&mut self, block: &str, name: &str, rest: &str) -> Expr {
        self.names.push(name.to_owned());
        self.declarations += &format!("{block} {name}{rest};\n");
        Expr::whole(name.to_owned())
    }

    /// Adds a variable. The name is a letter followed by letters, digits and `_`. A bound may be infinite.
    pub fn variable(&mut self, name: &str, domain: RangeInclusive<f64>) -> Expr {
        self.variable_between(name, *domain.start(), *domain.end())
    }

    /// The same with any constants for its bounds, such as [`Expr::pi`].
    pub fn variable_between(&mut self, name: &str, lower: impl Into<Expr>, upper: impl Into<Expr>) -> Expr {
        self.declare("variables", name, &format!(" in {}", interval(lower.into()..=upper.into())))
    }

    /// Adds so many variables, named `name(1)` and so on.
    pub fn vector(&mut self, name: &str, length: usize, domain: RangeInclusive<f64>) -> Vec<Expr> {
        self.declare("variables", name, &format!("[{length}] in {}", interval(domain)));
        (1..=length).map(|index| Expr::whole(format!("{name}({index})"))).collect()
    }

    /// Adds a variable that is a whole number.
    pub fn integer(&mut self, name: &str, domain: RangeInclusive<f64>) -> Expr {
        self.declare("variables", name, &format!(" in {} integer", interval(domain)))
    }

    /// Adds one that is zero or one.
    pub fn binary(&mut self, name: &str) -> Expr {
        self.integer(name, 0.0..=1.0)
    }

    /// Adds a constant of which only a range is known. The result holds for each value in that.
    pub fn interval_constant(&mut self, name: &str, range: RangeInclusive<impl Into<Expr>>) -> Expr {
        self.declare("constants", name, &format!(" in {}", interval(range)))
    }

    /// Names a quantity, whose bounds each box then has: see [`Enclosure::outputs`](crate::Enclosure::outputs).
    pub fn output(&mut self, name: &str, value: impl Into<Expr>) -> Expr {
        self.declare("outputs", name, &format!(" = {}", value.into().text))
    }

    /// The same value, in a form that is cheap to use many times. Without this, an expression that uses its own last
    /// value twice in each pass of a loop doubles in size each time.
    pub fn share(&mut self, value: impl Into<Expr>) -> Expr {
        self.abbreviations += 1;
        let name = format!("_{}", self.abbreviations);
        self.declarations += &format!("outputs {name} = {};\n", value.into().text);
        Expr::whole(name)
    }

    /// Requires any constraint.
    pub fn require(&mut self, constraint: Constraint) -> &mut Self {
        self.constraints += &format!("{};\n", constraint.text);
        self.names.extend(constraint.names);
        self
    }

    /// Requires `left = right`.
    pub fn equal(&mut self, left: impl Into<Expr>, right: impl Into<Expr>) -> &mut Self {
        self.constraints += &format!("{} == {};\n", left.into().text, right.into().text);
        self
    }

    /// Requires `left <= right`.
    pub fn at_most(&mut self, left: impl Into<Expr>, right: impl Into<Expr>) -> &mut Self {
        self.constraints += &format!("{} <= {};\n", left.into().text, right.into().text);
        self
    }

    /// Adds an objective. With several, the solutions are the Pareto set.
    pub fn minimize(&mut self, objective: impl Into<Expr>) -> &mut Self {
        self.objectives += &format!("minimize {};\n", objective.into().text);
        self
    }

    /// As [`minimize`](Self::minimize).
    pub fn maximize(&mut self, objective: impl Into<Expr>) -> &mut Self {
        self.objectives += &format!("maximize {};\n", objective.into().text);
        self
    }

    /// Adds a player of a game, who sets those variables and minimises the objective.
    pub fn player_minimizes(&mut self, variables: &[&Expr], objective: impl Into<Expr>) -> &mut Self {
        self.player(variables).minimize(objective)
    }

    /// The same for one who maximises it.
    pub fn player_maximizes(&mut self, variables: &[&Expr], objective: impl Into<Expr>) -> &mut Self {
        self.player(variables).maximize(objective)
    }

    fn player(&mut self, variables: &[&Expr]) -> &mut Self {
        let names: Vec<&str> = variables.iter().map(|variable| variable.text.as_str()).collect();
        self.objectives += &format!("player ({}) ", names.join(", "));
        self
    }

    /// The model, or what is wrong with it.
    pub fn build(&self) -> Result<Model, Error> {
        self.names.iter().try_for_each(|name| words::check_name(name))?;
        let text = format!("{}{}constraints\n{}end", self.declarations, self.objectives, self.constraints);
        Model::parse(&words::spelt(&text, &self.names))
    }
}
