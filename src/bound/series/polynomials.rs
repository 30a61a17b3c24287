//! Polynomials in a few variables with interval coefficients, cut off above an order.

use crate::interval::{Interval, Op, rules};

/// A coefficient for each monomial.
pub type Polynomial = Vec<Interval>;

/// All the monomials up to an order, by their degree. The constant comes first, and then each variable.
pub struct Monomials {
    pub order: usize,
    exponents: Vec<Vec<usize>>,
    /// The places of two monomials, and of their product.
    triples: Vec<[usize; 3]>,
}

fn degree(exponents: &[usize]) -> usize {
    exponents.iter().sum()
}

pub fn add_multiple(sum: &mut Polynomial, weight: Interval, term: &Polynomial) {
    for (sum, &own) in sum.iter_mut().zip(term) {
        *sum = *sum + weight * own;
    }
}

impl Monomials {
    pub fn new(variables: usize, order: usize) -> Self {
        let mut exponents = vec![Vec::new()];
        for _ in 0..variables {
            let longer = |start: &Vec<usize>| {
                (0..=order - degree(start)).map(|last| [&start[..], &[last]].concat()).collect::<Vec<_>>()
            };
            exponents = exponents.iter().flat_map(longer).collect();
        }
        exponents.sort_by(|a, b| degree(a).cmp(&degree(b)).then(b.cmp(a)));
        let mut triples = Vec::new();
        for (i, a) in exponents.iter().enumerate() {
            for (j, b) in exponents.iter().enumerate().take_while(|(_, b)| degree(a) + degree(b) <= order) {
                let is_product = |own: &Vec<usize>| own.iter().zip(a.iter().zip(b)).all(|(own, (a, b))| *own == a + b);
                triples.extend(exponents.iter().position(is_product).map(|k| [i, j, k]));
            }
        }
        Self { order, exponents, triples }
    }

    /// The multiplications in one product.
    pub fn products(&self) -> usize {
        self.triples.len()
    }

    pub fn first_of_highest_order(&self) -> usize {
        self.exponents.partition_point(|exponents| degree(exponents) < self.order)
    }

    /// Of each monomial, where the variables have those.
    pub fn ranges(&self, variables: &[Interval]) -> Vec<Interval> {
        let power = |(&x, &exponent): (&Interval, &usize)| rules::forward(Op::Powi(exponent as u32), [x; 3]);
        let range = |exponents: &Vec<usize>| {
            variables.iter().zip(exponents).map(power).fold(Interval::point(1.0), |a, b| a * b)
        };
        self.exponents.iter().map(range).collect()
    }

    pub fn constant(&self, value: Interval) -> Polynomial {
        let mut constant = vec![Interval::ZERO; self.exponents.len()];
        constant[0] = value;
        constant
    }

    /// That variable, expanded at a point of `at`.
    pub fn variable(&self, variable: usize, at: Interval) -> Polynomial {
        let mut own = self.constant(at);
        own[1 + variable] = Interval::point(1.0);
        own
    }

    pub fn product(&self, a: &Polynomial, b: &Polynomial) -> Polynomial {
        let mut product = self.constant(Interval::ZERO);
        for &[i, j, k] in &self.triples {
            if a[i] != Interval::ZERO && b[j] != Interval::ZERO {
                product[k] = product[k] + a[i] * b[j];
            }
        }
        product
    }

    /// A function of `inner`, from the function's Taylor `coefficients` at that one's constant term.
    pub fn compose(&self, coefficients: &[Interval], inner: &Polynomial) -> Polynomial {
        let mut step = inner.clone();
        step[0] = Interval::ZERO;
        let mut sum = self.constant(Interval::ZERO);
        for &coefficient in coefficients.iter().rev() {
            sum = self.product(&sum, &step);
            sum[0] = coefficient;
        }
        sum
    }
}
