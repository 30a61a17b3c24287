//! One pass along a chain. It keeps every solution, as revising does, and as the slabs and the forms hold at each.

use bytemuck::{cast, cast_slice, cast_slice_mut};

use super::forms::{Form, Substituted};
use super::plan::{Plan, Turn};
use crate::budget;
use crate::contract::linear::affine::{self, Scratch};
use crate::contract::linear::newton;
use crate::contract::linear::slabs::{Clipping, Slabs};
use crate::contract::narrowing::{Contraction, narrow};
use crate::contract::propagation::revise::revise;
use crate::contract::splitting::cut::Advice;
use crate::interval::simd::{Portable, Vector, dispatch};
use crate::interval::{Arithmetic, Bounds, Interval, LaneSet, Lanes, Pack};
use crate::tape::{Pattern, Tape};

/// The share of a form that is its link's own error, from which on a split is advised there.
const MOSTLY: f64 = 0.9;

pub struct Sweeper<'s> {
    tape: &'s Tape,
    pattern: &'s Pattern,
    plan: Plan,
    /// As a `Propagator` has them.
    registers: Vec<Pack>,
    before: Vec<Pack>,
    sums: Vec<Pack>,
    /// As a `Linearisation` has them, and the same for the closures' slabs.
    slabs: Vec<Portable>,
    scratch: Vec<Portable>,
    closures: Vec<Portable>,
    matrix: Vec<Portable>,
    /// For each variable.
    forms: Vec<Form>,
    substituted: Substituted,
    /// Room for the coefficients of links.
    spare: Vec<Vec<Portable>>,
    /// Where the closures leave each tear's `e`.
    tears: Vec<Pack>,
    /// Of the present sweep.
    cost: u64,
}

impl<'s> Sweeper<'s> {
    /// `None` if the equations are no chain.
    pub fn new(tape: &'s Tape, pattern: &'s Pattern) -> Option<Self> {
        let plan = Plan::new(tape, pattern)?;
        let packs = |count| budget::filled(Pack::default(), count);
        let numbers = |count| budget::filled(Portable::default(), count);
        let form = Form { of_tears: numbers(plan.tears.len()), ..Form::default() };
        Some(Self {
            tape,
            pattern,
            registers: packs(tape.registers()),
            before: packs(tape.registers()),
            sums: packs(2 * tape.longest_sum),
            slabs: numbers(Slabs::<Portable>::size(pattern)),
            scratch: numbers(Scratch::<Portable>::size(tape)),
            closures: numbers(Slabs::<Portable>::size(&plan.closures)),
            matrix: numbers(newton::dense_scratch(&plan.closures)),
            forms: budget::filled(form.clone(), tape.variables),
            substituted: Substituted { form, ..Substituted::default() },
            spare: Vec::new(),
            tears: packs(plan.tears.len()),
            cost: 0,
            plan,
        })
    }

    /// See `Plan::is_simple`.
    pub fn is_simple(&self) -> bool {
        self.plan.is_simple
    }

    /// `registers` hold each step's value at every solution in the boxes. Sides up to `eps` wide get no `advice`.
    pub fn contract(
        &mut self,
        sides: &mut [Pack],
        lanes: LaneSet,
        registers: &[Pack],
        eps: f64,
        advice: &mut Advice,
    ) -> Contraction {
        budget::glance();
        self.registers.copy_from_slice(registers);
        self.registers[..sides.len()].copy_from_slice(sides);
        self.cost = self.registers.len() as u64 / 4;
        let alive = dispatch!(V => self.sweep::<V>(lanes, eps, advice));
        Contraction { alive: narrow(sides, &self.registers, alive), cost: self.cost }
    }

