//! The goal of enclosing the points that no player can improve: locally, which with one player gives
//! the local optima; or after the second phase at all, which gives a game's equilibria.

use super::cluster::{clusters, small_clusters};
use super::conditions::Conditions;
use super::costs::{Bounder, Costs};
use super::deviation::{Challenger, Standing};
use super::examiner::{Examiner, Finding};
use super::{Kind, Task};
use crate::budget::{self, Stopped};
use crate::contract::{Bisection, Counters, Evaluator, Narrowed, Policy};
use crate::gpu::Offload;
use crate::interval::{Arithmetic, Interval, LaneSet, Pack, lane_of};
use crate::model::Problem;
use crate::options::Options;
use crate::prove::{Claim, Status};
use crate::search::{Batch, Goal, Judge, Note, Paving, Sink, Stage};

pub struct Minimisers<'p> {
    kind: Kind,
    costs: Costs<'p>,
    conditions: Conditions,
    policy: Policy,
}

impl<'p> Minimisers<'p> {
    pub fn new(problem: &'p Problem, options: &Options, kind: Kind) -> Self {
        let costs = Costs::new(problem);
        let conditions = Conditions::new(&costs);
        // Along a kink, a compound constraint or one that players share, a continuum may stay undecided.
        let shared = (0..costs.limits.len()).any(|k| {
            conditions.players.iter().filter(|player| player.limits.iter().any(|limit| limit.0 == k)).count() > 1
        });
        let blurred = shared || !costs.compounds.is_empty() || costs.functions.tape.has_kinks();
        let policy =
            costs.policy(options, costs.eps(options, if blurred { costs.n - 1 } else { 0 }), Bisection::Curvature);
        Self { kind, costs, conditions, policy }
    }

    fn examiner(&self) -> Option<Examiner<'_>> {
        Examiner::new(&self.costs, &self.conditions, &self.policy)
    }
}

impl Task for Minimisers<'_> {
    fn kind(&self) -> Kind {
        self.kind
    }

    fn eps(&self) -> f64 {
        self.policy.eps
    }

    fn start(&self, _: Stopped<'_>) -> Vec<Vec<Interval>> {
        vec![self.costs.domain()]
    }

    fn conclude(&self, found: Paving, _: Stopped<'_>) -> Paving {
        let (n, mut result, mut examiner) = (self.costs.n, found.emptied(), None);
        let having = |wanted: &[Status]| {
            found.iter().filter(|entry| wanted.contains(&entry.0.status())).map(|entry| entry.1).collect::<Vec<_>>()
        };
        let (points, loose) = (having(&[Status::Unique, Status::Exists]), having(&[Status::Possible]));
        let several = having(&[Status::Exists]);
        for cluster in clusters(&points, |_| 0.0) {
            let lone = cluster.members.len() == 1 && !several.contains(&&cluster.hull[..]);
            let is_one = |examiner: &mut Examiner<'_>| {
                let finding = budget::attempt(|| examiner.classify(&cluster.hull, &|| false));
                matches!(finding, Some(Finding::Minimiser(_)))
            };
            let one = lone || examiner.get_or_insert_with(|| self.examiner()).as_mut().is_some_and(is_one);
            result.push(
                &Claim::recorded(if one { Status::Unique } else { Status::Exists }, false, Vec::new()),
                cluster.hull,
            );
        }
        let (small, rest) = small_clusters(&loose.iter().map(|sides| &sides[..n]).collect::<Vec<_>>(), self.policy.eps);
        for members in small.iter().map(|cluster| &cluster.members[..]).chain(rest.chunks(1)) {
            result.push(
                &Claim::POSSIBLE,
                (0..found.dimension)
                    .map(|j| members.iter().fold(Interval::EMPTY, |hull, &member| hull.hull(loose[member][j]))),
            );
        }
        having(&[Status::Pending]).into_iter().for_each(|sides| result.push(&Claim::PENDING, sides.iter().copied()));
        result
    }
}

impl Goal for Minimisers<'_> {
    fn dimension(&self) -> usize {
        self.costs.n + self.costs.count
    }

    fn offload(&self) -> Offload<'_> {
        self.costs.offload(&self.policy)
    }

    fn judge(&self) -> Box<dyn Judge + '_> {
        let challenger = (self.kind != Kind::Local)
            .then(|| Challenger::new(&self.costs, &self.conditions, &self.policy, self.kind == Kind::Strong));
        let (bounder, values) = (Bounder::new(&self.costs, &self.policy), Evaluator::new(&self.costs.functions.tape));
        Box::new(Seeker { goal: self, bounder, examiner: self.examiner(), challenger, values })
    }
}

