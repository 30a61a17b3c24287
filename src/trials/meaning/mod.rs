//! Results mean what the model says: each claim about a random model is sampled against a second reading of the
//! language, and `check` must accept it.

mod audit;
mod newton;
mod random;
mod reading;
mod summary;

use std::collections::BTreeMap;
use std::fmt::Debug;

use audit::Audit;
use random::{Specimen, specimen};
use reading::{Reading, World};

use super::{bounded, seeds};
use crate::interval::oracle::Random;
use crate::model::{Model, parsed};
use crate::report::Outcome;

/// A search is stopped after about so many boxes.
const BOXES: u64 = 300;
/// A stopped run has only a moment in which to withdraw what `check` would refuse.
const MOST_CONFIRMED_AFTER_A_STOP: u64 = 500;

#[derive(Debug)]
struct Fault {
    kind: &'static str,
    evidence: String,
}

impl Fault {
    fn new(kind: &'static str, evidence: impl Debug) -> Self {
        Self { kind, evidence: format!("{evidence:?}") }
    }
}

/// How often each kind of thing was met.
#[derive(Debug, Default)]
struct Tally(BTreeMap<String, u64>);

impl Tally {
    fn add(&mut self, kind: &str) {
        *self.0.entry(kind.to_owned()).or_default() += 1;
    }

    fn of(&self, kind: &str) -> u64 {
        self.0.get(kind).copied().unwrap_or(0)
    }
}

/// Every claim holds for each value of the intervals, so the planted point's world is not the only one tried.
fn audit(specimen: &Specimen, outcome: &Outcome, seed: u64, tally: &mut Tally) -> Result<(), Fault> {
    let is_hollow = |&[lo, hi]: &[f64; 2]| lo > hi || lo == f64::INFINITY || hi == f64::NEG_INFINITY;
    if let Some(hollow) = outcome.boxes().find(|found| found.bounds().iter().any(is_hollow)) {
        return Err(Fault::new("a side holds no real number", hollow));
    }
    let items = parsed::items(&specimen.text);
    let worlds = [specimen.world, World::Mixed(seed), World::Mixed(!seed)];
    for (turn, &world) in worlds[..if specimen.is_uncertain { 3 } else { 1 }].iter().enumerate() {
        let reading = Reading::new(&items, world, specimen.options.eq_tolerance);
        let mut audit = Audit { specimen, outcome, reading, random: Random::new(!seed ^ turn as u64), tally };
        let planted = if turn == 0 { audit.planted() } else { Ok(()) };
        let verdict = planted
            .and_then(|()| audit.samples())
            .and_then(|()| audit.boxes())
            .and_then(|()| audit.witnesses())
            .and_then(|()| audit.verdict());
        verdict.map_err(|fault| Fault { evidence: format!("{}, in {world:?}", fault.evidence), ..fault })?;
    }
    Ok(())
}

fn trial(specimen: &Specimen, seed: u64, tally: &mut Tally) -> Vec<Fault> {
    // A constant part may be undefined, or a range not allowed where it stands.
    let Ok(model) = Model::parse(&specimen.text) else { return Vec::new() };
    tally.add("models");
    let outcome = bounded(&model, &specimen.options, BOXES);
    let is_confirmed = outcome.is_complete() || outcome.paving.proved() <= MOST_CONFIRMED_AFTER_A_STOP;
    let refusal = is_confirmed.then(|| crate::check::verify(&model, &outcome).err()).flatten();
    let refusal = refusal.map(|error| Fault::new("`check` refuses", error.to_string()));
    [audit(specimen, &outcome, seed, tally).err(), summary::audit(&outcome).err(), refusal]
        .into_iter()
        .flatten()
        .collect()
}

/// Returns the seeds that show a fault.
fn run(seeds: impl Iterator<Item = u64>, tally: &mut Tally) -> Vec<u64> {
    let mut faulty = Vec::new();
    for seed in seeds {
        let specimen = specimen(seed);
        for Fault { kind, evidence } in trial(&specimen, seed, tally) {
            let crate::Options { eps, eq_tolerance, local, .. } = specimen.options;
            println!("seed {seed}: {kind}: {evidence}");
            println!("eps {eps:?}, eq_tolerance {eq_tolerance:?}, local {local}\n{}", specimen.text);
            tally.add(kind);
            faulty.push(seed);
        }
    }
    faulty
}

#[test]
fn claims_hold_in_the_second_reading() {
    let seeds = seeds(1200);
    let count = seeds.end - seeds.start;
    let mut tally = Tally::default();
    let faulty = run(seeds.clone(), &mut tally);
    println!("seeds {seeds:?}: {tally:#?}");
    assert!(faulty.is_empty(), "seeds {faulty:?}");
    for (kind, seeds_for_each) in [
        ("planted solutions", 2),
        ("feasible samples", 1),
        ("feasible points", 10),
        ("unique boxes", 10),
        ("segment boxes", 10),
        ("inner boxes", 10),
        ("exists boxes", 1000),
    ] {
        assert!(count < 1000 || tally.of(kind) >= count / seeds_for_each, "too few {kind}");
    }
}

#[test]
fn feasible_points_are_confirmed_however_narrow_or_far_out() {
    assert_eq!(run([56, 38201, 68467, 70786, 99072].into_iter(), &mut Tally::default()), [0u64; 0]);
}

#[test]
fn a_root_at_the_edge_of_a_power_is_covered_and_found_again() {
    assert_eq!(run([77563, 78109].into_iter(), &mut Tally::default()), [0u64; 0]);
}

#[test]
fn exact_roots_and_exact_refutations_are_understood() {
    assert_eq!(run([1651, 2441, 5431, 6789, 7527, 8583].into_iter(), &mut Tally::default()), [0u64; 0]);
}

#[test]
fn the_models_use_every_construct() {
    let accepted: Vec<Specimen> = (0..1200).map(specimen).filter(|each| Model::parse(&each.text).is_ok()).collect();
    let has_line =
        |parts: &[&str], each: &Specimen| each.text.lines().any(|line| parts.iter().all(|part| line.contains(part)));
    let constructs: [&[&str]; 34] = [
        &["function", "diff("],
        &["function", "u[2]"],
        &["  f(", " = "],
        &["diff(diff("],
        &["diff((sign("],
        &["diff(sinc("],
        &["diff(", ", v)"],
        &["for i"],
        &["sum("],
        &["s0 = "],
        &["trace("],
        &["cross("],
        &["A(:, 2)"],
        &["variables", "c + [0, 0.5]"],
        &["variables", "<0, 0.1>"],
        &["variables", " -["],
        &["variables", "[c, c]"],
        &["variables", "1e400"],
        &["variables", "0.99999999999999999999"],
        &["variables", "inf("],
        &["  ", " in c + ["],
        &["  ", " in ", "oo"],
        &["forall t in <"],
        &["forall", "c"],
        &["forall", "exists"],
        &["exists", " = "],
        &["atleast"],
        &["integer("],
        &["^c)"],
        &["^[1, 3]"],
        &["<1, 0.01>", " = "],
        &["minimize"],
        &["maximize"],
        &["player"],
    ];
    for parts in constructs {
        assert!(accepted.iter().any(|each| has_line(parts, each)), "{parts:?}");
    }
    assert!(accepted.iter().any(|each| each.options.eq_tolerance.is_some() && has_line(&["integer("], each)));
    assert!(accepted.iter().any(|each| each.options.local));
}
