//! How many boxes a GPU takes in a round, and how many rounds in a submission.
//!
//! Both grow with the search. While that is young, short submissions let the host soon learn what they yield, and
//! pass on what it has found. None comes near the two seconds at which a driver's watchdog would end it.
//!
//! A round takes the top of the stack, so the search is depth first, as wide as the lanes. More lanes would keep one that
//! is still on its way down from ever reaching the leaves, where alone its worth shows. Nor does its stack earn it more
//! while the threads are behind with what it returns: they would only add to the boxes that wait, and that a stop must list.

use std::time::Duration;

const FEWEST_LANES: usize = 64;
/// So many it may have while it is on its way down. Otherwise it has one for so many boxes that it has examined.
const LANES_ON_TRUST: usize = 512;
const BOXES_PER_LANE: u64 = 8;
const FIRST_ROUNDS: usize = 4;
const MOST_ROUNDS: usize = 64;
/// A stack that does not fill a round may soon be empty, and then further rounds would be wasted.
const MOST_ROUNDS_UNFILLED: usize = 8;

/// In seconds: a submission takes this share of the time so far, within those limits.
const SUBMISSION_SHARE: f64 = 1.0 / 8.0;
const SUBMISSION: [f64; 2] = [0.004, 0.05];
/// The same for a round.
const ROUND_SHARE: f64 = 1.0 / 32.0;
const ROUND: [f64; 2] = [0.002, 0.02];
/// Neither is to take longer than this, even if the device is far from full.
const LONGEST: f64 = 0.1;
/// The device is not yet full if twice the lanes take less than so many times as long.
const NEARLY_FREE: f64 = 1.4;
const FASTEST_GROWTH: f64 = 8.0;

/// What the host knows of one that has ended.
pub struct Submission {
    pub boxes: u64,
    /// Unless it `is_timed`, it ended while the host was busy, and this is only a bound.
    pub taken: Duration,
    pub is_timed: bool,
    /// The boxes that it has left on the stack.
    pub waiting: usize,
    pub is_descending: bool,
    pub are_threads_behind: bool,
}

pub struct Pace {
    pub lanes: usize,
    pub rounds: usize,
    /// All the time that the device has taken, and all the boxes.
    seconds: f64,
    boxes: u64,
    /// The time of a full round before the lanes last grew.
    before_growth: f64,
    /// The boxes that the device got when it last had none.
    last_supply: usize,
}

impl Pace {
    pub fn new() -> Self {
        Self {
            lanes: FEWEST_LANES,
            rounds: FIRST_ROUNDS,
            seconds: 0.0,
            boxes: 0,
            before_growth: f64::INFINITY,
            last_supply: 0,
        }
    }

    /// For a device that has no boxes, and gets so many. If they fill its lanes twice in a row, it needs more lanes.
    pub fn begin_stint(&mut self, supply: usize) {
        if self.last_supply.min(supply) >= self.lanes {
            self.lanes = (2 * self.lanes).min(self.earned_lanes());
        }
        self.last_supply = supply;
    }

    pub fn book(&mut self, submission: &Submission) {
        self.seconds += submission.taken.as_secs_f64();
        self.boxes += submission.boxes;
        if submission.is_timed {
            self.adjust(submission);
        } else {
            self.hurry(submission);
        }
    }

    /// The device was quicker than the host, so it can take more.
    fn hurry(&mut self, submission: &Submission) {
        let Submission { taken, waiting, .. } = *submission;
        if taken.as_secs_f64() > LONGEST / 2.0 {
            return;
        }
        if waiting > self.lanes && 2 * self.lanes <= self.most_lanes(submission) {
            self.lanes *= 2;
        } else {
            self.rounds = (2 * self.rounds).min(self.most_rounds(waiting));
        }
    }

    fn earned_lanes(&self) -> usize {
        ((self.boxes / BOXES_PER_LANE) as usize).max(LANES_ON_TRUST).max(self.lanes)
    }

    fn most_lanes(&self, submission: &Submission) -> usize {
        if submission.is_descending || submission.are_threads_behind {
            self.lanes.max(LANES_ON_TRUST)
        } else {
            self.earned_lanes()
        }
    }

    fn most_rounds(&self, waiting: usize) -> usize {
        if waiting < self.lanes { MOST_ROUNDS_UNFILLED } else { MOST_ROUNDS }
    }

    fn adjust(&mut self, submission: &Submission) {
        let Submission { boxes, taken, waiting, is_descending, .. } = *submission;
        let taken = taken.as_secs_f64().max(1e-6);
        let round = taken / self.rounds as f64;
        let filling = (boxes as f64 / (self.lanes * self.rounds) as f64).clamp(1e-3, 1.0);

        let wanted = (ROUND_SHARE * self.seconds).clamp(ROUND[0], ROUND[1]);
        let mut growth = 1.0;
        if round > LONGEST {
            growth = 0.5;
        } else if waiting > self.lanes && round < LONGEST / 2.0 {
            let is_nearly_free = filling > 0.5 && round < NEARLY_FREE * self.before_growth;
            let affordable = (wanted * filling / round).min(FASTEST_GROWTH);
            if affordable >= 2.0 || is_nearly_free {
                growth = affordable.max(2.0);
                self.before_growth = if filling > 0.5 { round } else { f64::INFINITY };
            } else if filling > 0.5 {
                self.before_growth = 0.0;
            }
        }
        growth = growth.min(self.most_lanes(submission) as f64 / self.lanes as f64);
        self.lanes = ((self.lanes as f64 * growth) as usize).max(FEWEST_LANES);

        // The next rounds may be full, and may then take so long.
        let full_round = round * growth / filling;
        let on_the_way_down = if is_descending && self.lanes <= LANES_ON_TRUST { 2.0 * taken } else { 0.0 };
        let wanted = (SUBMISSION_SHARE * self.seconds).max(on_the_way_down).clamp(SUBMISSION[0], SUBMISSION[1]);
        let rounds = (wanted / (round * growth)).min((LONGEST / full_round).max(FIRST_ROUNDS as f64));
        self.rounds = (rounds as usize).clamp(1, self.most_rounds(waiting));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// After twenty full submissions of a device that is never short of boxes or of time.
    fn lanes_reached(is_timed: bool, are_threads_behind: bool) -> usize {
        let mut pace = Pace::new();
        for _ in 0..20 {
            pace.book(&Submission {
                boxes: (pace.lanes * pace.rounds) as u64,
                taken: Duration::from_micros(100) * pace.rounds as u32,
                is_timed,
                waiting: 4 * pace.lanes,
                is_descending: false,
                are_threads_behind,
            });
        }
        pace.lanes
    }

    #[test]
    fn the_lanes_do_not_grow_while_the_threads_are_behind() {
        for is_timed in [false, true] {
            assert_eq!(lanes_reached(is_timed, true), LANES_ON_TRUST);
            assert!(lanes_reached(is_timed, false) > 16 * LANES_ON_TRUST);
        }
    }
}
