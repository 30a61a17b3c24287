//! The `.sol` file: a message, one point, and a number whose hundreds say how the search ended.

use std::fmt::Write;

use super::point;
use crate::error::Error;
use crate::interval::Interval;
use crate::interval::decimal::outward;
use crate::model::{Echo, Problem};
use crate::prove::Status;
use crate::report::{Outcome, Stop, Verdict};

/// AMPL's `solve_result_num`.
#[derive(Clone, Copy)]
enum Code {
    Solved = 0,
    /// The point is proved feasible, but not that it is optimal; or it is a root that may be just outside the bounds.
    Uncertain = 100,
    Infeasible = 200,
    Unbounded = 300,
    StoppedWithAPoint = 400,
    StoppedWithout = 470,
    Failed = 500,
    /// The search has ended with boxes that are neither proved nor excluded.
    Undecided = 501,
}

pub struct Answer {
    pub message: String,
    code: Code,
    /// Empty if there is none.
    point: Vec<f64>,
}

impl Answer {
    fn new(code: Code, text: &str, point: Vec<f64>) -> Self {
        // A blank line would end the message.
        let lines: Vec<&str> = text.lines().filter(|line| !line.trim().is_empty()).collect();
        Self { message: format!("boxwood {}: {}", env!("CARGO_PKG_VERSION"), lines.join("\n")), code, point }
    }

    pub fn of_error(error: &Error) -> Self {
        Self::new(Code::Failed, &error.to_string(), Vec::new())
    }

    /// `is_a_system` says that the user's model has no objective, whether or not the search had one.
    pub fn of(outcome: &Outcome, problem: &Problem, is_a_system: bool) -> Self {
        let proved = point::proved(outcome);
        let Finding { code, text, sides } = match (outcome.head.verdict, outcome.head.objective) {
            (Some(verdict), Some(optimum)) if !is_a_system => of_optimum(outcome, verdict, optimum, proved),
            _ => of_system(outcome, proved),
        };
        Self::new(code, &text, sides.map(|sides| point::within(sides, problem)).unwrap_or_default())
    }

    pub fn is_undecided(&self) -> bool {
        matches!(self.code, Code::Undecided)
    }

    pub fn file(&self, echo: &Echo) -> String {
        let mut text = format!("{}\n\nOptions\n{}\n", self.message, echo.options.len());
        let duals = 0;
        let counts = [echo.constraints, duals, echo.variables, self.point.len()];
        for number in echo.options.iter().map(|&option| option as usize).chain(counts) {
            _ = writeln!(text, "{number}");
        }
        for value in &self.point {
            _ = writeln!(text, "{value:?}");
        }
        text + &format!("objno 0 {}\n", self.code as u32)
    }
}

struct Finding<'o> {
    code: Code,
    text: String,
    /// The box that the point is taken from.
    sides: Option<&'o [Interval]>,
}

impl<'o> Finding<'o> {
    fn new(code: Code, text: impl Into<String>, sides: Option<&'o [Interval]>) -> Self {
        Self { code, text: text.into(), sides }
    }

    /// JuMP knows a time limit by these very words.
    fn stopped(stop: Stop, feasible: Option<&'o [Interval]>, more: &str) -> Self {
        let reason = match stop {
            Stop::Timeout => "time limit",
            Stop::Memory => "memory limit",
            _ => "interrupted",
        };
        match feasible {
            Some(_) => Self::new(Code::StoppedWithAPoint, format!("{reason}, feasible solution{more}"), feasible),
            None => Self::new(Code::StoppedWithout, format!("{reason}, without a solution{more}"), None),
        }
    }

    fn undecided(outcome: &Outcome) -> Self {
        let cure = match outcome.head.options.eq_tolerance {
            None => "if there are equations, try the option eq_tolerance=1e-8",
            Some(_) => "the inequalities may leave no room",
        };
        Self::new(Code::Undecided, format!("no point could be proved feasible, nor that none is; {cure}"), None)
    }
}

fn of_optimum<'o>(outcome: &Outcome, verdict: Verdict, optimum: Interval, best: Option<&'o [Interval]>) -> Finding<'o> {
    let bounds = format!("; the optimum is in {}", outward(optimum));
    match (verdict, outcome.head.stop) {
        (Verdict::Infeasible, _) => Finding::new(Code::Infeasible, "infeasible, proved", None),
        (Verdict::Unbounded, _) => Finding::new(Code::Unbounded, "unbounded, proved", None),
        (Verdict::Optimal, _) => Finding::new(Code::Solved, format!("global optimum, proved{bounds}"), best),
        (Verdict::Open, Some(stop)) => Finding::stopped(stop, best, &bounds),
        (Verdict::Open, None) if best.is_some() => {
            Finding::new(Code::Uncertain, format!("feasible, but the gap is open{bounds}"), best)
        }
        (Verdict::Open, None) => Finding::undecided(outcome),
    }
}

fn of_system<'o>(outcome: &'o Outcome, solution: Option<&'o [Interval]>) -> Finding<'o> {
    let is_infeasible = match outcome.head.verdict {
        Some(verdict) => verdict == Verdict::Infeasible,
        None => outcome.paving.len() == 0,
    };
    match (outcome.head.stop, point::tight_box(outcome, &[Status::Boundary])) {
        _ if solution.is_some() => Finding::new(Code::Solved, "a solution, proved", solution),
        _ if is_infeasible => Finding::new(Code::Infeasible, "infeasible, proved", None),
        (Some(stop), _) if stop != Stop::First => Finding::stopped(stop, None, ""),
        (_, root @ Some(_)) => Finding::new(Code::Uncertain, "a root of the equations, at the edge of a bound", root),
        _ => Finding::undecided(outcome),
    }
}
