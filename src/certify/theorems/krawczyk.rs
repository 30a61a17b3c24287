//! Krawczyk's operator, `K = m - C f(m) + (I - C J)(X - m)`, in the checker's arithmetic.
//!
//! Every zero of `f` in `X` lies in `K`. If `K` is strictly inside `X` in the dependent variables,
//! there is exactly one zero in `X` for each value of the others.

use super::inverse::invert;
use super::products::{Ball, Sum};
use crate::budget::Stopped;
use crate::certify::evaluation::{Entry, Functions};
use crate::interval::{Arithmetic, Interval, Precise, Tight};

/// Steps of the elimination, in plain doubles, that take the time of one operation on intervals.
const FLOPS_PER_OPERATION: usize = 8;
/// How often a region is grown before the proof is given up.
const INFLATIONS: usize = 8;

pub struct Krawczyk<'f> {
    functions: &'f Functions,
    dependents: &'f [usize],
    /// `C`, row by row.
    inverse: Vec<f64>,
    /// The sizes of the entries of `I - C J`, row by row.
    residual: Vec<f64>,
}

/// A box that the operator has proved.
pub struct Inflated<'f> {
    pub operator: Krawczyk<'f>,
    /// It holds the box that it was grown from.
    pub region: Vec<Interval>,
    /// Of the `region`.
    pub image: Vec<Interval>,
}

/// Zero if the side holds it, since Newton steps approach a root at zero without ever reaching it.
fn centre(side: Interval) -> Interval {
    if side.contains(0.0) && side.mid().abs() < 1e-12 { Interval::ZERO } else { side.middle() }
}

/// An upper bound on the sum of the products, of numbers that are not negative.
fn dot_rounded_up(sizes: &[f64], reaches: &[f64]) -> f64 {
    // A sum of products that are not negative errs by less than its length in ULP, or underflows.
    let product = |(&a, &b): (&f64, &f64)| if a == 0.0 || b == 0.0 { 0.0 } else { a * b + 1e-320 };
    let sum: f64 = sizes.iter().zip(reaches).map(product).sum();
    sum * (1.0 + (sizes.len() + 4) as f64 * f64::EPSILON)
}

impl<'f> Krawczyk<'f> {
    /// For use on any box within `region`. There is none without one function for each of the `dependents`.
    pub fn new(
        functions: &'f Functions,
        dependents: &'f [usize],
        region: &[Interval],
        stopped: Stopped<'_>,
    ) -> Option<Self> {
        let m = dependents.len();
        let n = region.len();
        if functions.count != m || m == 0 {
            return None;
        }
        let jacobian: Vec<Ball> = functions.jacobian(region)?.into_iter().map(|slope| Ball::new(slope, m)).collect();
        let mut middle = vec![vec![0.0; m]; m];
        for (entry, slope) in functions.entries.iter().zip(&jacobian) {
            if let Ok(column) = dependents.binary_search(&entry.variable) {
                middle[entry.row][column] = slope.centre;
            }
        }
        let inverse = invert(middle, stopped)?;
        let mut residual = Vec::with_capacity(m * n);
        let mut row = vec![Sum::default(); n];
        for (multipliers, &own) in inverse.chunks_exact(m).zip(dependents) {
            row.fill(Sum::default());
            for (&Entry { row: k, variable: j }, slope) in functions.entries.iter().zip(&jacobian) {
                row[j].add(multipliers[k], slope);
            }
            let identity = |j: usize| Interval::point(if j == own { 1.0 } else { 0.0 });
            residual.extend(row.iter().enumerate().map(|(j, sum)| (identity(j) - sum.enclosure(m)).magnitude()));
            if stopped() {
                return None;
            }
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
        let values = self.functions.values.run(base)?.ranges;
        let values: Vec<Ball> = values.iter().map(|&value| Ball::new(value, values.len())).collect();
        let mut image = sides.to_vec();
        let rows = self.inverse.chunks_exact(values.len()).zip(self.residual.chunks_exact(sides.len()));
        for ((multipliers, residual), &own) in rows.zip(self.dependents) {
            // This row of `C f(m)`, and a bound on that of `(I - C J)(X - m)`.
            let mut sum = Sum::default();
            for (&multiplier, value) in multipliers.iter().zip(&values) {
                sum.add(multiplier, value);
            }
            let step = Precise::constant(sum.enclosure(values.len()));
            let spread = dot_rounded_up(residual, &reaches);
            image[own] = (Precise::constant(base[own]) + (Precise::between(-spread, spread) - step)).bounds();
            if !spread.is_finite() || !image[own].is_bounded() {
                return None;
            }
        }
        Some(image)
    }

    /// The greatest share of a dependent side's width that is left in its image, beside rounding errors.
    pub fn contraction(&self, region: &[Interval]) -> f64 {
        let widths: Vec<f64> = region.iter().map(|side| side.width()).collect();
        let rows = self.residual.chunks_exact(region.len()).zip(self.dependents);
        rows.map(|(residual, &own)| dot_rounded_up(residual, &widths) / widths[own]).fold(0.0, f64::max)
    }

    /// Whether `image`, the image of `region`, proves existence and uniqueness there.
    fn proves(&self, image: &[Interval], region: &[Interval]) -> bool {
        self.dependents.iter().all(|&j| image[j].is_interior_to(region[j]))
    }

    /// Grows the dependent sides until the operator proves the box.
    pub fn inflate(
        functions: &'f Functions,
        dependents: &'f [usize],
        sides: &[Interval],
        stopped: Stopped<'_>,
    ) -> Option<Inflated<'f>> {
        Self::inflate_by(|region| Self::new(functions, dependents, region, stopped), dependents, sides)
    }

    /// The same, where `make` gives the operator for a region.
    pub fn inflate_by(
        make: impl Fn(&[Interval]) -> Option<Self>,
        dependents: &[usize],
        sides: &[Interval],
    ) -> Option<Inflated<'f>> {
        let mut region = sides.to_vec();
        let mut growing = dependents.to_vec();
        for attempt in 0..INFLATIONS {
            for &j in &growing {
                // A side that is only as wide as rounding errors needs room for errors that fall otherwise.
                let width = region[j].width();
                let size = region[j].magnitude();
                let growth = if width < 1e-10 * (1.0 + size) && attempt > 0 { 2.0 } else { 0.25 };
                region[j] = region[j].inflate(growth * width + 4.0 * f64::EPSILON * size + 1e-300);
            }
            let operator = make(&region)?;
            let image = operator.image(&region)?;
            if operator.proves(&image, &region) {
                return Some(Inflated { operator, region, image });
            }
            // If all sides grew, one whose image is in proportion to another's width would never catch up.
            growing = dependents.iter().copied().filter(|&j| !image[j].is_interior_to(region[j])).collect();
            for &j in &growing {
                region[j] = region[j].hull(image[j]);
            }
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
    Krawczyk::inflate(functions, dependents, sides, stopped).map(|inflated| inflated.image)
}
