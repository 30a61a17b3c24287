//! Finds the sum that most rows nearly contain, and makes it one part that they share.

use std::collections::BTreeMap;

use super::net::{Linear, Net, Term};
use crate::model::Graph;

const SHORTEST_COMMON_SUM: usize = 3;
/// A term is common if it is in more than half of the rows, and in this many at least.
const FEWEST_ROWS: usize = 3;

fn common_terms(rows: &[Linear]) -> Vec<Term> {
    let mut counts = BTreeMap::<Term, usize>::new();
    for &term in rows.iter().flat_map(|row| &row.terms) {
        *counts.entry(term).or_default() += 1;
    }
    counts
        .into_iter()
        .filter(|&(_, count)| count >= FEWEST_ROWS && 2 * count > rows.len())
        .map(|(term, _)| term)
        .collect()
}

impl Net {
    /// The rows' terms must be in order, as `collect` leaves them.
    pub fn share_common_sum(&mut self, rows: &mut [Linear]) {
        let common = common_terms(rows);
        if common.len() < SHORTEST_COMMON_SUM {
            return;
        }
        let shared = self.sum(Linear { terms: common.clone(), offset: Graph::ZERO });
        let negated: Vec<Term> =
            common.iter().map(|&term| Term { coefficient: self.graph.neg(term.coefficient), ..term }).collect();
        for row in rows {
            // The shared sum must be defined wherever the row is.
            let has_every_part =
                common.iter().all(|term| row.terms.binary_search_by_key(&term.part, |own| own.part).is_ok());
            if !has_every_part {
                continue;
            }
            let terms = row.terms.iter().chain(&negated).copied().chain([Term::unit(shared)]).collect();
            let rewritten = self.collect(Linear { terms, offset: row.offset });
            if rewritten.terms.len() < row.terms.len() {
                *row = rewritten;
            }
        }
    }
}
