//! Krawczyk's operator, `K = m - C f(m) + (I - C J)(X - m)`, in the checker's arithmetic.
//!
//! Every zero of `f` in `X` lies in `K`. If `K` is strictly inside `X` in the dependent variables,
//! there is exactly one zero in `X` for each value of the others.

use crate::budget::Stopped;
use crate::certify::evaluation::Functions;
use crate::interval::{Arithmetic, Interval, Precise, Tight};

/// Steps of the elimination, in plain doubles, that take the time of one operation on intervals.
const FLOPS_PER_OPERATION: usize = 8;

pub struct Krawczyk<'f> {
    functions: &'f Functions,
    dependents: &'f [usize],
    /// `C`, row by row.
    inverse: Vec<f64>,
    /// The sizes of the entries of `I - C J`, row by row.
    residual: Vec<f64>,
}

/// Zero if the side holds it, since Newton steps approach a root at zero without ever reaching it.
fn centre(side: Interval) -> Interval {
    if side.contains(0.0) && side.mid().abs() < 1e-12 { Interval::ZERO } else { side.middle() }
}

/// Gauss-Jordan elimination with row exchanges. Its accuracy is not relied on.
fn invert(mut matrix: Vec<Vec<f64>>, stopped: Stopped<'_>) -> Option<Vec<f64>> {
    let size = matrix.len();
    for (i, row) in matrix.iter_mut().enumerate() {
        let scale = 1.0 / row.iter().fold(f64::MIN_POSITIVE, |largest, entry| entry.abs().max(largest));
        row.resize(2 * size, 0.0);
        row[size + i] = 1.0;
        row.iter_mut().for_each(|entry| *entry *= scale);
    }
    let subtract = |row: &mut Vec<f64>, pivot: &[f64], k: usize| {
        let factor = row[k];
        if factor != 0.0 {
            row[k..].iter_mut().zip(&pivot[k..]).for_each(|(entry, own)| *entry -= factor * own);
        }
    };
    for k in 0..size {
        let best =
            (k..size).max_by(|&a, &b| matrix[a][k].abs().total_cmp(&matrix[b][k].abs())).filter(|_| !stopped())?;
        matrix.swap(k, best);
        let (done, below) = matrix.split_at_mut(k + 1);
        let scale = 1.0 / done[k][k];
        done[k].iter_mut().for_each(|entry| *entry *= scale);
        below.iter_mut().for_each(|row| subtract(row, &done[k], k));
    }
    for k in (0..size).rev() {
        let (above, done) = matrix.split_at_mut(k);
        above.iter_mut().for_each(|row| subtract(row, &done[0], k));
    }
    let inverse: Vec<f64> = matrix.iter().flat_map(|row| row[size..].iter().copied()).collect();
    inverse.iter().all(|entry| entry.is_finite()).then_some(inverse)
}

impl<'f> Krawczyk<'f> {
    /// For use on any box within `region`.
    pub fn new(
        functions: &'f Functions,
        dependents: &'f [usize],
        region: &[Interval],
        stopped: Stopped<'_>,
    ) -> Option<Self> {
        let (m, n, jacobian) = (dependents.len(), region.len(), functions.jacobian(region)?);
        let mut middle = vec![vec![0.0; m]; m];
        for (&(row, variable), slope) in functions.entries.iter().zip(&jacobian) {
            dependents
                .binary_search(&variable)
                .into_iter()
                .for_each(|column| middle[row][column] = slope.bounds().mid());
        }
        let (inverse, mut residual) = (invert(middle, stopped)?, Vec::with_capacity(m * n));
        for (multipliers, &own) in inverse.chunks_exact(m).zip(dependents) {
            let mut row = vec![Precise::point(0.0); n];
            row[own] = Precise::point(1.0);
            for (&(k, j), &slope) in
                functions.entries.iter().zip(&jacobian).filter(|((k, _), _)| multipliers[*k] != 0.0)
            {
                row[j] = row[j] - Precise::point(multipliers[k]) * slope;
            }
            residual.extend(row.iter().map(|entry| entry.bounds().magnitude()));
            (!stopped()).then_some(())?;
        }
        Some(Self { functions, dependents, inverse, residual })
    }

    /// Roughly the operations that `new` takes, for a box of that many sides.
    pub fn work(functions: &Functions, sides: usize) -> usize {
        let rows = functions.count;
        functions.work() + rows * (functions.entries.len() + sides) * 3 + rows.pow(3) / FLOPS_PER_OPERATION
    }

