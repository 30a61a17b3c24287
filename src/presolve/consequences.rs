//! Equations that follow from a system's own, and have lower degrees or fewer variables.

use super::algebra::{Basis, Effort, Polynomial, Term, expand, expression, relations};
use super::far_field::numerator;
use crate::interval::rational::{self, Rational};
use crate::model::{Graph, Id};

/// The steps of a Groebner basis, as far as they have come.
pub struct Consequences {
    basis: Basis,
    /// Those that the basis still lacks.
    waiting: Vec<Polynomial>,
}

impl Consequences {
    pub fn new(graph: &mut Graph, equations: &[Id]) -> Self {
        let numerators: Vec<Id> = equations.iter().map(|&equation| numerator(graph, equation)).collect();
        let mut waiting = expand(graph, &numerators);
        waiting.extend(relations(graph, &waiting));
        waiting.sort_by_key(|polynomial| std::cmp::Reverse(polynomial.degree()));
        Self { basis: Basis::default(), waiting }
    }

    /// Returns whether the basis is complete. If not, more effort takes it further.
    pub fn advance(&mut self, effort: &mut Effort) -> bool {
        while let Some(polynomial) = self.waiting.last() {
            if self.basis.add(polynomial, effort).is_none() {
                return false;
            }
            self.waiting.pop();
        }
        self.basis.complete(effort).is_some()
    }

    /// Expressions that vanish at every solution. `graph` must be the one that `new` had, or a copy of it.
    pub fn equations(&self, graph: &mut Graph, effort: &mut Effort) -> Vec<Id> {
        self.basis.polynomials(effort).iter().map(|polynomial| expression(graph, &of_size_one(polynomial))).collect()
    }
}

/// The multiple whose largest coefficient is about one.
fn of_size_one(polynomial: &Polynomial) -> Polynomial {
    let size = |term: &&Term| rational::enclose(&term.coefficient).magnitude().to_bits();
    let largest = polynomial.terms().iter().max_by_key(size).map_or(Rational::ONE, |term| term.coefficient.clone());
    let scaled = |term: &Term| Term { monomial: term.monomial.clone(), coefficient: &term.coefficient / &largest };
    Polynomial::new(polynomial.terms().iter().map(scaled).collect())
}
