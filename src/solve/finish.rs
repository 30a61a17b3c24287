//! Makes an outcome of a search that has paused or ended.

use std::time::Duration;

use clap::ValueEnum;
use cpu_time::ThreadTime;

use super::gpus::used_device;
use super::resume;
use super::run::Run;
use crate::budget::{self, Stopped};
use crate::certify::is_unbounded;
use crate::contract::literature::exclusion::Seeds;
use crate::contract::{Tool, name_of};
use crate::error::Error;
use crate::goal::{Gaps, Kind, Witness, widen_for_checker};
use crate::interval::Interval;
use crate::model::{EDITION, Problem};
use crate::prove::{Claim, Status};
use crate::report::{Head, Outcome, Recorded, Sense, Stats, Stop, Verdict};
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

impl Run<'_, '_> {
    pub fn finish(&mut self, mut search: Search<'_>) -> Result<Outcome, Error> {
        let raw = self.raw(&search);
        let blank = Outcome {
            head: raw.head.clone(),
            paving: Paving::default(),
            witnesses: Vec::new(),
            listed: false,
            warnings: Vec::new(),
        };
        let warnings = self.gpus.warnings(&search);
        // The queues make room for the result. Releasing the kernels is slow, and can wait until it is made.
        let _devices = std::mem::take(&mut search.devices);
        drop(search);
        let outcome = self.gathered(raw)?.map_or(blank, |raw| self.concluded(raw, None));
        Ok(Outcome { warnings, ..outcome })
    }

    /// `None` on every rank but the first.
    pub fn checkpoint(&mut self, search: &Search<'_>) -> Result<Option<Outcome>, Error> {
        let raw = self.raw(search);
        Ok(self.gathered(raw)?.map(|raw| self.concluded(raw, Some(Stop::Checkpoint))))
    }

    fn stats(&self, search: &Search<'_>) -> Stats {
        let mut counters = search.counters();
        let pooled: Duration = self.threads.broadcast(|_| ThreadTime::now().as_duration()).into_iter().sum();
        let driving: Duration = search.devices.iter().map(|device| device.host_time).sum();
        counters.tools.iter_mut().for_each(|tally| tally.calls *= u64::from(self.options.timed));
        let used = Tool::value_variants().iter().zip(counters.tools).filter(|(_, tally)| tally.calls > 0);
        Stats {
            seconds: 0.0,
            boxes: counters.boxes,
            bisections: counters.bisections,
            gpu_boxes: counters.gpu_boxes,
            host_seconds: (pooled + driving + self.start.elapsed() - self.preparing).as_secs_f64(),
            compile_seconds: search
                .devices
                .iter()
                .map(|device| device.engine.ready_after)
                .max()
                .unwrap_or_default()
                .as_secs_f64(),
            gradients: counters.gradients,
            preconditioners: counters.preconditioners,
            tools: used.map(|(tool, tally)| (name_of(tool), tally)).collect(),
            ..Stats::default()
        }
    }

