//! Why a search has left something open, and what to try next.

use super::causes::{self, Balance};
use crate::goal::Kind;
use crate::interval::decimal::directed;
use crate::model::{Atom, Formula, Problem};
use crate::options::Options;
use crate::prove::Status;
use crate::report::outcome::{Head, Outcome, Recorded, Stop, Verdict};

/// A search of fewer has not filled the memory with its boxes.
const FEW_BOXES: u64 = 100;
/// What is suggested is four times the limit on memory, or this.
const LEAST_GIBIBYTES: u64 = 1;
/// What is suggested for a gap is this share of it, unless it is already so fine.
const TIGHTENING: f64 = 1e-3;
const FINEST_GAP: f64 = 1e-12;

pub struct Advice {
    /// Whole sentences, or nothing.
    pub cause: String,
    pub next: Option<Next>,
}

/// Another run. Its caller knows how to spell it.
pub enum Next {
    /// From where this one stopped.
    GoOn,
    Draw,
    /// The same run with one option, to the `purpose` with which a sentence can begin.
    With {
        purpose: &'static str,
        option: &'static str,
        value: Option<String>,
    },
}

impl Advice {
    fn only(cause: impl Into<String>) -> Self {
        Self { cause: cause.into(), next: None }
    }

    fn then(self, next: Next) -> Self {
        Self { next: Some(next), ..self }
    }

    fn then_set(self, purpose: &'static str, option: &'static str, value: String) -> Self {
        self.then(Next::With { purpose, option, value: Some(value) })
    }

    /// With `--eps` so many times what it was.
    fn then_scale_eps(self, purpose: &'static str, outcome: &Outcome, factor: f64) -> Self {
        let eps = outcome.head.options.eps * factor;
        if eps.is_normal() { self.then_set(purpose, "eps", round(eps)) } else { self }
    }
}

/// To one digit. The factor keeps a round number from being cut to the one below it.
fn round(value: f64) -> String {
    directed(1.001 * value, 1, false)
}

/// `None` if the result is all that could be asked for.
pub fn advice(outcome: &Outcome, problem: &Problem, options: &Options) -> Option<Advice> {
    match outcome.head.stop {
        Some(Stop::Memory) => Some(on_memory(outcome, problem, options)),
        Some(Stop::First) => Some(Advice::only("").then(Next::GoOn)),
        Some(_) => Some(Advice::only(in_the_model(problem).unwrap_or_default()).then(Next::GoOn)),
        None if outcome.head.kind == Kind::System => on_system(outcome, problem),
        None => on_verdict(outcome, problem).or_else(|| on_optimisers(outcome, problem)),
    }
}

/// What makes the solutions more than some points.
fn in_the_model(problem: &Problem) -> Option<String> {
    if problem.is_outline {
        return None;
    }
    causes::unused_variables(problem).or_else(|| Balance::of(problem)?.too_few_equations())
}

fn on_memory(outcome: &Outcome, problem: &Problem, options: &Options) -> Advice {
    let gibibytes = options.max_memory.map_or(4, |bytes| bytes.div_ceil(1 << 28).max(LEAST_GIBIBYTES));
    let with_more = |advice: Advice| advice.then_set("To allow more", "max-memory", format!("{gibibytes}G"));
    if outcome.head.stats.boxes < FEW_BOXES {
        return with_more(Advice::only("The model itself takes much of that memory, and each thread adds to it."));
    }
    let is_a_set = outcome.count(Status::Inner) + outcome.count(Status::Segment) + outcome.count(Status::Possible) > 0;
    let coarser = |advice: Advice| match outcome.head.options.max_width {
        Some(width) => advice.then_set("For fewer boxes", "max-width", round(10.0 * width)),
        None => advice.then_scale_eps("For fewer boxes", outcome, 10.0),
    };
    match in_the_model(problem) {
        Some(cause) => coarser(Advice::only(cause)),
        None if is_a_set && outcome.head.kind != Kind::Optimum => {
            coarser(Advice::only("The solutions may fill a curve or a region."))
        }
        None => {
            with_more(Advice::only("Too many boxes wait to be searched. Tighter bounds on the variables would help."))
        }
    }
}

fn on_verdict(outcome: &Outcome, problem: &Problem) -> Option<Advice> {
    let has_equations = problem
        .constraints
        .iter()
        .filter(|own| !own.has_whole())
        .flat_map(Formula::atoms)
        .any(|atom| Atom::is_equation(&atom));
    Some(match outcome.head.verdict? {
        Verdict::Optimal | Verdict::Infeasible => return None,
        Verdict::Unbounded => {
            let names = causes::unbounded_variables(problem).unwrap_or("the variables".to_owned());
            Advice::only(format!("Give bounds to {names}, or add the constraint that is missing."))
        }
        Verdict::Open
            if outcome.witnesses.is_empty() && has_equations && outcome.head.options.eq_tolerance.is_none() =>
        {
            Advice::only(
                "No feasible point could be proved: the equations may be singular, or more than the variables.",
            )
            .then_set("To accept points that nearly satisfy them", "eq-tolerance", "1e-8".to_owned())
        }
        Verdict::Open if outcome.witnesses.is_empty() => Advice::only(
            "No feasible point could be proved: the constraints may leave no room. Loosen one of them a little.",
        ),
        Verdict::Open => Advice::only(
            "The gap could not be closed. The objective may be unbounded, have a pole or a jump, or hold an interval \
             constant; a bound that keeps the variables off such a point may help.",
        ),
    })
}

