//! Which variables the error of a relaxation is due to. It bears only on where a box is split.

use super::curve::Side;
use super::model::Term;
use super::program::Label;
use super::relaxation::Relaxation;
use crate::interval::Interval;

/// Against its effect on the cost's bound, the weight of a term's error as a share of the term's range.
const UNPRICED: f64 = 0.02;

impl Relaxation<'_> {
    /// After `bound_cost` has found a vertex: for each variable, its share in the errors of the terms there. `domain` has
    /// the sides that the search began with.
    pub fn blame(&mut self, domain: &[Interval]) -> Vec<f64> {
        let lifted = self.lifted;
        let mut blame = self.errors();
        let ranges = &self.envelopes.ranges;
        let width = |column: usize| ranges[column].width().min(1e100);

        // How much of its first width each column still has.
        let mut shares: Vec<f64> =
            domain.iter().enumerate().map(|(j, side)| width(j) / side.width().clamp(1e-100, 1e100)).collect();
        let parts = |row: usize, sum: usize| {
            let others = lifted.rows.get(row).iter().filter(move |(other, _)| *other as usize != sum);
            others.map(|&(other, weight)| (other as usize, weight.magnitude() * width(other as usize)))
        };
        for (index, column) in lifted.columns.iter().enumerate().skip(lifted.variables) {
            shares.push(match column.term {
                Term::Sum { row } => parts(row, index).fold(0.0, |most, (other, _)| shares[other].max(most)),
                _ => column.term.arguments().iter().fold(0.0, |most, &argument| shares[argument].max(most)),
            });
        }

        for index in (lifted.variables..lifted.columns.len()).rev() {
            let own = blame[index];
            if own == 0.0 {
                continue;
            }
            let receivers: Vec<(usize, f64)> = match &lifted.columns[index].term {
                &Term::Sum { row } => parts(row, index).collect(),
                term => term.arguments().iter().map(|&argument| (argument, shares[argument])).collect(),
            };
            let total: f64 = receivers.iter().map(|(_, weight)| weight).sum();
            for (receiver, weight) in receivers {
                blame[receiver] += own * weight / total.max(f64::MIN_POSITIVE);
            }
        }
        blame.truncate(lifted.variables);
        blame
    }

    /// For each column, how much it matters that it differs from its term at the vertex.
    fn errors(&mut self) -> Vec<f64> {
        let count = self.lifted.columns.len();
        self.find_faults();
        let mut prices = vec![0.0; count];
        for (row, multiplier) in self.program.multipliers() {
            if let Label::Facet(facet) = &self.program.labels[row] {
                let own = self.program.row(row).iter().find(|(column, _)| *column as usize == facet.column);
                prices[facet.column] += multiplier.abs() * own.map_or(0.0, |(_, entry)| entry.magnitude());
            }
        }
        let gap = self.cost.width().min(1.0 + self.cost.lo.abs());
        let mut errors = vec![0.0; count];
        for column in self.lifted.variables..count {
            if !self.is_at_fault[column] || self.lifted.columns[column].term.arguments().is_empty() {
                continue;
            }
            let excess = self.program.point[column] - self.envelopes.value(column, &self.program.point);
            let width = self.envelopes.ranges[column].width().min(1e100);
            let size = if excess.is_finite() { excess.abs().min(width) } else { width };
            let is_for_cuts =
                self.envelopes.is_exact_from(column, if excess < 0.0 { Side::Below } else { Side::Above });
            if size > 1e-9 * self.program.point[column].abs() {
                let error = size * (prices[column] / gap + UNPRICED / width);
                errors[column] = if !error.is_finite() {
                    0.0
                } else if is_for_cuts {
                    0.01 * error
                } else {
                    error
                };
            }
        }
        errors
    }
}