    /// This process's boxes, as the search has them.
    fn raw(&self, search: &Search<'_>) -> Outcome {
        let (options, kind, gaps) = (self.options, self.task.kind(), Gaps::of(self.options));
        let (mut paving, mut stats) = (Paving::new(self.task.dimension()), self.stats(search));
        search.collect(&mut paving);
        if let Some(earlier) = &self.earlier {
            earlier
                .paving
                .iter()
                .filter(|entry| *entry.0 != Claim::PENDING)
                .for_each(|(claim, sides)| paving.push(claim, sides.iter().copied()));
            stats.add(&earlier.head.stats);
        }
        let sense =
            |objective: &crate::model::Objective| if objective.maximize { Sense::Maximize } else { Sense::Minimize };
        // Of an outline it is not known whether the earlier run can have misread it.
        let earlier = self.earlier.as_ref().filter(|_| self.problem.is_outline);
        let edition = earlier.map_or(EDITION, |earlier| earlier.head.edition);
        let head = Head {
            stop: None,
            kind,
            fingerprint: self.model.fingerprint.clone(),
            edition,
            options: Recorded {
                eps: self.task.eps(),
                eps_given: options.eps.is_some(),
                rel_gap: (kind == Kind::Optimum).then_some(gaps.relative),
                abs_gap: (kind == Kind::Optimum).then_some(gaps.absolute),
                eq_tolerance: options.eq_tolerance,
                tools: options.tools.as_ref().map(|tools| tools.iter().map(name_of).collect()),
                bisect: options.bisection.as_ref().map(name_of),
                gauge: options.gauge,
                seeds: Some(options.exclusion.seeds).filter(|&seeds| seeds != Seeds::default()).as_ref().map(name_of),
                seed_whole_domain: options.exclusion.whole,
                set: self.model.settings.clone(),
                unknown: Default::default(),
            },
            variables: self.model.variables().to_vec(),
            senses: self.model.problem.objectives.iter().map(sense).collect(),
            objective: None,
            verdict: None,
            device: used_device(search),
            stats,
            strays: Vec::new(),
        };
        Outcome { head, paving, witnesses: Vec::new(), listed: true, warnings: Vec::new() }
    }

    fn gathered(&mut self, mut raw: Outcome) -> Result<Option<Outcome>, Error> {
        let Some(ranks) = &mut self.ranks else { return Ok(Some(raw)) };
        raw.witnesses = if ranks.peers.rank() == 0 { Vec::new() } else { self.task.witnesses() };
        Ok(ranks.gather(raw)?.inspect(|whole| self.task.learn(&whole.witnesses)))
    }

    /// With a `pause`, the search will go on, so nothing is tightened.
    fn concluded(&mut self, Outcome { mut head, paving, .. }: Outcome, pause: Option<Stop>) -> Outcome {
        let (task, listed, n) = (self.task, self.options.boxes, head.variables.len());
        let host_time = |run: &Self| {
            run.threads.broadcast(|_| ThreadTime::now().as_duration()).into_iter().sum::<Duration>().as_secs_f64()
        };
        let before = host_time(self);
        let (paving, least) = self.watch.over(self.threads, |hurried: Stopped<'_>| {
            let mut paving = task.conclude(paving, &|| pause.is_some() || hurried());
            let least = paving
                .iter()
                .filter_map(|(_, sides)| sides.get(n))
                .fold(f64::INFINITY, |least, cost| cost.lo.min(least));
            if !listed {
                paving.unlist();
            }
            (paving.sorted(), least)
        });
        let used = Tool::value_variants()
            .iter()
            .zip(task.counters().tools)
            .filter(|(_, tally)| self.options.timed && tally.calls > 0);
        head.stats.tools.extend(used.map(|(tool, tally)| (name_of(tool), tally)));
        head.stats.host_seconds += host_time(self) - before;
        head.stats.seconds = self.watch.start.elapsed().as_secs_f64()
            + self.earlier.as_ref().map_or(0.0, |earlier| earlier.head.stats.seconds);
        head.stop = pause.or(self.watch.stop()).filter(|_| paving.count(Status::Pending) > 0);
        let mut witnesses = if listed || head.kind == Kind::Optimum { task.witnesses() } else { Vec::new() };
        if let Some(cost) = task.optimum(least) {
            head.objective = Some(head.senses[0].signed(cost));
            let (gaps, problem) = (Gaps::of(self.options), self.problem);
            head.verdict = Some(self.watch.over(self.threads, |_| verdict(cost, gaps, problem, &witnesses)));
        }
        if !witnesses.is_empty() {
            let problem = self.problem;
            self.watch.over(self.threads, |hurried| widen_for_checker(problem, &mut witnesses, hurried));
        }
        let mut outcome = Outcome { head, paving, witnesses, listed, warnings: Vec::new() };
        resume::flip(&mut outcome);
        outcome
    }
}
