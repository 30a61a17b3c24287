//! One search over several processes (Kubica 2019, section 7.6).
//!
//! At every tick all ranks exchange a short report, while their workers go on, and each derives the
//! same plan from the reports. Boxes and witnesses change hands before the next exchange. Nothing is
//! then in flight, so the search is over exactly when every report says that its rank is idle.

use bytemuck::{Pod, Zeroable, cast_slice, pod_read_unaligned};

use crate::error::Error;
use crate::goal::{Task, Witness};
use crate::interval::Interval;
use crate::report::{Network, Outcome, Stop, json};
use crate::search::{Note, Pulse, Search};

/// The most boxes that leave one queue at once.
const LARGEST_GIFT: usize = 1024;

/// The processes of a job. Every rank must make the same calls to `exchange` in the same order.
pub trait Peers {
    fn rank(&self) -> usize;
    fn size(&self) -> usize;
    /// Everyone's bytes, end to end, where rank `k` gives `lengths[k]` of them.
    fn exchange(&mut self, own: &[u8], lengths: &[usize]) -> Vec<u8>;
    fn send(&mut self, to: usize, bytes: &[u8]);
    fn receive(&mut self, from: usize) -> Vec<u8>;
}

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
    least_key: f64,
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
}

pub struct Ranks<'p> {
    pub peers: &'p mut dyn Peers,
    pub network: Network,
}

fn flat(sides: &[Interval]) -> impl Iterator<Item = f64> {
    sides.iter().flat_map(|side| [side.lo, side.hi])
}

fn sides_of(bytes: &[u8]) -> Vec<Interval> {
    bytes.chunks_exact(16).map(pod_read_unaligned).map(|[lo, hi]: [f64; 2]| Interval::new(lo, hi)).collect()
}

impl<'p> Ranks<'p> {
    /// `identity` must be the same on every rank.
    pub fn new(peers: &'p mut dyn Peers, identity: &str) -> Result<Self, Error> {
        let own = identity
            .bytes()
            .fold(0u64, |sum, byte| (sum ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3))
            .to_le_bytes();
        if peers.exchange(&own, &vec![own.len(); peers.size()]).chunks(own.len()).any(|other| other != own) {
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

    /// Turns this rank's plan and pulse into those of the whole job, and shares new witnesses.
    pub fn agree(&mut self, task: &dyn Task, plan: &mut Plan, pulse: &mut Pulse) {
        let (news, rank) = (task.news(), self.peers.rank());
        let own = Report {
            waiting: u32::try_from(pulse.waiting).unwrap_or(u32::MAX),
            idle: plan.idle.into(),
            stop: plan.stop.map_or(0, |stop| 1 + stop as u8),
            save: plan.save.into(),
            restart: plan.restart.into(),
            witnesses: news.len() as u64,
            boxes: pulse.boxes,
            proved: pulse.proved,
            share: pulse.share,
            least_key: pulse.least_key,
        };
        let all = self.exchange(cast_slice(&[own]), &vec![size_of::<Report>(); self.peers.size()]);
        let reports: Vec<Report> = all.chunks_exact(size_of::<Report>()).map(pod_read_unaligned).collect();
        self.network.epochs += 1;
        if reports.iter().any(|report| report.witnesses > 0) {
            let (size, numbers) =
                (16 * task.dimension(), news.iter().flat_map(|witness| flat(witness)).collect::<Vec<f64>>());
            let all = self.exchange(
                cast_slice(&numbers),
                &reports.iter().map(|report| size * report.witnesses as usize).collect::<Vec<_>>(),
            );
            task.learn(&all.chunks_exact(size).map(sides_of).collect::<Vec<Witness>>());
        }
        let mut rich: Vec<usize> = (0..reports.len()).filter(|&k| reports[k].waiting > 1).collect();
        rich.sort_by(|&a, &b| reports[b].share.total_cmp(&reports[a].share));
        let pairs: Vec<(usize, usize)> =
            rich.into_iter().zip((0..reports.len()).filter(|&k| reports[k].idle != 0)).collect();
        *plan = Plan {
            idle: reports.iter().all(|report| report.idle != 0),
            stop: reports.iter().find_map(|report| Stop::ALL.get(usize::from(report.stop).checked_sub(1)?).copied()),
            save: reports.iter().any(|report| report.save != 0),
            restart: reports.iter().any(|report| report.restart != 0),
            give_to: pairs.iter().find(|pair| pair.0 == rank).map(|pair| pair.1),
            take_from: pairs.iter().find(|pair| pair.1 == rank).map(|pair| pair.0),
        };
        (pulse.boxes, pulse.proved) =
            reports.iter().fold((0, 0), |sums, report| (sums.0 + report.boxes, sums.1 + report.proved));
        pulse.share = reports.iter().map(|report| report.share).sum();
        pulse.least_key = reports.iter().map(|report| report.least_key).fold(f64::INFINITY, f64::min);
    }

    /// Each box travels as its key and its share, then its bounds.
    pub fn trade(&mut self, plan: &Plan, search: &mut Search<'_>, dimension: usize) {
        if let Some(to) = plan.give_to {
            let mut numbers = Vec::new();
            search.give(LARGEST_GIFT, |sides, note| {
                numbers.extend([note.key, note.share.into()].into_iter().chain(flat(sides)))
            });
            self.network.boxes_moved += (numbers.len() / (2 + 2 * dimension)) as u64;
            self.count(cast_slice(&numbers));
            self.peers.send(to, cast_slice(&numbers));
        }
        for record in
            plan.take_from.map(|from| self.peers.receive(from)).unwrap_or_default().chunks_exact(16 * (1 + dimension))
        {
            let [key, share]: [f64; 2] = pod_read_unaligned(&record[..16]);
            search.pool.lock().push(&sides_of(&record[16..]), Note { key, share: share as f32, ..Note::default() });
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
                (sum.messages, sum.bytes) =
                    (sum.messages + part.messages + 1, sum.bytes + part.bytes + bytes.len() as u64);
                sum.boxes_moved += part.boxes_moved;
            }
        }
        Ok(Some(own))
    }
}
