//! Which kind of problem a model and its options state.

use serde::{Deserialize, Serialize};

use crate::error::Error;
use crate::model::Problem;
use crate::options::Options;

/// What the boxes of a result enclose.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Kind {
    System,
    Optimum,
    Local,
    Pareto,
    Nash,
    Strong,
}

impl Kind {
    /// An error if an option does not go with the model.
    pub fn of(problem: &Problem, options: &Options) -> Result<Self, Error> {
        let is_game = problem.objectives.first().is_some_and(|objective| objective.player.is_some());
        let kind = match problem.objectives.len() {
            0 => Self::System,
            1.. if is_game && options.strong => Self::Strong,
            1.. if is_game => Self::Nash,
            1 if options.local => Self::Local,
            1 => Self::Optimum,
            2.. => Self::Pareto,
        };
        if options.local && kind != Self::Local {
            return Err(Error::input("--local needs a model with one `minimize` or `maximize`"));
        }
        if options.radius.is_some() && kind != Self::Local {
            return Err(Error::input("--radius needs --local"));
        }
        if options.strong && kind != Self::Strong {
            return Err(Error::input("--strong needs a game: a model with a `player` line for each player"));
        }
        if options.eq_tolerance.is_some() && kind == Self::System {
            return Err(Error::input(
                "--eq-tolerance needs a model with an objective; in a system, write `abs(h) <= T`",
            ));
        }
        Ok(kind)
    }
}