    #[inline(always)]
    fn sweep<V: Vector>(&mut self, mut alive: LaneSet, eps: f64, advice: &mut Advice) -> LaneSet {
        for (number, &tear) in self.plan.tears.iter().enumerate() {
            self.forms[tear].set_to_tear::<V>(number, cast(self.registers[tear]));
        }
        let mut unadvised = alive;
        for place in 0..self.plan.turns.len() {
            let turn = self.plan.turns[place];
            let (row, unknown) = match turn {
                Turn::Link(link) => (self.plan.links[link].row, Some(self.plan.links[link].variable)),
                Turn::Closure { row, .. } => (row, None),
            };
            alive -= Lanes::<V>::outlined(
                #[inline(always)]
                || self.revise_row::<V>(row),
            );
            alive -= Lanes::<V>::outlined(
                #[inline(always)]
                || self.substitute_row::<V>(row, unknown),
            );
            let broken = match turn {
                Turn::Link(link) => self.solve_link::<V>(link, eps),
                Turn::Closure { number, .. } => self.keep_closure::<V>(number),
            };
            if let Some(variable) = unknown {
                alive -= self.registers[variable].is_empty().lanes();
            }
            for lane in broken & unadvised & alive {
                advice[lane] = self.culprit(turn, lane, eps);
            }
            unadvised -= broken;
            self.drop_links_of_forms(row, place);
            if alive.is_empty() {
                return alive;
            }
        }
        let empty = Lanes::<V>::outlined(
            #[inline(always)]
            || self.solve_closures::<V>(),
        );
        alive - empty
    }

    /// Returns the lanes that it finds empty.
    #[inline(always)]
    fn revise_row<V: Vector>(&mut self, row: usize) -> LaneSet {
        let registers: &mut [Lanes<V>] = cast_slice_mut(&mut self.registers);
        let cone = &self.pattern.cones[row];
        let mut empty = LaneSet::NONE;
        // Up to the row's own block, and down again.
        for &index in cone.iter().rev().chain(&cone[1..]) {
            let block = &self.tape.blocks[index];
            empty |= V::lanes(revise(
                self.tape,
                block,
                registers,
                cast_slice_mut(&mut self.before),
                cast_slice_mut(&mut self.sums),
            ));
            self.cost += 2 * u64::from(block.cost);
        }
        empty
    }

    /// Returns the lanes that it finds empty.
    #[inline(always)]
    fn substitute_row<V: Vector>(&mut self, row: usize, unknown: Option<usize>) -> LaneSet {
        let registers: &mut [Lanes<V>] = cast_slice_mut(&mut self.registers);
        let mut slabs = Slabs::<V>::new(self.pattern, cast_slice_mut(&mut self.slabs));
        let mut scratch = Scratch::new(self.tape, cast_slice_mut(&mut self.scratch));
        let empty = V::lanes(affine::relax_row(&mut slabs, self.tape, row, registers, &mut scratch));
        self.substituted.set(&slabs, row, &self.forms, unknown);
        self.cost += 8
            + (self.pattern.rows[row].len() * (2 + self.plan.tears.len())) as u64 / 4
            + self.substituted.form.of_links.len() as u64 / 12;
        empty
    }

    /// Returns the lanes in which the variable's form is mostly the link's own error.
    #[inline(always)]
    fn solve_link<V: Vector>(&mut self, link: usize, eps: f64) -> LaneSet {
        let variable = self.plan.links[link].variable;
        let slabs = Slabs::<V>::new(self.pattern, cast_slice_mut(&mut self.slabs));
        let side = &mut cast_slice_mut::<_, Lanes<V>>(&mut self.registers)[variable];
        let form = &mut self.forms[variable];
        if form.of_links.capacity() == 0 {
            form.of_links = self.spare.pop().unwrap_or_default();
        }
        let is_kept =
            form.set_to_link(link, &self.substituted, [slabs.centres[variable], slabs.reaches[variable]], side);
        let own: V = cast(form.of_links[form.of_links.len() - 1]);
        let is_broken = !is_kept | (cast::<_, V>(form.size) * V::splat(MOSTLY)).lt(own);
        V::lanes(is_broken & V::splat(eps).lt(side.extent()))
    }

