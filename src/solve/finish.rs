//! Makes an outcome of a search that has paused or ended.

use std::collections::BTreeMap;
use std::time::Duration;

use clap::ValueEnum;
use cpu_time::ThreadTime;

use super::gpus::used_device;
use super::run::Run;
use super::{outputs, resume};
use crate::budget::{self, crew};
use crate::certify::is_unbounded;
use crate::contract::literature::exclusion::Seeds;
use crate::contract::{Counters, Tally, Tool, name_of};
use crate::error::Error;
use crate::goal::{Gaps, Kind, Witness, widen_for_checker};
use crate::interval::Interval;
use crate::model::{EDITION, Problem};
use crate::prove::Status;
use crate::report::{Head, Outcome, Reach, Recorded, Sense, Stats, Stop, Verdict};
use crate::search::{Paving, Search};

/// `problem` is as the search read it, with its tolerance.
fn verdict(cost: Interval, gaps: Gaps, problem: &Problem, witnesses: &[Witness]) -> Verdict {
    let has_a_path = || witnesses.iter().any(|witness| is_unbounded(problem, witness));
    if cost.lo == f64::INFINITY {
        Verdict::Infeasible
    } else if Verdict::may_be_unbounded(cost) && budget::attempt(has_a_path) == Some(true) {
        Verdict::Unbounded
    } else if gaps.closed_by(cost) {
        Verdict::Optimal
    } else {
        Verdict::Open
    }
}

/// Over all the boxes, whose first cost is the side after so many variables.
fn least_cost(paving: &Paving, variables: usize) -> f64 {
    let costs = paving.iter().filter_map(|(_, sides)| sides.get(variables));
    costs.fold(f64::INFINITY, |least, cost| cost.lo.min(least))
}

/// The processor time that they have taken.
fn time_of(threads: &rayon::ThreadPool) -> Duration {
    threads.broadcast(|_| ThreadTime::now().as_duration() + crew::time_of_helpers()).into_iter().sum()
}

impl Run<'_, '_> {
    pub fn finish(&mut self, mut search: Search<'_>) -> Result<Outcome, Error> {
        let head = self.head(&search);
        let warnings = self.gpus.warnings(&search);
        // Releasing the kernels is slow, and can wait until the result is made.
        let _devices = std::mem::take(&mut search.devices);
        let own = self.with_earlier(head, search.into_paving());
        let head = own.head.clone();
        Ok(match self.gather(own)? {
            Some(whole) => Outcome { warnings, ..self.conclude(whole, None) },
            None => Outcome { head, paving: Paving::default(), witnesses: Vec::new(), listed: false, warnings },
        })
    }

    /// `None` on every rank but the first.
    pub fn checkpoint(&mut self, search: &Search<'_>) -> Result<Option<Outcome>, Error> {
        let own = self.with_earlier(self.head(search), search.to_paving());
        Ok(self.gather(own)?.map(|whole| self.conclude(whole, Some(Stop::Checkpoint))))
    }

    /// This process's boxes as the search has them, with what the earlier run had finished.
    fn with_earlier(&self, mut head: Head, mut paving: Paving) -> Outcome {
        if let Some(earlier) = &self.earlier {
            for (claim, sides) in earlier.paving.iter().filter(|(claim, _)| claim.status() != Status::Pending) {
                paving.push(claim, sides.iter().copied());
            }
            head.stats.add(&earlier.head.stats);
        }
        Outcome { head, paving, witnesses: Vec::new(), listed: true, warnings: Vec::new() }
    }

    /// Adds the other ranks' boxes. `None` on every rank but the first.
    fn gather(&mut self, mut own: Outcome) -> Result<Option<Outcome>, Error> {
        let Some(ranks) = &mut self.ranks else { return Ok(Some(own)) };
        if ranks.peers.rank() != 0 {
            own.witnesses = self.goal.witnesses();
        }
        let whole = ranks.gather(own)?;
        if let Some(whole) = &whole {
            self.goal.learn(&whole.witnesses);
        }
        Ok(whole)
    }