    /// `sides`, with each dependent side replaced by its image.
    pub fn image(&self, sides: &[Interval]) -> Option<Vec<Interval>> {
        let mut middle: Vec<Interval> = sides.iter().map(|side| side.middle()).collect();
        let mut section = sides.to_vec();
        for &j in self.dependents {
            middle[j] = centre(sides[j]);
            section[j] = middle[j];
        }
        let centred = self.image_about(&middle, sides);
        if section == middle {
            return centred;
        }
        // The parameters may also be left whole, which is exact for a term that names one once, and needs no bounds.
        // Either image holds the Newton step from the centre, widened by the dependent sides' share.
        match (centred, self.image_about(&section, sides)) {
            (Some(centred), Some(whole)) => Some(centred.iter().zip(whole).map(|(a, b)| a.meet(b)).collect()),
            (centred, whole) => centred.or(whole),
        }
    }

    /// The image, by an expansion about `base`, each of whose sides is a point or else all of its side of the box.
    fn image_about(&self, base: &[Interval], sides: &[Interval]) -> Option<Vec<Interval>> {
        let reach = |(&side, &base): (&Interval, &Interval)| if side == base { 0.0 } else { (side - base).magnitude() };
        let reaches: Vec<f64> = sides.iter().zip(base).map(reach).collect();
        let (values, mut image) = (self.functions.values.run(base)?.0, sides.to_vec());
        let rows = self.inverse.chunks_exact(values.len()).zip(self.residual.chunks_exact(sides.len()));
        for ((multipliers, residual), &own) in rows.zip(self.dependents) {
            let terms = multipliers.iter().zip(&values).filter(|(multiplier, _)| **multiplier != 0.0);
            let step =
                terms.fold(Precise::point(0.0), |sum, (&multiplier, &value)| sum + Precise::point(multiplier) * value);
            // A sum of products that are not negative errs by less than its length in ULP, or underflows.
            let product = |(&a, &b): (&f64, &f64)| if a == 0.0 || b == 0.0 { 0.0 } else { a * b + 1e-320 };
            let sum: f64 = residual.iter().zip(&reaches).map(product).sum();
            let spread = sum * (1.0 + (sides.len() + 4) as f64 * f64::EPSILON);
            image[own] = (Precise::constant(base[own]) + (Precise::between(-spread, spread) - step)).bounds();
            (spread.is_finite() && image[own].is_bounded()).then_some(())?;
        }
        Some(image)
    }

    /// Whether `image`, the image of `region`, proves existence and uniqueness there.
    pub fn proves(&self, image: &[Interval], region: &[Interval]) -> bool {
        self.dependents.iter().all(|&j| image[j].is_interior_to(region[j]))
    }

    /// Grows the dependent sides until the operator proves the box. Returns the operator, that box,
    /// which holds `sides`, and its image.
    pub fn inflate(
        functions: &'f Functions,
        dependents: &'f [usize],
        sides: &[Interval],
        stopped: Stopped<'_>,
    ) -> Option<(Self, Vec<Interval>, Vec<Interval>)> {
        Self::inflate_by(|region| Self::new(functions, dependents, region, stopped), dependents, sides)
    }

    /// The same, where `make` gives the operator for a region.
    pub fn inflate_by(
        make: impl Fn(&[Interval]) -> Option<Self>,
        dependents: &[usize],
        sides: &[Interval],
    ) -> Option<(Self, Vec<Interval>, Vec<Interval>)> {
        let (mut region, mut growing) = (sides.to_vec(), dependents.to_vec());
        for attempt in 0..8 {
            for &j in &growing {
                // A side that is only as wide as rounding errors needs room for errors that fall otherwise.
                let (width, size) = (region[j].width(), region[j].magnitude());
                let growth = if width < 1e-10 * (1.0 + size) && attempt > 0 { 2.0 } else { 0.25 };
                region[j] = region[j].inflate(growth * width + 4.0 * f64::EPSILON * size + 1e-300);
            }
            let operator = make(&region)?;
            let image = operator.image(&region)?;
            if operator.proves(&image, &region) {
                return Some((operator, region, image));
            }
            // If all sides grew, one whose image is in proportion to another's width would never catch up.
            growing = dependents.iter().copied().filter(|&j| !image[j].is_interior_to(region[j])).collect();
            growing.iter().for_each(|&j| region[j] = region[j].hull(image[j]));
        }
        None
    }
}

pub fn contains(outer: &[Interval], inner: &[Interval]) -> bool {
    inner.iter().zip(outer).all(|(inner, outer)| inner.within(*outer))
}

/// A box near `sides` in which, for each value of the other sides, the `dependents` solve the equations.
pub fn solve_for_all(
    functions: &Functions,
    dependents: &[usize],
    sides: &[Interval],
    stopped: Stopped<'_>,
) -> Option<Vec<Interval>> {
    Krawczyk::inflate(functions, dependents, sides, stopped).map(|(_, _, image)| image)
}
