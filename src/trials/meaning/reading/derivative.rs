//! `diff`, by difference quotients. No rule of calculus is used.

use super::expression::{Evaluator, operand};
use super::matrix::Matrix;
use super::number::{Number, sum_of_sizes};
use super::scope::Scope;
use crate::model::parsed::{Argument, Expr, Form};

/// The step is two to minus this. A `diff` within another squares it, so that the outer one has digits left.
const STEP_BITS: i32 = 90;
/// Two quotients that share fewer bits than this tend to no common limit.
const AGREEING_BITS: f64 = 20.0;

/// What two quotients with tiny steps say of the derivative.
fn common_limit(a: &Number, b: &Number) -> Number {
    let gap = a - b;
    let is_wide = gap.size() > a.size().min(b.size()).max(0.0) - AGREEING_BITS;
    if is_wide && gap.sign().is_some() {
        return Number::undefined();
    }
    (&(a + b) / &2.0.into()).blurred(sum_of_sizes(gap.size(), gap.error()))
}

impl Evaluator {
    /// A gradient as a column, or a Jacobian.
    pub fn derivative<'a>(
        &self,
        function: &'a Expr<'a>,
        variables: &'a [Argument<'a>],
        scope: &Scope<'a>,
    ) -> Matrix<Number> {
        let depth = self.depth.replace(self.depth.get() + 1);
        let centre = self.value(function, scope);
        let step = &Number::from(2f64.powi(-STEP_BITS << depth)) * &self.scale.get().into();
        let mut columns = Vec::new();
        for variable in variables {
            let (name, entries) = self.entries(operand(variable), scope);
            for entry in entries.entries {
                let quotient = |multiple: f64| {
                    let step = &step * &multiple.into();
                    let place = scope.variable(name);
                    let old = place.borrow().entries[entry].clone();
                    place.borrow_mut().entries[entry] = &old + &step;
                    let moved = self.value(function, scope);
                    place.borrow_mut().entries[entry] = old;
                    // Both quotients may share the error of the second order.
                    moved.zip(&centre, |moved, centre| {
                        (&(moved - centre) / &step).blurred(2.0 * step.size() + AGREEING_BITS)
                    })
                };
                columns.push(self.slopes(quotient));
            }
        }
        self.depth.set(depth);
        let jacobian = Matrix::row(columns.into_iter());
        if centre.is_scalar() { jacobian.transposed() } else { jacobian }
    }

    /// A column of derivatives in one variable, from the quotients for multiples of the step.
    fn slopes(&self, quotient: impl Fn(f64) -> Matrix<Number>) -> Matrix<Number> {
        let ahead = quotient(1.0).entries;
        let behind = quotient(-1.0).entries;
        Matrix::from_fn(ahead.len(), 1, |k, _| {
            if !ahead[k].is_undefined() && !behind[k].is_undefined() {
                return common_limit(&ahead[k], &behind[k]);
            }
            // At the edge of the domain it is one-sided, and may approach its limit too slowly to tell.
            self.is_doubtful.set(true);
            let (near, further) = if ahead[k].is_undefined() { (&behind[k], -4.0) } else { (&ahead[k], 4.0) };
            let limit = common_limit(near, &quotient(further).entries[k]);
            if limit.is_undefined() && near.size() < AGREEING_BITS { Number::unknown() } else { limit }
        })
    }

    /// The variable that `expr` names, and the numbers of the entries that it picks.
    fn entries<'a>(&self, expr: &'a Expr<'a>, scope: &Scope<'a>) -> (&'a str, Matrix<usize>) {
        match &expr.form {
            Form::Name(name) => {
                let whole = scope.variable(name).borrow();
                (name, Matrix::from_fn(whole.rows, whole.columns, |i, j| i * whole.columns + j))
            }
            Form::Apply { target, arguments, first } => {
                let (name, whole) = self.entries(target, scope);
                (name, whole.select(&self.indices(arguments, *first, scope)))
            }
            _ => panic!("`diff` differentiates in variables only"),
        }
    }
}
