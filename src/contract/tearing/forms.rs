//! Affine forms: each variable as `centre + sum(coefficient * e)`, with an `e` for each tear and for each link.
//!
//! At every solution in the box there are values `e` in `[-1, 1]` for which all forms hold at once. A link's own `e`
//! takes up the radius of its slab, and every rounding error in making its form.

use bytemuck::{cast, cast_slice, cast_slice_mut};

use crate::contract::linear::slabs::{Slabs, rounding};
use crate::interval::simd::{Portable, Vector};
use crate::interval::{Arithmetic, Bounds, Lanes};

/// Smaller coefficients are dropped, as subnormal numbers are slow. `Real::FLOOR` allows for that.
const NEGLIGIBLE: f64 = 1e-200;
/// A form is kept while the links' errors are less than so many times as wide as its side. It still ties the variable
/// to its neighbours, where the side has only been cut off by the box.
const WIDEST_ERROR: f64 = 100.0;

#[derive(Clone, Default)]
pub struct Form {
    pub centre: Portable,
    pub of_tears: Vec<Portable>,
    /// Of the links from `first_link` on. They are dropped once no equation is left to read them.
    pub of_links: Vec<Portable>,
    pub first_link: usize,
    /// Bounds on the sums of the coefficients' sizes: the links', and all. Infinite if the form says nothing.
    pub error: Portable,
    pub size: Portable,
}

/// A slab with the forms put in: `|centre + sum(coefficient * e) + pivot * z| <= radius`, where `z` stands for the
/// variable that has no form yet.
#[derive(Default)]
pub struct Substituted {
    pub form: Form,
    pub pivot: Portable,
    /// It is infinite or no number if the slab says nothing.
    pub radius: Portable,
}

#[inline(always)]
fn add_multiple<V: Vector>(sum: &mut [Portable], factor: V, terms: &[Portable]) {
    for (own, term) in cast_slice_mut::<_, V>(sum).iter_mut().zip(cast_slice::<_, V>(terms)) {
        *own = factor.mul_add(*term, *own);
    }
}

#[inline(always)]
fn sum_of_sizes<V: Vector>(numbers: &[Portable]) -> V {
    let mut sum = V::splat(0.0);
    for number in cast_slice::<_, V>(numbers) {
        sum = sum + number.abs();
    }
    sum.mul_add(rounding::<V>(numbers.len()), sum)
}

impl Substituted {
    /// Of that row. `unknown` is the variable that has no form, if it has one.
    #[inline(always)]
    pub fn set<V: Vector>(&mut self, slabs: &Slabs<'_, V>, row: usize, forms: &[Form], unknown: Option<usize>) {
        let pattern = slabs.pattern;
        let zero = V::splat(0.0);
        let places = pattern.rows[row].clone();
        let known = pattern.columns[places.clone()].iter().filter(|&&j| j < pattern.variables && Some(j) != unknown);
        let with_links = known.map(|&j| &forms[j]).filter(|form| !form.of_links.is_empty());
        let first = with_links.clone().map(|form| form.first_link).min().unwrap_or(0);
        let end = with_links.map(|form| form.first_link + form.of_links.len()).max().unwrap_or(0);
        let sum = &mut self.form;
        sum.first_link = first;
        sum.of_links.clear();
        sum.of_links.resize(end - first, Portable::default());
        sum.of_tears.fill(Portable::default());

        let mut centre = slabs.constants[row];
        let mut radius = slabs.radii[row];
        // Of all that is added up. The slab's own numbers come to little more than two.
        let mut sizes = V::splat(3.0);
        for place in places.clone() {
            let (j, coefficient) = (pattern.columns[place], slabs.coefficients[place]);
            if j >= pattern.variables {
                radius = radius + coefficient.abs();
            } else if Some(j) == unknown {
                self.pivot = cast(coefficient);
            } else {
                let form = &forms[j];
                let slope = V::select(zero.lt(slabs.reaches[j]), coefficient / slabs.reaches[j], zero);
                let shift = cast::<_, V>(form.centre) - slabs.centres[j];
                centre = slope.mul_add(shift, centre);
                sizes = slope.abs().mul_add(shift.abs() + cast(form.size), sizes);
                add_multiple(&mut sum.of_tears, slope, &form.of_tears);
                if !form.of_links.is_empty() {
                    add_multiple(&mut sum.of_links[form.first_link - first..], slope, &form.of_links);
                }
            }
        }
        let error = sum_of_sizes::<V>(&sum.of_links);
        sum.centre = cast(centre);
        sum.error = cast(error);
        sum.size = cast(error + sum_of_sizes::<V>(&sum.of_tears));
        self.radius = cast(sizes.mul_add(rounding::<V>(2 * places.len()), radius));
    }
}

