//! Reads what a batch has become, and believes only results that add up.

use bytemuck::cast_slice;

use super::layout::{DEPTH, FOR_HOST, LEDGER_WORDS, Ledger, Plan, Record, SAMPLES, checksum, record_length};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Fate {
    /// Still on the stack when the rounds ran out.
    Open,
    /// Contracted, and ready for the CPU's tools.
    Returned,
    /// The same, and f32 can do no more for it or its parts.
    ForHost,
    /// One of the few discards that are sent back to be examined.
    Sample,
}

/// The work that the device did on a batch.
#[derive(Clone, Copy, Default)]
pub struct Account {
    pub boxes: u64,
    pub bisections: u64,
}

/// What the device was asked to do.
pub struct Job {
    pub plan: Plan,
    /// The number of boxes.
    pub sent: usize,
    pub rounds: usize,
}

impl Job {
    /// `words` are the ledger, and then the records. `visit` is as for `Engine::finish`.
    pub fn read_results(
        &self,
        words: &[u32],
        mut visit: impl FnMut(Fate, usize, u32, &[[f32; 2]]),
    ) -> Result<Account, &'static str> {
        let (ledger, records) = words.split_at(LEDGER_WORDS);
        let ledger: Ledger = cast_slice(ledger)[0];
        if ledger.stamp != self.plan.stamp || ledger.round as usize != self.rounds {
            return Err("its results were stale or incomplete");
        }
        if !ledger.balances(self.sent, self.plan.capacity) {
            return Err("it did not account for every box");
        }
        // The samples come first, then the stack; returned boxes fill the records from the far end.
        let stack_end = SAMPLES + ledger.top as usize;
        let end = SAMPLES + self.plan.capacity as usize;
        let length = record_length(self.plan.variables as usize);
        for place in (0..stack_end).chain(end - ledger.returned as usize..end) {
            let record = Record::unpack(&records[place * length..][..length]);
            let Some(fate) = fate(&record, place, stack_end) else { continue };
            if !self.is_intact(&record, fate) {
                return Err("a box came back damaged");
            }
            visit(fate, record.origin as usize, record.tag & DEPTH, record.sides());
        }
        Ok(Account { boxes: ledger.popped.into(), bisections: ledger.split.into() })
    }

    fn is_intact(&self, record: &Record<'_>, fate: Fate) -> bool {
        // A sample is stored with a tag of zero, and marked only when its box is discarded.
        let stored_tag = if fate == Fate::Sample { 0 } else { record.tag };
        record.checksum == checksum(self.plan.stamp, record.origin, stored_tag, record.bounds)
            && (record.origin as usize) < self.sent
            && record.sides().iter().all(|[lo, hi]| lo <= hi)
    }
}

/// `None` for a sample's place that holds no discard.
fn fate(record: &Record<'_>, place: usize, stack_end: usize) -> Option<Fate> {
    let is_marked = record.tag & FOR_HOST != 0;
    if place < SAMPLES {
        is_marked.then_some(Fate::Sample)
    } else if is_marked {
        Some(Fate::ForHost)
    } else if place < stack_end {
        Some(Fate::Open)
    } else {
        Some(Fate::Returned)
    }
}
