//! Expressions, which a file has in prefix order. They may be of any depth, so the reader keeps a stack of its own.

use rustc_hash::FxHashMap;

use super::header::Header;
use super::numbers::meant;
use super::operators::{Arity, Operator, Value};
use super::scanner::{Scanned, Scanner};
use crate::model::input::limits;
use crate::model::problem::{Graph, Id};

pub struct Expressions<'h> {
    header: &'h Header,
    pub graph: Graph,
    /// By their indices, which follow those of the variables.
    pub defined: FxHashMap<usize, Id>,
    /// By variable.
    is_whole: Vec<bool>,
    /// Whether the header places integers among the nonlinear variables. It must then be right about which those are.
    relies_on_the_order: bool,
}

/// An operator that waits for operands.
struct Pending {
    operator: Operator,
    /// The place of its first operand on the stack, and the height of the stack once it has them all.
    first: usize,
    end: usize,
}

impl<'h> Expressions<'h> {
    pub fn new(header: &'h Header) -> Self {
        let relies_on_the_order = header.nonlinear_integers[1..].iter().any(|places| !places.is_empty());
        let mut is_whole = vec![false; header.variables];
        for index in header.integers() {
            is_whole[index] = true;
        }
        Self { header, graph: Graph::for_reading(), defined: FxHashMap::default(), is_whole, relies_on_the_order }
    }

    /// A variable's or a defined variable's index, and its node.
    fn reference(&mut self, scanner: &mut Scanner<'_>) -> Scanned<(usize, Id)> {
        let index = scanner.index(self.header.variables + self.header.defined_variables, "variable")?;
        if index < self.header.variables {
            return Ok((index, self.graph.variable(index)));
        }
        match self.defined.get(&index) {
            Some(&id) => Ok((index, id)),
            None => scanner.fault(format!("the variable {index} is used before it is defined")),
        }
    }

    /// The sum of so many multiples of variables, each on a line.
    pub fn linear(&mut self, scanner: &mut Scanner<'_>, terms: usize) -> Scanned<Id> {
        let mut sum = Graph::ZERO;
        for _ in 0..terms {
            let (_, variable) = self.reference(scanner)?;
            let coefficient = meant(&mut self.graph, scanner.real()?);
            scanner.end_line()?;
            self.graph.add_product(&mut sum, coefficient, variable);
        }
        self.within_limit(scanner, sum)
    }

    pub fn nonlinear(&mut self, scanner: &mut Scanner<'_>) -> Scanned<Id> {
        let mut values = Vec::new();
        let mut pending = Vec::<Pending>::new();
        loop {
            match scanner.letter()? {
                b'o' => {
                    let (operator, count) = operator(scanner)?;
                    pending.push(Pending { operator, first: values.len(), end: values.len() + count });
                }
                letter => values.push(Value::Number(self.leaf(scanner, letter)?)),
            }
            while let Some(Pending { operator, first, .. }) = pending.pop_if(|last| last.end == values.len()) {
                let value = operator
                    .apply(&mut self.graph, &values[first..], &self.is_whole)
                    .or_else(|why| scanner.fault(why))?;
                values.truncate(first);
                values.push(self.within_limit(scanner, value)?);
            }
            scanner.end_line()?;
            if pending.is_empty() {
                return Ok(values[0].number(&mut self.graph));
            }
        }
    }

    fn leaf(&mut self, scanner: &mut Scanner<'_>, letter: u8) -> Scanned<Id> {
        match letter {
            b'n' | b's' | b'l' => Ok(meant(&mut self.graph, scanner.constant(letter)?)),
            b'v' => {
                let (index, id) = self.reference(scanner)?;
                if self.relies_on_the_order && (self.header.nonlinear_variables..self.header.variables).contains(&index)
                {
                    return scanner.fault(
                        "the header counts this variable as linear, so it cannot be trusted to say which are integers; \
                         write the file with a newer release of its program",
                    );
                }
                Ok(id)
            }
            b'f' | b'h' => scanner.fault("imported functions and their strings are not supported"),
            _ => scanner
                .fault(format!("expected an operator, a number or a variable, found `{}`", letter.escape_ascii())),
        }
    }

    fn within_limit<T>(&self, scanner: &Scanner<'_>, value: T) -> Scanned<T> {
        if self.graph.size() > limits::EXPANDED_SIZE { scanner.fault(limits::too_large()) } else { Ok(value) }
    }
}

/// With the number of its operands.
fn operator(scanner: &mut Scanner<'_>) -> Scanned<(Operator, usize)> {
    let operator = Operator::of(scanner.integer()?).or_else(|why| scanner.fault(why))?;
    let count = match operator.arity() {
        Arity::Fixed(count) => count,
        arity => {
            scanner.end_line()?;
            scanner.count()? * if matches!(arity, Arity::Slopes) { 2 } else { 1 }
        }
    };
    if count == 0 { scanner.fault("this list is empty") } else { Ok((operator, count)) }
}
