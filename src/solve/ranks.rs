//! One search over several processes (Kubica 2019, section 7.6).
//!
//! At every tick all ranks exchange a short report, while their workers go on, and each derives the
//! same plan from the reports. Boxes and witnesses change hands before the next exchange. Nothing is
//! then in flight, so the search is over exactly when every report says that its rank is idle.

use bytemuck::{Pod, Zeroable, cast_slice, pod_read_unaligned};

use crate::error::Error;
use crate::goal::{Kind, Witness};
use crate::interval::Interval;
use crate::model::Model;
use crate::options::Options;
use crate::report::{Network, Outcome, Stop, json};
use crate::search::{Goal, Note, Search, Snapshot};

/// The most boxes that leave one queue at once.
const LARGEST_GIFT: usize = 1024;
/// An interval travels as its two bounds.
const SIDE_BYTES: usize = 2 * size_of::<f64>();

/// The processes of a job. Every rank must make the same calls to `exchange` in the same order.
pub trait Peers {
    fn rank(&self) -> usize;
    fn size(&self) -> usize;
    /// Everyone's bytes, end to end, where rank `k` gives `lengths[k]` of them.
    fn exchange(&mut self, own: &[u8], lengths: &[usize]) -> Vec<u8>;
    fn send(&mut self, to: usize, bytes: &[u8]);
    fn receive(&mut self, from: usize) -> Vec<u8>;
}

/// What a rank tells the others at a tick.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
struct Report {
    waiting: u32,
    idle: u8,
    /// One more than a place in `Stop::ALL`.
    stop: u8,
    save: u8,
    restart: u8,
    witnesses: u64,
    boxes: u64,
    proved: u64,
    share: f64,
    least_priority: f64,
}

impl Report {
    fn new(plan: &Plan, snapshot: &Snapshot, witnesses: usize) -> Self {
        Self {
            waiting: u32::try_from(snapshot.waiting).unwrap_or(u32::MAX),
            idle: plan.idle.into(),
            stop: plan.stop.map_or(0, |stop| 1 + stop as u8),
            save: plan.save.into(),
            restart: plan.restart.into(),
            witnesses: witnesses as u64,
            boxes: snapshot.boxes,
            proved: snapshot.proved,
            share: snapshot.share,
            least_priority: snapshot.least_priority,
        }
    }

    fn stop(&self) -> Option<Stop> {
        let place = usize::from(self.stop).checked_sub(1)?;
        Stop::ALL.get(place).copied()
    }
}

/// What one rank, and then all of them, must do at a pause.
#[derive(Clone, Default)]
pub struct Plan {
    /// No box is left.
    pub idle: bool,
    pub stop: Option<Stop>,
    pub save: bool,
    /// A GPU has been caught out, so all that was done is void.
    pub restart: bool,
    pub give_to: Option<usize>,
    pub take_from: Option<usize>,
}

impl Plan {
    pub fn needs_a_pause(&self) -> bool {
        self.stop.is_some() || self.save || self.restart || self.give_to.is_some()
    }

    /// The plan of one rank, from the reports of all. The busiest ranks each give boxes to an idle one.
    fn of_the_job(reports: &[Report], rank: usize) -> Self {
        let ranks = || 0..reports.len();
        let mut givers: Vec<usize> = ranks().filter(|&other| reports[other].waiting > 1).collect();
        givers.sort_by(|&a, &b| reports[b].share.total_cmp(&reports[a].share));
        let takers = ranks().filter(|&other| reports[other].idle != 0);
        let pairs: Vec<(usize, usize)> = givers.into_iter().zip(takers).collect();
        Self {
            idle: reports.iter().all(|report| report.idle != 0),
            stop: reports.iter().find_map(Report::stop),
            save: reports.iter().any(|report| report.save != 0),
            restart: reports.iter().any(|report| report.restart != 0),
            give_to: pairs.iter().find(|&&(giver, _)| giver == rank).map(|&(_, taker)| taker),
            take_from: pairs.iter().find(|&&(_, taker)| taker == rank).map(|&(giver, _)| giver),
        }
    }
}

pub struct Ranks<'p> {
    pub peers: &'p mut dyn Peers,
    pub network: Network,
}

fn flat(sides: &[Interval]) -> impl Iterator<Item = f64> {
    sides.iter().flat_map(|side| [side.lo, side.hi])
}

fn sides_of(bytes: &[u8]) -> Vec<Interval> {
    bytes.chunks_exact(SIDE_BYTES).map(pod_read_unaligned).map(|[lo, hi]: [f64; 2]| Interval::new(lo, hi)).collect()
}

/// A hash, by FNV-1a, of all that the ranks of a job must have in common.
pub fn identity(model: &Model, kind: Kind, options: &Options) -> [u8; 8] {
    const FNV_PRIME: u64 = 0x100_0000_01b3;
    let accuracies =
        [options.eps, options.max_width, options.rel_gap, options.abs_gap, options.eq_tolerance, options.radius];
    let text = format!("{:?}", (env!("CARGO_PKG_VERSION"), &model.fingerprint, kind, options.boxes, accuracies));
    text.bytes().fold(0u64, |hash, byte| (hash ^ u64::from(byte)).wrapping_mul(FNV_PRIME)).to_le_bytes()
}

