//! Taylor models in floats, with their rounding errors bounded beforehand.
//!
//! Variable `j` is `centre + reach * z[j]`, as in the slabs. At every solution in the box, each step's value is within
//! its model's remainder of its polynomial in `z`. A model that says nothing has a remainder that is infinite or no
//! number, and so has every model that is computed from it, until the step's own range takes its place.

use super::plan::{Model, ORDER, Operation, Plan, Recipe, Summand};
use crate::contract::linear::slabs::rounding;
use crate::interval::simd::Vector;
use crate::interval::{Arithmetic, Bounds, Interval, Lanes, Op, rules};
use crate::tape::{Tape, read};

/// For each model: a bound on the sum of its coefficients' sizes in each degree, and then its remainder.
pub const BOUNDS: usize = ORDER + 2;

pub struct Models<'m, V> {
    pub plan: &'m Plan,
    pub coefficients: &'m mut [V],
    pub bounds: &'m mut [[V; BOUNDS]],
}

/// What a model's remainder is made of.
struct Errors<V> {
    remainder: V,
    /// Of all the products that were added up, which are rounded.
    size: V,
    count: usize,
}

impl<V: Vector> Models<'_, V> {
    #[inline(always)]
    pub fn remainder(&self, model: Model) -> V {
        self.bounds[model][BOUNDS - 1]
    }

    /// Bounds the size of its terms from that degree on.
    #[inline(always)]
    pub fn size_from(&self, model: Model, degree: usize) -> V {
        let mut size = V::splat(0.0);
        for &norm in &self.bounds[model][degree.min(ORDER + 1)..=ORDER] {
            size = size + norm;
        }
        size
    }

    /// `registers` hold each step's value at every solution.
    #[inline(always)]
    pub fn compute(&mut self, tape: &Tape, registers: &[Lanes<V>]) {
        let plan = self.plan;
        self.coefficients.fill(V::splat(0.0));
        for (model, recipe) in plan.recipes.iter().enumerate() {
            let mut errors = Errors { remainder: V::splat(0.0), size: V::splat(0.0), count: 0 };
            self.apply(tape, recipe, registers, &mut errors);
            let pad = rounding::<V>(errors.count + 16);
            let remainder = (errors.size + errors.remainder).mul_add(pad, errors.remainder + V::splat(V::FLOOR));
            self.bound(model, V::select(errors.size.lt(V::splat(V::LIMIT)), remainder, V::splat(f64::INFINITY)));
            if let Some(register) = recipe.register.filter(|&register| register >= tape.variables) {
                self.level_where_better(model, registers[register]);
            }
        }
    }

    #[inline(always)]
    fn apply(&mut self, tape: &Tape, recipe: &Recipe, registers: &[Lanes<V>], errors: &mut Errors<V>) {
        let constant = recipe.degrees[0].start;
        match &recipe.operation {
            Operation::Variable(variable) => {
                let (centre, reach) = registers[*variable].centre_radius();
                self.coefficients[constant] = centre;
                self.coefficients[constant + 1] = reach;
                errors.remainder = V::select(reach.lt(V::splat(V::LIMIT)), V::splat(0.0), V::splat(f64::INFINITY));
            }
            Operation::Level => errors.remainder = V::splat(f64::INFINITY),
            Operation::Sum { terms, offset } => {
                self.add_constant(constant, Lanes::constant(*offset), errors);
                for (summand, weight) in terms {
                    let (factor, doubt) = weight.as_real::<V>();
                    self.add_multiple(summand, 0, [factor, doubt], errors);
                }
            }
            Operation::Product { factors, triples, is_centred } => {
                for &[i, j, target] in triples {
                    let [i, j, target] = [i as usize, j as usize, target as usize];
                    self.coefficients[target] =
                        self.coefficients[i].mul_add(self.coefficients[j], self.coefficients[target]);
                }
                self.bound_product(*factors, usize::from(*is_centred), errors);
                errors.count = 1 << ORDER;
            }
            Operation::Smooth { op, arguments, argument, square } => {
                let centre =
                    Lanes::thin(self.coefficients[self.plan.recipes[argument.model].degrees[0].start].clamp(V::LIMIT));
                let arguments = read(registers, *arguments);
                let op = *op;
                let [value, slope, half_curvature] = Lanes::<V>::outlined(
                    #[inline(always)]
                    move || expansion(op, centre, arguments),
                );
                self.add_constant(constant, value, errors);
                self.add_multiple(argument, 1, centre_and_doubt(slope), errors);
                self.add_multiple(square, 0, centre_and_doubt(half_curvature), errors);
            }
            Operation::Line { op, arguments, summands } => {
                let value = recipe.register.map_or(Lanes::constant(Interval::ENTIRE), |register| registers[register]);
                let line =
                    rules::linearise(*op, value, read(registers, *arguments), tape.is_constant(arguments[1] as usize));
                self.add_constant(constant, line.offset, errors);
                for (summand, slope) in summands.iter().zip(line.slopes) {
                    self.add_multiple(summand, 0, [slope, V::splat(0.0)], errors);
                }
            }
        }
    }

    #[inline(always)]
    fn add_constant(&mut self, place: usize, value: Lanes<V>, errors: &mut Errors<V>) {
        let [centre, doubt] = centre_and_doubt(value);
        self.coefficients[place] = centre;
        errors.remainder = errors.remainder + doubt;
        errors.size = errors.size + centre.abs();
    }

    /// Adds its terms from that degree on, which is zero or one, times a number within `doubt` of `factor`.
    #[inline(always)]
    fn add_multiple(&mut self, summand: &Summand, degree: usize, [factor, doubt]: [V; 2], errors: &mut Errors<V>) {
        let first = self.plan.recipes[summand.model].degrees[0].start;
        for (source, &target) in (first..).zip(&summand.targets).skip(degree) {
            self.coefficients[target as usize] =
                factor.mul_add(self.coefficients[source], self.coefficients[target as usize]);
        }
        let size = self.size_from(summand.model, degree);
        let remainder = self.remainder(summand.model);
        let doubt = V::select(doubt.lt(V::splat(V::LIMIT)), doubt, V::splat(f64::INFINITY));
        errors.remainder = doubt.mul_add(size + remainder, factor.abs().mul_add(remainder, errors.remainder));
        errors.size = factor.abs().mul_add(size, errors.size);
        errors.count += 2;
    }

    /// For the product of two models' terms from that degree on.
    #[inline(always)]
    fn bound_product(&self, [a, b]: [Model; 2], degree: usize, errors: &mut Errors<V>) {
        let [first, second] = [self.size_from(a, degree), self.size_from(b, degree)];
        errors.size = first * second;
        errors.remainder = self.remainder(a).mul_add(second + self.remainder(b), first * self.remainder(b));
        for own in 1..=ORDER {
            errors.remainder = self.bounds[a][own].mul_add(self.size_from(b, ORDER + 1 - own), errors.remainder);
        }
    }

    #[inline(always)]
    fn bound(&mut self, model: Model, remainder: V) {
        for (degree, places) in self.plan.recipes[model].degrees[..=ORDER].iter().enumerate() {
            let mut norm = V::splat(0.0);
            for coefficient in &self.coefficients[places.clone()] {
                norm = norm + coefficient.abs();
            }
            self.bounds[model][degree] = norm.mul_add(rounding::<V>(places.len()), norm);
        }
        self.bounds[model][BOUNDS - 1] = remainder;
    }

    /// Replaces the model by the step's `range`, in the lanes where its remainder is no narrower than that. Propagation
    /// leaves a constraint's own step no range at all, and its model is all that says why.
    #[inline(always)]
    fn level_where_better(&mut self, model: Model, range: Lanes<V>) {
        let [centre, radius] = centre_and_doubt(range);
        let is_level = !self.remainder(model).lt(radius.max(self.size_from(model, 1)).min(V::splat(V::LIMIT)));
        if V::lanes(is_level).is_empty() || self.plan.rows.iter().any(|row| row.model == model) {
            return;
        }
        let degrees = &self.plan.recipes[model].degrees;
        for coefficient in &mut self.coefficients[degrees[0].start..degrees[ORDER].end] {
            *coefficient = V::select(is_level, V::splat(0.0), *coefficient);
        }
        self.coefficients[degrees[0].start] = V::select(is_level, centre, self.coefficients[degrees[0].start]);
        self.bound(model, V::select(is_level, radius, self.remainder(model)));
    }
}

