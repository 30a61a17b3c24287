//! HC4 propagation over a queue of blocks, and the shaving of one variable, which is built on it.

use std::collections::VecDeque;

use bytemuck::cast_slice_mut;

use super::revise::revise;
use crate::budget;
use crate::contract::splitting::cut;
use crate::interval::simd::{LANES, Portable, Vector, dispatch};
use crate::interval::{Arithmetic, Bounds, Interval, LaneSet, Lanes, Op, Pack};
use crate::tape::{Step, Tape};

const UNDERFLOW: f64 = 1e-290;
const MAGNIFIED_UNDERFLOW: f64 = 1e-20;

/// In multiplications: some milliseconds.
const COST_PER_GLANCE: u64 = 1 << 18;

pub struct Propagator<'t> {
    tape: &'t Tape,
    /// The variables, then every step's range at the solutions in the box.
    pub registers: Vec<Pack>,
    before: Vec<Pack>,
    sums: Vec<Pack>,
    /// For each slot, the width below which its neighbours are revised again.
    alarms: Vec<Portable>,
    queue: VecDeque<u32>,
    queued: Vec<bool>,
    /// The slots that may differ between lanes, while one box is being shaved.
    touched: Vec<usize>,
    is_touched: Vec<bool>,
    /// Of that box's sides.
    widths: Vec<f64>,
    /// Work done so far, in multiplications of lanes.
    pub cost: u64,
    ratio: f64,
    passes: u64,
}

impl<'t> Propagator<'t> {
    pub fn new(tape: &'t Tape, ratio: f64, passes: u64) -> Self {
        let count = tape.registers();
        Self {
            tape,
            registers: budget::filled(Pack::default(), count),
            before: budget::filled(Pack::default(), count),
            sums: budget::filled(Pack::default(), 2 * tape.longest_sum),
            alarms: budget::filled(Portable::default(), count),
            queue: VecDeque::new(),
            queued: vec![false; tape.blocks.len()],
            touched: Vec::new(),
            is_touched: vec![false; count],
            widths: vec![0.0; tape.variables],
            cost: 0,
            ratio,
            passes,
        }
    }

    /// Narrows the boxes in the lanes of `alive`, and returns those that may hold a solution.
    pub fn contract(&mut self, sides: &mut [Pack], alive: LaneSet) -> LaneSet {
        let n = self.tape.variables;
        self.registers[..n].copy_from_slice(sides);
        let alive = self.start(alive);
        sides.copy_from_slice(&self.registers[..n]);
        alive
    }

    /// The natural inclusion function alone: fills the registers, and narrows no variable.
    pub fn test(&mut self, sides: &[Pack], alive: LaneSet) -> LaneSet {
        let tape = self.tape;
        self.registers[..tape.variables].copy_from_slice(sides);
        self.cost += tape.cost / 2;
        dispatch!(V => {
            let registers: &mut [Lanes<V>] = cast_slice_mut(&mut self.registers);
            tape.evaluate(registers);
            for block in &tape.blocks {
                let range = block.range.map_or(Interval::ENTIRE, |range| range.outer);
                registers[block.root()] = registers[block.root()].meet(Lanes::constant(range));
            }
            let mut alive = alive;
            for register in registers {
                alive &= !V::lanes(register.is_empty());
            }
            alive
        })
    }

    /// Propagates from the variables' registers, with nothing known of the shared subterms.
    fn start(&mut self, alive: LaneSet) -> LaneSet {
        for (index, block) in self.tape.blocks.iter().enumerate() {
            self.registers[block.root()] = Pack::constant(Interval::ENTIRE);
            self.alarms[block.root()] = Portable([f64::INFINITY; LANES]);
            self.queued[index] = true;
        }
        self.queue.clear();
        self.queue.extend(0..self.tape.blocks.len() as u32);
        for slot in 0..self.tape.variables {
            self.reset_alarm(slot);
        }
        self.run(alive)
    }

    #[inline(always)]
    fn reset_alarm(&mut self, slot: usize) {
        self.alarms[slot] = self.registers[slot].extent() * Portable([self.ratio; LANES]);
    }

    #[inline(never)]
    fn run(&mut self, alive: LaneSet) -> LaneSet {
        dispatch!(V => self.run_in::<V>(alive))
    }