    /// Returns all lanes if it is the last.
    #[inline(always)]
    fn keep_closure<V: Vector>(&mut self, number: usize) -> LaneSet {
        let pattern = &self.plan.closures;
        let mut slabs = Slabs::<V>::new(pattern, cast_slice_mut(&mut self.closures));
        let sum = &self.substituted.form;
        let coefficients = &mut slabs.coefficients[pattern.rows[number].clone()];
        let (of_tears, of_links) = coefficients.split_at_mut(pattern.variables);
        of_tears.copy_from_slice(cast_slice(&sum.of_tears));
        of_links.fill(V::splat(0.0));
        of_links[sum.first_link..][..sum.of_links.len()].copy_from_slice(cast_slice(&sum.of_links));

        let [centre, size, radius] = [sum.centre, sum.size, self.substituted.radius].map(cast::<_, V>);
        let is_valid = (centre.abs() + size + radius).lt(V::splat(V::LIMIT));
        let radius = radius.min(V::splat(V::LIMIT));
        slabs.finish(
            number,
            Lanes { lo: -radius, hi: radius } - Lanes::thin(centre.clamp(V::LIMIT)),
            is_valid,
            Clipping::None,
        );
        if number + 1 == pattern.equations { LaneSet::ALL } else { LaneSet::NONE }
    }

    /// A Newton step for the tears, which narrows every variable with them. Returns the lanes that it finds empty.
    #[inline(always)]
    fn solve_closures<V: Vector>(&mut self) -> LaneSet {
        let slabs = Slabs::<V>::new(&self.plan.closures, cast_slice_mut(&mut self.closures));
        let tears: &mut [Lanes<V>] = cast_slice_mut(&mut self.tears);
        let mut empty = newton::dense(&slabs, cast_slice_mut(&mut self.matrix), tears).empty;
        for tear in tears.iter_mut() {
            *tear = tear.meet(Lanes::constant(Interval::UNIT));
            empty = empty | tear.is_empty();
        }
        let registers: &mut [Lanes<V>] = cast_slice_mut(&mut self.registers);
        for variable in self.plan.tears.iter().copied().chain(self.plan.links.iter().map(|link| link.variable)) {
            registers[variable] = registers[variable].meet(self.forms[variable].range(tears));
        }
        self.cost += (self.plan.links.len() * (2 + tears.len())) as u64;
        V::lanes(empty)
    }

    fn drop_links_of_forms(&mut self, row: usize, turn: usize) {
        for &column in &self.pattern.columns[self.pattern.rows[row].clone()] {
            if self.plan.last_reads.get(column) == Some(&turn) && self.forms[column].of_links.capacity() > 0 {
                self.spare.push(std::mem::take(&mut self.forms[column].of_links));
            }
        }
    }

    /// The variable that is to be split for the error of the slab that was substituted last: its own if it may have
    /// several branches, or else the tear that moves it most. Once no tear can be split, a link takes their place.
    fn culprit(&self, turn: Turn, lane: usize, eps: f64) -> Option<usize> {
        let sum = &self.substituted.form;
        if let Turn::Link(link) = turn
            && !self.plan.links[link].is_explicit
            && self.substituted.radius.0[lane] > sum.size.0[lane]
        {
            return Some(self.plan.links[link].variable);
        }
        let heaviest = |variables: &mut dyn Iterator<Item = usize>, coefficients: &[Portable]| {
            let weighed = variables.zip(coefficients.iter().map(|coefficient| coefficient.0[lane].abs()));
            let open =
                weighed.filter(|&(variable, size)| size > 0.0 && self.registers[variable].get(lane).width() > eps);
            open.max_by(|a, b| a.1.total_cmp(&b.1)).map(|(variable, _)| variable)
        };
        let mut links = self.plan.links[sum.first_link..].iter().map(|link| link.variable);
        heaviest(&mut self.plan.tears.iter().copied(), &sum.of_tears)
            .or_else(|| {
                self.plan
                    .tears
                    .iter()
                    .copied()
                    .find(|&tear| self.registers[tear].get(lane).width() > eps)
                    .filter(|_| self.plan.tears.len() == 1)
            })
            .or_else(|| heaviest(&mut links, &sum.of_links))
    }
}