/// The doubt is infinite if the interval is unbounded, or empty.
#[inline(always)]
fn centre_and_doubt<V: Vector>(value: Lanes<V>) -> [V; 2] {
    let (centre, radius) = value.centre_radius();
    [centre, V::select(radius.lt(V::splat(V::LIMIT)) & !value.is_empty(), radius, V::splat(f64::INFINITY))]
}

/// `f(c)`, `f'(c)`, and `f''/2` between `c` and the first argument; the whole line unless `f` is smooth there.
/// Without an `op`, it is the reciprocal.
#[inline(always)]
fn expansion<V: Vector>(op: Option<Op>, centre: Lanes<V>, [x, y, z]: [Lanes<V>; 3]) -> [Lanes<V>; 3] {
    let entire = Lanes::constant(Interval::ENTIRE);
    let between = x.hull(centre);
    let Some(op) = op else {
        let [value, far] = [Lanes::point(1.0) / centre, Lanes::point(1.0) / between];
        return [value, -value.sqr(), Lanes::select(between.nonzero(), far * far.sqr(), entire)];
    };
    let forward = |arguments| {
        Lanes::<V>::outlined(
            #[inline(always)]
            move || rules::forward(op, arguments),
        )
    };
    let value = forward([centre, y, z]);
    let curvature = rules::curvature(op, forward([between, y, z]), [between, y, z]).unwrap_or(entire);
    let is_smooth = rules::regularity(op, [between, y, z]).lipschitz;
    [
        value,
        rules::partials(op, value, [centre, y, z])[0],
        Lanes::select(is_smooth, curvature * Lanes::point(0.5), entire),
    ]
}
