//! Searches a few of a GPU's discards again, in f64.

use crate::budget::Stopped;
use crate::interval::is_within;
use crate::interval::simd::LANES;
use crate::prove::{Claim, Status};
use crate::search::batch::Batch;
use crate::search::goal::{Goal, Judge};
use crate::search::queue::{Order, Queue};
use crate::search::round::Subsearch;

/// Rounds for one submission's discards. A rightful one is nearly always confirmed in the first.
const ROUNDS: usize = 200;

pub struct Auditor<'a, 'j> {
    pub goal: &'a dyn Goal,
    /// One that is for trials.
    pub judge: &'a mut (dyn Judge + 'j),
}

fn promises_a_solution(claim: &Claim) -> bool {
    matches!(claim.status(), Status::Unique | Status::Inner | Status::Segment) && !claim.at_edge()
}

impl Auditor<'_, '_> {
    /// Whether one of the boxes can be proved to hold a solution, or a feasible point with costs that it allows.
    pub fn finds_a_solution(&mut self, discards: &Queue, stopped: Stopped<'_>) -> bool {
        if discards.is_empty() {
            return false;
        }
        if self.goal.proves_solutions() {
            return self.proves_a_solution(discards, stopped);
        }
        let mut batch = Batch::new(self.goal.dimension());
        batch.fill(&mut discards.clone());
        self.judge.try_points(&batch, stopped);
        discards.iter().any(|(sides, _)| self.goal.has_witness_in(sides))
    }

    fn proves_a_solution(&mut self, discards: &Queue, stopped: Stopped<'_>) -> bool {
        let mut search = Subsearch::new(self.goal.dimension(), Order::DepthFirst);
        for (sides, note) in discards.iter().take(2 * LANES) {
            search.push(sides, note);
        }
        for _ in 0..ROUNDS {
            if search.is_over() || stopped() {
                break;
            }
            search.round(self.judge, stopped);
        }
        let mut proved = search.found().iter().filter(|(claim, _)| promises_a_solution(claim));
        proved.any(|(_, found)| discards.iter().any(|(discard, _)| is_within(found, discard)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::goal;
    use crate::interval::{Arithmetic, Interval};
    use crate::model::Model;
    use crate::options::Options;
    use crate::search::Note;

    const NEVER: Stopped<'static> = &|| false;

    /// Audits the whole domain, as if a GPU had discarded it.
    fn is_caught(goal: &dyn Goal) -> bool {
        let mut discards = Queue::new(goal.dimension(), Order::DepthFirst);
        discards.push(&goal.start(NEVER)[0], Note::default());
        Auditor { goal, judge: &mut *goal.new_trial_judge() }.finds_a_solution(&discards, NEVER)
    }

    #[test]
    fn a_discarded_solution_or_feasible_point_is_found() {
        for (text, local, is_lost) in [
            ("variables x in [0, 2]; constraints x^2 = 2; end", false, true),
            ("variables x in [0, 1]; constraints x^2 = 2; end", false, false),
            ("variables x in [0, 3]; minimize (x - 1)^2;", true, true),
            ("variables x in [0, 3]; minimize (x - 1)^2;", false, true),
            ("variables x in [0, 3]; minimize x; constraints x^2 >= 10; end", false, false),
            ("variables x in [0, 3]; minimize x; minimize (x - 2)^2;", false, true),
        ] {
            let model = Model::parse(text).unwrap();
            let goal = goal::of(&model.problem, &Options { local, ..Options::default() }).unwrap();
            assert_eq!(is_caught(&*goal), is_lost, "{text}");
        }
    }

    #[test]
    fn neither_a_trial_nor_a_void_search_raises_the_lower_bound_of_an_optimum() {
        // The least cost is anywhere from 0 to 1, and the box that shows this is too small to split.
        let model = Model::parse("variables x in [0, 1e-13]; minimize x + [0, 1];").unwrap();
        let goal = goal::of(&model.problem, &Options { boxes: false, ..Options::default() }).unwrap();
        let search_with = |mut judge: Box<dyn Judge + '_>| {
            let mut search = Subsearch::new(goal.dimension(), goal.order());
            search.push(&goal.start(NEVER)[0], Note::default());
            while !search.is_over() {
                search.round(&mut *judge, NEVER);
            }
            search
        };
        search_with(goal.new_judge());
        goal.begin_again();
        search_with(goal.new_trial_judge());
        let search = search_with(goal.new_judge());
        let result = goal.conclude(search.found().clone(), NEVER);
        let least = result.iter().map(|(_, sides)| sides[1].lo).fold(f64::INFINITY, f64::min);
        let optimum = goal.optimum(least).unwrap();
        assert!(Interval::new(0.0, 1.0).within(optimum), "{optimum:?}");
    }
}