    #[inline(always)]
    fn run_in<V: Vector>(&mut self, mut alive: LaneSet) -> LaneSet {
        let tape = self.tape;
        let registers: &mut [Lanes<V>] = cast_slice_mut(&mut self.registers);
        let (before, sums) = (cast_slice_mut(&mut self.before), cast_slice_mut(&mut self.sums));
        let alarms: &mut [V] = cast_slice_mut(&mut self.alarms);
        let limit = self.cost + self.passes * tape.cost;
        let mut next_glance = limit.min(self.cost + COST_PER_GLANCE);
        budget::glance();
        while let Some(index) = self.queue.pop_front() {
            let block = &tape.blocks[index as usize];
            self.queued[index as usize] = false;
            if alive == LaneSet::NONE || self.cost > next_glance {
                if alive == LaneSet::NONE || self.cost > limit {
                    continue;
                }
                next_glance = limit.min(self.cost + COST_PER_GLANCE);
                budget::glance();
            }
            self.cost += u64::from(block.cost);
            alive &= !V::lanes(revise(tape, block, registers, before, sums));
            let root = block.root();
            for &slot in block.inputs.iter().chain(block.range.is_none().then_some(&root)) {
                if !std::mem::replace(&mut self.is_touched[slot], true) {
                    self.touched.push(slot);
                }
                let extent = registers[slot].extent();
                if V::lanes(extent.lt(alarms[slot])) & alive == LaneSet::NONE {
                    continue;
                }
                alarms[slot] = extent * V::splat(self.ratio);
                for &neighbour in &tape.neighbours[slot] {
                    if (neighbour != index || block.repeats)
                        && !std::mem::replace(&mut self.queued[neighbour as usize], true)
                    {
                        self.queue.push_back(neighbour);
                    }
                }
            }
        }
        alive
    }

    /// Puts one box in every lane, ready for `shave`. False if it holds no solution.
    pub fn load(&mut self, sides: &[Interval]) -> bool {
        for (register, side) in self.registers.iter_mut().zip(sides) {
            *register = Pack::constant(*side);
        }
        let alive = self.start(LaneSet::ALL);
        self.touched.drain(..).for_each(|slot| self.is_touched[slot] = false);
        self.widths
            .iter_mut()
            .zip(&self.registers)
            .for_each(|(width, side)| *width = side.get(0).width().clamp(0.0, 1e100));
        alive != LaneSet::NONE
    }

    /// After `contract`: the lanes in which that row's range, when last computed, was no more than
    /// what is left of an underflow, or of a product with an exponential that has underflowed.
    pub fn vanishes(&self, row: usize) -> LaneSet {
        let within = |register: usize, size: f64| self.before[register].within(Pack::between(-size, size)).lanes();
        let (tape, root) = (self.tape, self.tape.row(row).root());
        let tiny = within(root, MAGNIFIED_UNDERFLOW);
        if tiny == LaneSet::NONE {
            return LaneSet::NONE;
        }
        let exponentials =
            (tape.variables..root).filter(|&register| matches!(tape.step(register), Step::Apply(Op::Exp, _)));
        tiny & exponentials.chain([root]).fold(LaneSet::NONE, |lanes, register| lanes | within(register, UNDERFLOW))
    }

    pub fn side(&self, variable: usize) -> Interval {
        self.registers[variable].get(0)
    }

    /// Constructive interval disjunction (Trombettoni and Chabert 2007) on the loaded box: each
    /// lane propagates one slice of `variable`, and every slot becomes the hull of the lanes that
    /// survive. The slices cover the side, so no solution is lost.
    /// Returns the share of the volume that is left, or `None` if no slice survives.
    pub fn shave(&mut self, variable: usize, eps: f64) -> Option<f64> {
        let cuts = cut::slices(self.side(variable));
        for lane in 0..LANES {
            self.registers[variable].set(lane, Interval::new(cuts[lane], cuts[lane + 1]));
        }
        self.reset_alarm(variable);
        self.touched.push(variable);
        self.is_touched[variable] = true;
        for &neighbour in &self.tape.neighbours[variable] {
            self.queued[neighbour as usize] = true;
            self.queue.push_back(neighbour);
        }
        let (alive, mut share) = (self.run(LaneSet::ALL), 1.0);
        while let Some(slot) = self.touched.pop() {
            let lanes = &self.registers[slot];
            self.registers[slot] =
                Pack::constant(alive.iter().fold(Interval::EMPTY, |hull, lane| hull.hull(lanes.get(lane))));
            self.is_touched[slot] = false;
            self.reset_alarm(slot);
            if let Some(width) = self.widths.get_mut(slot) {
                let now = self.registers[slot].get(0).width().clamp(0.0, 1e100);
                share *= now.max(eps) / std::mem::replace(width, now).max(eps);
            }
        }
        (alive != LaneSet::NONE).then_some(share)
    }
}
