//! Random programs, held against the conditions that make a vertex optimal or a program infeasible.

use super::*;
use crate::interval::oracle::Random;
use crate::trials::seeds;

struct Program {
    bounds: Vec<Interval>,
    rows: Vec<(Vec<(usize, f64)>, Interval)>,
    costs: Vec<f64>,
}

impl Program {
    /// Its coefficients are multiples of a half, so that many vertices are degenerate.
    fn new(random: &mut Random) -> Self {
        let columns = 2 + random.below(25);
        let small = |random: &mut Random| random.below(5) as f64 / 2.0 - 1.0;
        let bounds = (0..columns).map(|_| Interval::new(-(random.below(3) as f64), random.below(4) as f64)).collect();
        let row = |_| {
            let entries = (0..columns).map(|column| (column, if random.below(3) == 0 { small(random) } else { 0.0 }));
            let entries = entries.filter(|&(_, entry)| entry != 0.0).collect();
            let end = small(random);
            let ranges = [
                Interval::point(end),
                Interval::new(f64::NEG_INFINITY, end + 0.5),
                Interval::new(end - 1.0, end + 1.0),
            ];
            (entries, ranges[random.below(8).min(2).max(random.below(2))])
        };
        let rows = (0..columns + 3).map(row).collect();
        Self { bounds, rows, costs: (0..columns).map(|_| small(random)).collect() }
    }

    /// What the multipliers of the first so many rows prove of those costs.
    fn bound(&self, costs: &[f64], multipliers: &[f64]) -> f64 {
        let mut reduced = costs.to_vec();
        let mut bound = 0.0;
        for ((entries, range), &multiplier) in self.rows.iter().zip(multipliers) {
            let end = if multiplier > 0.0 { range.lo } else { range.hi };
            // The method has given such a row an end that it cannot reach. The proof is only stronger without it.
            if !end.is_finite() {
                continue;
            }
            bound += multiplier * end;
            for &(column, entry) in entries {
                reduced[column] -= multiplier * entry;
            }
        }
        bound + reduced.iter().zip(&self.bounds).map(|(cost, own)| (cost * own.lo).min(cost * own.hi)).sum::<f64>()
    }

    /// Returns whether it is feasible.
    fn assert_solved(&self, simplex: &mut Simplex) -> bool {
        match simplex.minimise(f64::INFINITY, 2000) {
            End::Optimal => {
                for (entries, range) in &self.rows[..simplex.rows()] {
                    let value: f64 = entries.iter().map(|&(column, entry)| entry * simplex.value(column)).sum();
                    assert!(range.inflate(1e-6).contains(value), "{value} is not in {range:?}");
                }
                assert!(self.bounds.iter().enumerate().all(|(j, own)| own.inflate(1e-6).contains(simplex.value(j))));
                let bound = self.bound(&self.costs, &simplex.multipliers);
                assert!((simplex.cost() - bound).abs() < 1e-6, "{} against {bound}", simplex.cost());
                true
            }
            End::Infeasible => {
                assert!(self.bound(&vec![0.0; self.costs.len()], &simplex.multipliers) > 0.0);
                false
            }
            End::Unfinished => panic!("it did not end"),
        }
    }
}

#[test]
fn each_end_comes_with_its_certificate_from_any_basis_and_after_any_change() {
    let mut ends = [0; 2];
    for seed in seeds(600) {
        let random = &mut Random::new(seed);
        let mut program = Program::new(random);
        let mut simplex = Simplex::default();
        simplex.reset(program.bounds.iter().copied());
        simplex.set_costs(program.costs.iter().copied().enumerate());
        for rows in program.rows.chunks(1 + program.rows.len() / 3) {
            for (entries, range) in rows {
                simplex.add_row(entries.iter().copied(), *range);
            }
            for _ in 0..random.below(2) * random.below(30) {
                simplex.set_basic(random.below(simplex.variable_of_row(simplex.rows())), random.below(2) == 0);
            }
            ends[usize::from(program.assert_solved(&mut simplex))] += 1;
        }
        program.bounds[0].hi = program.bounds[0].mid();
        simplex.set_bounds(0, program.bounds[0]);
        program.costs.reverse();
        simplex.set_costs(program.costs.iter().copied().enumerate());
        program.assert_solved(&mut simplex);
    }
    assert!(ends.iter().all(|&count| count > 100), "{ends:?}");
}
