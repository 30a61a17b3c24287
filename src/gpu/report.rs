//! Reads what a submission has done, and believes only a ledger that adds up.

use bytemuck::cast_slice;

use super::layout::{Ledger, Plan, SAMPLES};
use super::records::Records;

pub struct Report {
    /// The boxes that were examined, and those of them that were split.
    pub boxes: u64,
    pub bisections: u64,
    /// A random few of those boxes, as they were before their round: the ones that the constraints have refuted,
    /// and the others.
    pub refuted: Records,
    pub samples: Records,
    /// Boxes whose middles seem to be cheap feasible points.
    pub nominees: Records,
}

/// What the device was asked to do.
pub struct Job {
    pub plan: Plan,
    pub opening: Ledger,
    pub rounds: usize,
}

impl Job {
    /// `words` are the ledger, the samples and the nominees.
    pub fn read(&self, words: &[u32]) -> Result<(Ledger, Report), &'static str> {
        let (ledger, shown) = words.split_at(size_of::<Ledger>() / size_of::<u32>());
        let ledger: Ledger = cast_slice(ledger)[0];
        if ledger.stamp != self.plan.stamp || ledger.round as usize != self.rounds {
            return Err("its results were stale or incomplete");
        }
        if !ledger.balances(&self.opening, self.plan.capacity as usize) {
            return Err("it did not account for every box");
        }

        let sides = self.plan.sides as usize;
        let mut report = Report {
            boxes: (ledger.popped - ledger.deferred).into(),
            bisections: ledger.split.into(),
            refuted: Records::new(sides),
            samples: Records::new(sides),
            nominees: Records::new(sides),
        };
        let records: Vec<&[u32]> = shown.chunks_exact(Records::length_for(sides)).collect();
        let (samples, nominees) = records.split_at(SAMPLES);
        for (place, sample) in samples.iter().enumerate().take(ledger.sampled as usize) {
            let is_refuted = ledger.refuted & (1 << place) != 0;
            let kept = if is_refuted { &mut report.refuted } else { &mut report.samples };
            kept.accept(sample, self.plan.stamp)?;
        }
        for (nominee, _) in nominees.iter().zip(ledger.claims).filter(|&(_, claim)| claim > 0) {
            report.nominees.accept(nominee, self.plan.stamp)?;
        }
        Ok((ledger, report))
    }
}