impl<'p> Ranks<'p> {
    pub fn new(peers: &'p mut dyn Peers, identity: &[u8]) -> Result<Self, Error> {
        let all = peers.exchange(identity, &vec![identity.len(); peers.size()]);
        if all.chunks(identity.len()).any(|other| other != identity) {
            return Err(Error::input("the ranks differ in their model, their options or their version of boxwood"));
        }
        Ok(Self { network: Network { ranks: peers.size(), ..Network::default() }, peers })
    }

    fn exchange(&mut self, own: &[u8], lengths: &[usize]) -> Vec<u8> {
        self.count(own);
        self.peers.exchange(own, lengths)
    }

    fn count(&mut self, message: &[u8]) {
        self.network.messages += 1;
        self.network.bytes += message.len() as u64;
    }

    /// Turns this rank's plan and snapshot into those of the whole job, and shares new witnesses.
    pub fn agree(&mut self, goal: &dyn Goal, plan: &mut Plan, snapshot: &mut Snapshot) {
        let witnesses = goal.new_witnesses();
        let own = Report::new(plan, snapshot, witnesses.len());
        let all = self.exchange(cast_slice(&[own]), &vec![size_of::<Report>(); self.peers.size()]);
        let reports: Vec<Report> = all.chunks_exact(size_of::<Report>()).map(pod_read_unaligned).collect();
        self.network.epochs += 1;
        if reports.iter().any(|report| report.witnesses > 0) {
            self.share_witnesses(goal, &witnesses, &reports);
        }
        *plan = Plan::of_the_job(&reports, self.peers.rank());
        snapshot.boxes = reports.iter().map(|report| report.boxes).sum();
        snapshot.proved = reports.iter().map(|report| report.proved).sum();
        snapshot.share = reports.iter().map(|report| report.share).sum();
        snapshot.least_priority = reports.iter().map(|report| report.least_priority).fold(f64::INFINITY, f64::min);
    }

    fn share_witnesses(&mut self, goal: &dyn Goal, own: &[Witness], reports: &[Report]) {
        let size = SIDE_BYTES * goal.dimension();
        let numbers: Vec<f64> = own.iter().flat_map(|witness| flat(witness)).collect();
        let lengths: Vec<usize> = reports.iter().map(|report| size * report.witnesses as usize).collect();
        let all = self.exchange(cast_slice(&numbers), &lengths);
        goal.learn(&all.chunks_exact(size).map(sides_of).collect::<Vec<Witness>>());
    }

    /// Each box travels as its priority and its share, which take the room of one side, then its sides.
    pub fn trade(&mut self, plan: &Plan, search: &mut Search<'_>, dimension: usize) {
        if let Some(taker) = plan.give_to {
            let mut numbers = Vec::new();
            search.give(LARGEST_GIFT, |sides, note| {
                numbers.extend([note.priority, note.share.into()]);
                numbers.extend(flat(sides));
                self.network.boxes_moved += 1;
            });
            self.count(cast_slice(&numbers));
            self.peers.send(taker, cast_slice(&numbers));
        }
        if let Some(giver) = plan.take_from {
            for record in self.peers.receive(giver).chunks_exact(SIDE_BYTES * (1 + dimension)) {
                let (note, sides) = record.split_at(SIDE_BYTES);
                let [priority, share]: [f64; 2] = pod_read_unaligned(note);
                search.push(&sides_of(sides), Note { priority, share: share as f32, ..Note::default() });
            }
        }
    }

    /// Adds every rank's part to that of rank 0. The others get nothing back.
    pub fn gather(&mut self, mut own: Outcome) -> Result<Option<Outcome>, Error> {
        own.head.stats.network = Some(self.network);
        if self.peers.rank() != 0 {
            let mut bytes = Vec::new();
            json::write(&own, &mut bytes).map_err(|error| Error::machine(error.to_string()))?;
            self.peers.send(0, &bytes);
            return Ok(None);
        }
        for rank in 1..self.peers.size() {
            let bytes = self.peers.receive(rank);
            let mut part = json::read(&bytes[..], true)
                .map_err(|why| Error::machine(format!("the boxes of rank {rank} are damaged: {why}")))?;
            own.paving.append(&part.paving);
            own.witnesses.append(&mut part.witnesses);
            own.head.stats.add(&part.head.stats);
            if let Some((sum, part)) = own.head.stats.network.as_mut().zip(part.head.stats.network) {
                sum.messages += part.messages + 1;
                sum.bytes += part.bytes + bytes.len() as u64;
                sum.boxes_moved += part.boxes_moved;
            }
        }
        Ok(Some(own))
    }
}
