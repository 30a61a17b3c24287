//! Syntax to a `Problem`: names are resolved, and loops, sums, vectors and functions are written out.
//!
//! The work is done by methods of `Scope`, from `items` down through `declarations` and `statements` to `expressions`. What it works on is in
//! `bindings`, `value` and `composite`, which know nothing of it.

mod bindings;
mod built_in;
mod calls;
mod catalogue;
mod composite;
mod declarations;
mod differentiate;
mod expressions;
mod forecast;
mod intervals;
mod items;
mod negative_bases;
mod operators;
mod placeholders;
mod ranges;
mod scope;
mod statements;
mod suggestions;
mod value;

use scope::Scope;

use super::reading::syntax::Item;
use crate::budget;
use crate::model::input::failure::Failure;
use crate::model::input::remark::Remark;
use crate::model::problem::Problem;

/// `text` is what the places in `items` point into. If a limit of the run cuts the work short, the problem may be
/// an outline: see `Problem::is_outline`. So this must not run within an attempt, which the same limit would
/// abandon while the outline is made.
pub fn lower<'a>(text: &'a str, items: &'a [Item<'a>], warnings: &mut Vec<Remark>) -> Result<Problem, Failure> {
    let mut scope = Scope::new(text);
    let mut problem = Problem::default();
    match budget::require(|| scope.lower(items, &mut problem)) {
        Ok(lowered) => lowered?,
        Err(exceeded) => problem = scope.outline(items, problem).ok_or(Failure::Stopped(exceeded))?,
    }
    warnings.append(&mut scope.warnings);
    Ok(problem)
}