impl Form {
    /// Of the tear with that number, which is `centre + reach * e`.
    #[inline(always)]
    pub fn set_to_tear<V: Vector>(&mut self, number: usize, side: Lanes<V>) {
        let (centre, reach) = side.centre_radius();
        self.of_tears.fill(Portable::default());
        self.of_tears[number] = cast(reach);
        self.of_links.clear();
        self.centre = cast(centre);
        self.error = Portable::default();
        self.size = cast(unless_cut_off(reach));
    }

    /// Solves the slab of that link for its variable, which is `centre + reach * z` and lies in `side`. Narrows the side.
    ///
    /// In a lane where the links' errors would be far wider than that, the form is only the side. Returns the other lanes.
    #[inline(always)]
    pub fn set_to_link<V: Vector>(
        &mut self,
        link: usize,
        slab: &Substituted,
        [centre, reach]: [V; 2],
        side: &mut Lanes<V>,
    ) -> V::Mask {
        let zero = V::splat(0.0);
        let sum = &slab.form;
        let [sum_centre, sum_error, sum_size, radius] =
            [sum.centre, sum.error, sum.size, slab.radius].map(cast::<_, V>);
        let factor = -reach / cast(slab.pivot);
        let solved = factor.mul_add(sum_centre, centre);
        let pad = rounding::<V>(0);
        let slack = (sum_centre.abs() + sum_size + radius).mul_add(pad, radius);
        let own = factor.abs().mul_add(slack, solved.abs().mul_add(V::splat(2.0 * V::UNIT), V::splat(V::FLOOR)));
        let padded = |of_sum: V| factor.abs().mul_add(of_sum, own) * (V::splat(1.0) + pad);
        let (error, size) = (padded(sum_error), padded(sum_size));
        let is_valid = (solved.abs() + size).lt(V::splat(V::LIMIT)) & reach.lt(V::splat(V::LIMIT));

        let range = Lanes::thin(solved.clamp(V::LIMIT)) + Lanes { lo: -size, hi: size };
        *side = Lanes::select(is_valid, side.meet(range), *side);
        let (plain_centre, plain_reach) = side.centre_radius();
        let is_kept = is_valid & error.lt(plain_reach * V::splat(WIDEST_ERROR));

        let scaled = |number: &Portable| {
            let product = factor * cast(*number);
            cast::<_, Portable>(V::select(is_kept & V::splat(NEGLIGIBLE).lt(product.abs()), product, zero))
        };
        for (own, number) in self.of_tears.iter_mut().zip(&sum.of_tears) {
            *own = scaled(number);
        }
        self.of_links.clear();
        self.first_link = link;
        if !sum.of_links.is_empty() && V::lanes(is_kept).any() {
            self.first_link = sum.first_link;
            self.of_links.resize(link - sum.first_link, Portable::default());
            for (own, number) in self.of_links.iter_mut().zip(&sum.of_links) {
                *own = scaled(number);
            }
        }
        self.of_links.push(cast(V::select(is_kept, own, plain_reach)));
        self.centre = cast(V::select(is_kept, solved, plain_centre));
        self.error = cast(V::select(is_kept, error, unless_cut_off(plain_reach)));
        self.size = cast(V::select(is_kept, size, unless_cut_off(plain_reach)));
        is_kept
    }

    /// Its values where the tears' `e` are in those ranges.
    #[inline(always)]
    pub fn range<V: Vector>(&self, tears: &[Lanes<V>]) -> Lanes<V> {
        let error: V = cast(self.error);
        let mut range = Lanes::thin(cast(self.centre)) + Lanes { lo: -error, hi: error };
        for (coefficient, &tear) in cast_slice::<_, V>(&self.of_tears).iter().zip(tears) {
            range = range + Lanes::thin(*coefficient) * tear;
        }
        let is_valid = cast::<_, V>(self.size).lt(V::splat(V::LIMIT));
        Lanes::select(is_valid, range, Lanes::between(f64::NEG_INFINITY, f64::INFINITY))
    }
}

/// Infinity for a reach that `centre_radius` has cut off.
#[inline(always)]
fn unless_cut_off<V: Vector>(reach: V) -> V {
    V::select(reach.lt(V::splat(V::LIMIT)), reach, V::splat(f64::INFINITY))
}
