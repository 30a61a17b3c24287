//! Holds what pavings do in place against plain lists.

use super::*;
use crate::interval::oracle::Random;
use crate::search::note::Note;
use crate::search::queue::{Order, Queue};

type Entry = (Status, Vec<[f64; 2]>);

fn entries(paving: &Paving) -> Vec<Entry> {
    let entry =
        |(claim, sides): (&Claim, &[Interval])| (claim.status(), sides.iter().map(|side| [side.lo, side.hi]).collect());
    paving.iter().map(entry).collect()
}

fn sorted(mut entries: Vec<Entry>) -> Vec<Entry> {
    entries.sort_by(|a, b| a.partial_cmp(b).unwrap());
    entries
}

/// Of so few bounds that many boxes share their first sides, or all of them.
fn random_box(random: &mut Random) -> [Interval; 3] {
    let bounds = [f64::NEG_INFINITY, -2.5, -0.0, 0.0, 1.0, f64::INFINITY];
    [(); 3].map(|()| Interval::new(bounds[random.below(4)], bounds[3 + random.below(3)]))
}

fn random_paving(random: &mut Random) -> Paving {
    let claims = [Claim::PENDING, Claim::POSSIBLE, Claim::recorded(Status::Segment, true, vec![0])];
    let mut paving = Paving::new(3);
    for _ in 0..random.below(200) {
        paving.push(&claims[random.below(claims.len())], random_box(random));
    }
    paving.tally(&Claim::POSSIBLE);
    paving
}

#[test]
fn what_is_done_in_place_agrees_with_plain_lists() {
    for seed in 0..200 {
        let random = &mut Random::new(seed);
        let (own, mut found) = (random_paving(random), random_paving(random));
        let mut expected = entries(&found);
        expected.retain(|(status, sides)| *status == Status::Pending && sides[1][0] < 0.0);
        expected.extend(entries(&own));

        found.retain(|_, sides| sides[1].lo < 0.0);
        let mut whole = own.with_pending_of(found);
        whole.sort();
        let count = |wanted| expected.iter().filter(|(status, _)| *status == wanted).count() as u64;
        assert_eq!(whole.count(Status::Pending), count(Status::Pending), "seed {seed}");
        assert_eq!(whole.count(Status::Possible), count(Status::Possible) + 1, "seed {seed}");
        assert_eq!(whole.at_edge(), count(Status::Segment), "seed {seed}");
        assert_eq!(entries(&whole), sorted(expected), "seed {seed}");
    }
}

#[test]
fn a_queue_becomes_a_paving_of_the_boxes_that_wait_and_of_no_others() {
    for seed in 0..200 {
        let random = &mut Random::new(seed);
        let mut queue = Queue::new(3, [Order::DepthFirst, Order::BestFirst][random.below(2)]);
        for _ in 0..random.below(100) {
            match random.below(10) {
                0 => queue.halve(random.below(9), |_, _| {}),
                1..3 => _ = queue.pop(),
                _ => queue.push(&random_box(random), Note { priority: random.below(9) as f64, ..Note::default() }),
            }
        }
        let mut expected = Paving::new(3);
        expected.extend(&Claim::PENDING, queue.iter().map(|(sides, _)| sides));
        let mut paving = queue.into_paving();
        paving.sort();
        assert_eq!(paving.count(Status::Pending), expected.len() as u64);
        // As text, a negative zero would differ.
        assert_eq!(format!("{:?}", entries(&paving)), format!("{:?}", sorted(entries(&expected))), "seed {seed}");
    }
}