struct Seeker<'g> {
    goal: &'g Minimisers<'g>,
    bounder: Bounder<'g>,
    examiner: Option<Examiner<'g>>,
    challenger: Option<Challenger<'g>>,
    values: Evaluator<'g>,
}

impl Seeker<'_> {
    /// Reports or discards the box, if it can be decided or is the `last` of its line. False if not.
    fn decide(&mut self, mut sides: Vec<Interval>, last: bool, sink: &mut Sink, stopped: Stopped<'_>) -> bool {
        if stopped() {
            return false;
        }
        let n = self.goal.costs.n;
        let proof = match self.examiner.as_mut().map(|examiner| (examiner.classify(&sides, stopped), examiner)) {
            Some((Finding::Nothing, _)) => return true,
            Some((Finding::Minimiser(point), examiner)) => {
                sides = point[..n].iter().copied().chain(examiner.values()).collect();
                Some((point, examiner))
            }
            _ if last => None,
            _ => return false,
        };
        let standing = match (&mut self.challenger, proof) {
            (Some(challenger), Some((point, examiner))) => {
                challenger.challenge(&sides, Some((&point, examiner)), stopped)
            }
            (Some(challenger), None) => challenger.challenge(&sides, None, stopped),
            (None, proof) => {
                if proof.is_some() {
                    Standing::Proved
                } else {
                    Standing::Unknown
                }
            }
        };
        match standing {
            Standing::Refuted => {}
            Standing::Unknown if stopped() => return false,
            Standing::Unknown => sink.report(&Claim::POSSIBLE, sides, true),
            Standing::Proved => sink.report(&Claim::recorded(Status::Unique, false, Vec::new()), sides, true),
        }
        true
    }
}

impl Judge for Seeker<'_> {
    fn judge(&mut self, batch: &mut Batch, sink: &mut Sink, stopped: Stopped<'_>) {
        let (n, eps) = (self.goal.costs.n, self.goal.policy.eps);
        let (mut alive, sides) = (self.bounder.contract(batch, batch.lanes, stopped).alive, &mut batch.sides);
        let (mut smooth, mut narrowed) = (LaneSet::NONE, Narrowed::default());
        if let Some(examiner) = self.examiner.as_mut().filter(|_| alive != LaneSet::NONE) {
            let valid = examiner.prepare(sides, alive, stopped);
            alive &= !examiner.monotone(sides, valid);
            alive &= !examiner.concave(sides, valid & alive);
            (smooth, narrowed) = examiner.stationary(sides, valid & alive, stopped);
            alive &= !smooth | narrowed.alive;
        }
        if let Some(challenger) = self.challenger.as_mut().filter(|_| alive != LaneSet::NONE) {
            let defined = self.values.run(&sides[..n]).defined;
            for (row, side) in sides[n..].iter_mut().enumerate() {
                (defined & alive)
                    .iter()
                    .for_each(|lane| side.set(lane, side.get(lane).meet(self.values.row(row).get(lane))));
            }
            alive &= !alive
                .iter()
                .filter(|&lane| lane_of(sides, lane).any(Interval::is_empty))
                .fold(LaneSet::NONE, |bits, lane| bits | LaneSet::only(lane));
            alive &= !challenger.screen(sides, alive, stopped);
        }
        let cut = |sides: &[Pack], lane: usize| match self.examiner.as_ref().filter(|_| smooth.contains(lane)) {
            Some(examiner) => examiner.bisection(sides, lane, eps),
            None => self.bounder.bisection(sides, lane, eps),
        };
        for (lane, cut) in alive.iter().map(|lane| (lane, cut(sides, lane))).collect::<Vec<_>>() {
            let (set, next) = (|lanes: LaneSet| lanes.contains(lane), |stage| Note { stage, ..batch.notes[lane] });
            if (set(narrowed.ripe) || cut.is_none())
                && self.decide(lane_of(sides, lane).collect(), cut.is_none(), sink, stopped)
            {
                continue;
            }
            match cut.filter(|_| !set(narrowed.again)) {
                Some(cut) => sink.split(sides, lane, next(Stage::Open), cut),
                None => _ = sink.requeue(sides, lane, next(Stage::Host)),
            }
        }
    }

    fn counters(&self) -> Counters {
        self.bounder.counters()
    }
}