    /// Has the goal make a result of the boxes. With a `pause`, the search will go on, so nothing is tightened.
    fn conclude(&mut self, Outcome { mut head, paving, .. }: Outcome, pause: Option<Stop>) -> Outcome {
        let Self { goal, problem, options, threads, .. } = *self;
        let listed = options.boxes;

        let (paving, least, reach, time) = self.watch.over(threads, |hurried| {
            let before = time_of(threads);
            let mut paving = goal.conclude(paving, &|| pause.is_some() || hurried());
            let least = least_cost(&paving, head.variables.len());
            let reach = if head.kind == Kind::System { Reach::of(&paving) } else { None };
            if !listed {
                paving.unlist();
            }
            paving.sort();
            (paving, least, reach, time_of(threads) - before)
        });
        head.reach = reach;
        head.stats.tools.extend(self.tallies(&goal.counters()));
        head.stats.host_seconds += time.as_secs_f64();
        let earlier_seconds = self.earlier.as_ref().map_or(0.0, |earlier| earlier.head.stats.seconds);
        head.stats.seconds = self.watch.start.elapsed().as_secs_f64() + earlier_seconds;
        if paving.count(Status::Pending) > 0 {
            head.stop = pause.or(self.watch.stop());
        }

        let mut witnesses = if listed || head.kind == Kind::Optimum { goal.witnesses() } else { Vec::new() };
        if let Some(cost) = goal.optimum(least) {
            head.objective = Some(head.senses[0].signed(cost));
            head.verdict = Some(self.watch.over(threads, |_| verdict(cost, Gaps::of(options), problem, &witnesses)));
        }
        if !witnesses.is_empty() {
            self.watch.over(threads, |hurried| widen_for_checker(problem, &mut witnesses, hurried));
        }

        let mut outcome = Outcome { head, paving, witnesses, listed, warnings: Vec::new() };
        resume::negate_maximised(&mut outcome);
        if !problem.outputs.is_empty() {
            self.watch.over(threads, |hurried| outputs::add(&mut outcome, problem, hurried));
        }
        outcome
    }
}

/// What a result says besides its boxes.
impl Run<'_, '_> {
    fn head(&self, search: &Search<'_>) -> Head {
        let edition = match &self.earlier {
            // Of an outline it is not known whether the earlier run can have misread it.
            Some(earlier) if self.problem.is_outline => earlier.head.edition,
            _ => EDITION,
        };
        Head {
            stop: None,
            kind: self.kind,
            fingerprint: self.model.fingerprint.clone(),
            edition,
            options: self.recorded_options(),
            variables: self.model.variables().to_vec(),
            senses: self.model.problem.objectives.iter().map(Sense::of).collect(),
            outputs: Vec::new(),
            objective: None,
            verdict: None,
            device: used_device(search),
            stats: self.stats(search),
            reach: None,
            strays: Vec::new(),
        }
    }

    fn recorded_options(&self) -> Recorded {
        let options = self.options;
        let gaps = (self.kind == Kind::Optimum).then(|| Gaps::of(options));
        let seeds = options.exclusion.seeds;
        Recorded {
            eps: self.goal.eps(),
            eps_given: options.eps.is_some(),
            max_width: options.max_width,
            rel_gap: gaps.map(|gaps| gaps.relative),
            abs_gap: gaps.map(|gaps| gaps.absolute),
            eq_tolerance: options.eq_tolerance,
            radius: options.radius,
            tools: options.tools.as_ref().map(|tools| tools.iter().map(name_of).collect()),
            bisect: options.bisection.as_ref().map(name_of),
            gauge: options.gauge,
            seeds: (seeds != Seeds::default()).then(|| name_of(&seeds)),
            seed_whole_domain: options.exclusion.whole,
            set: self.model.settings.clone(),
            unknown: Default::default(),
        }
    }

    fn stats(&self, search: &Search<'_>) -> Stats {
        let counters = search.counters();
        let driving: Duration = search.devices.iter().map(|device| device.host_time).sum();
        let host_time = time_of(self.threads) + driving + self.start.elapsed() - self.preparing;
        let compile_time = search.devices.iter().map(|device| device.engine.ready_after).max();
        Stats {
            boxes: counters.boxes,
            bisections: counters.bisections,
            gpu_boxes: counters.gpu_boxes,
            host_seconds: host_time.as_secs_f64(),
            compile_seconds: compile_time.unwrap_or_default().as_secs_f64(),
            gradients: counters.gradients,
            preconditioners: counters.preconditioners,
            tools: self.tallies(&counters),
            ..Stats::default()
        }
    }

    /// By name, of the tools that were used, if the options ask for them.
    fn tallies(&self, counters: &Counters) -> BTreeMap<String, Tally> {
        if !self.options.timed {
            return BTreeMap::new();
        }
        let used = Tool::value_variants().iter().zip(counters.tools).filter(|(_, tally)| tally.calls > 0);
        used.map(|(tool, tally)| (name_of(tool), tally)).collect()
    }
}