fn on_optimisers(outcome: &Outcome, problem: &Problem) -> Option<Advice> {
    if outcome.count(Status::Possible) == 0 {
        return None;
    }
    if let Some(cause) = causes::unused_variables(problem) {
        return Some(Advice::only(cause));
    }
    Some(match outcome.head.kind {
        Kind::Optimum => match causes::places(outcome) {
            places @ 2.. => {
                let cause =
                    format!("The boxes gather at {places} places or more, so the optimisers are tied, or nearly so.");
                Advice::only(cause).then(Next::With {
                    purpose: "To prove each local one",
                    option: "local",
                    value: None,
                })
            }
            _ => on_one_place(outcome),
        },
        Kind::Pareto => Advice::only("A smaller --eps thins the cover of the front.").then(Next::Draw),
        _ => Advice::only("A possible box may hold a kink, a flat optimum or a tie.").then_scale_eps(
            "To look closer",
            outcome,
            0.01,
        ),
    })
}

/// For a global optimum whose boxes are all near each other.
fn on_one_place(outcome: &Outcome) -> Advice {
    let advice = Advice::only(
        "The optimum is proved, but not that one point attains it. It may be flat, or at a kink or a corner.",
    );
    let Head {
        objective: Some(optimum),
        options: Recorded { rel_gap: Some(relative), abs_gap: Some(absolute), .. },
        ..
    } = outcome.head
    else {
        return advice;
    };
    let relative_width = relative * optimum.magnitude();
    let (option, gap) = if relative_width > absolute { ("rel-gap", relative) } else { ("abs-gap", absolute) };
    let can_be_tighter = optimum.width() > TIGHTENING * relative_width.max(absolute) && gap > FINEST_GAP;
    if can_be_tighter { advice.then_set("To tighten it", option, round(TIGHTENING * gap)) } else { advice }
}

/// `--eps` is one width for all variables, whereas by default each has its own.
fn on_edges(outcome: &Outcome) -> Advice {
    let cause = "Possible boxes lie at edges and singular points of the solution set.";
    if outcome.head.options.eps_given || !causes::has_uneven_scales(outcome) {
        return Advice::only(cause).then_scale_eps("To thin them", outcome, 0.1);
    }
    Advice::only(format!(
        "{cause} To thin them with --eps, first give the variables units in which their ranges are alike."
    ))
}

fn on_system(outcome: &Outcome, problem: &Problem) -> Option<Advice> {
    let possible = outcome.count(Status::Possible);
    let segments = outcome.count(Status::Segment);
    let is_a_set = segments + outcome.count(Status::Inner) > 0;
    if possible == 0 && !is_a_set {
        let cause =
            "A boundary box meets the edge of the domain or of an inequality. Move that edge a little to decide it.";
        return (outcome.count(Status::Boundary) > 0).then(|| Advice::only(cause));
    }
    if let Some(cause) = causes::unused_variables(problem) {
        return Some(Advice::only(cause));
    }
    if outcome.head.reach.is_some_and(|reach| reach.far_boxes == possible) && !is_a_set {
        let names = causes::unbounded_variables(problem).unwrap_or("the variables".to_owned());
        return Some(Advice::only(format!("To search further out, give bounds to {names}.")));
    }
    let balance = Balance::of(problem);
    if let Some(cause) = balance.as_ref().filter(|_| is_a_set).and_then(Balance::too_few_equations) {
        return Some(Advice::only(cause).then(Next::Draw));
    }
    let counts = balance.as_ref().map(Balance::text).unwrap_or_default();
    let has_many = |balance: &Balance| balance.equations > balance.variables && balance.variables > 0;
    Some(if segments > 0 && balance.is_some() {
        Advice::only(format!("There are {counts}, but some follow from the others, so the solutions are no points."))
            .then(Next::Draw)
    } else if possible == 0 {
        return None;
    } else if is_a_set {
        on_edges(outcome)
    } else if balance.as_ref().is_some_and(has_many) {
        Advice::only(format!(
            "With {counts}, a root is proved only where exact algebra confirms it. Remove those that follow from the \
             others, or for measured data minimize the sum of their squares."
        ))
    } else if let Some(cause) = balance.as_ref().and_then(Balance::too_few_equations) {
        Advice::only(cause).then_scale_eps("To look closer", outcome, 0.1)
    } else {
        let cause = "A possible box may hold a multiple root, a near miss, a pole or an underflow; or the equations are nearly dependent.";
        Advice::only(cause).then_scale_eps("To look closer", outcome, 0.01)
    })
}
