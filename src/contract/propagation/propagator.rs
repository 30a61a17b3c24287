//! HC4 propagation over a queue of blocks, and the shaving of one variable, which is built on it.

use std::collections::VecDeque;

use bytemuck::cast_slice_mut;

use super::revise::revise;
use super::saturation::saturated_equations;
use crate::budget;
use crate::contract::splitting::cut;
use crate::interval::simd::{LANES, Portable, Vector, dispatch};
use crate::interval::{Arithmetic, Bounds, Interval, LaneSet, Lanes, Pack};
use crate::tape::Tape;

/// In multiplications: some milliseconds.
const COST_PER_GLANCE: u64 = 1 << 18;
/// In a volume, no side counts as wider than this.
const WIDEST: f64 = 1e100;

/// The blocks that are to be revised, each once.
struct Queue {
    blocks: VecDeque<u32>,
    is_queued: Vec<bool>,
}

impl Queue {
    fn fill(&mut self) {
        self.is_queued.fill(true);
        self.blocks.clear();
        self.blocks.extend(0..self.is_queued.len() as u32);
    }

    #[inline(always)]
    fn push(&mut self, block: u32) {
        if !std::mem::replace(&mut self.is_queued[block as usize], true) {
            self.blocks.push_back(block);
        }
    }

    #[inline(always)]
    fn pop(&mut self) -> Option<u32> {
        let block = self.blocks.pop_front()?;
        self.is_queued[block as usize] = false;
        Some(block)
    }
}

/// A set of slots.
struct Slots {
    members: Vec<usize>,
    is_member: Vec<bool>,
}

impl Slots {
    #[inline(always)]
    fn insert(&mut self, slot: usize) {
        if !std::mem::replace(&mut self.is_member[slot], true) {
            self.members.push(slot);
        }
    }

    /// Removes the newest.
    fn pop(&mut self) -> Option<usize> {
        let slot = self.members.pop()?;
        self.is_member[slot] = false;
        Some(slot)
    }

    fn clear(&mut self) {
        for slot in self.members.drain(..) {
            self.is_member[slot] = false;
        }
    }
}

pub struct Propagator<'t> {
    tape: &'t Tape,
    /// The variables, then every step's range at the solutions in the box.
    pub registers: Vec<Pack>,
    /// Scratch for `revise`, which leaves in the first each step's range from the forward pass.
    before: Vec<Pack>,
    sums: Vec<Pack>,
    /// For each slot, the width below which its neighbours are revised again.
    alarms: Vec<Portable>,
    queue: Queue,
    /// The slots that may differ between lanes, while one box is being shaved.
    touched: Slots,
    /// Of that box's sides.
    widths: Vec<f64>,
    /// Work done so far, in multiplications of lanes.
    pub cost: u64,
    ratio: f64,
    passes: u64,
}

impl<'t> Propagator<'t> {
    /// Propagation goes on while a width falls to `ratio` of what it was, for the work of so many `passes` at most.
    pub fn new(tape: &'t Tape, ratio: f64, passes: u64) -> Self {
        let count = tape.registers();
        Self {
            tape,
            registers: budget::filled(Pack::default(), count),
            before: budget::filled(Pack::default(), count),
            sums: budget::filled(Pack::default(), 2 * tape.longest_sum),
            alarms: budget::filled(Portable::default(), count),
            queue: Queue { blocks: VecDeque::new(), is_queued: vec![false; tape.blocks.len()] },
            touched: Slots { members: Vec::new(), is_member: vec![false; count] },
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
                alive -= V::lanes(register.is_empty());
            }
            alive
        })
    }

    /// Propagates from the variables' registers, with nothing known of the shared subterms.
    fn start(&mut self, alive: LaneSet) -> LaneSet {
        for block in &self.tape.blocks {
            self.registers[block.root()] = Pack::constant(Interval::ENTIRE);
            self.alarms[block.root()] = Portable([f64::INFINITY; LANES]);
        }
        self.queue.fill();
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
        let before = cast_slice_mut(&mut self.before);
        let sums = cast_slice_mut(&mut self.sums);
        let alarms: &mut [V] = cast_slice_mut(&mut self.alarms);
        let limit = self.cost + self.passes * tape.cost;
        let mut next_glance = limit.min(self.cost + COST_PER_GLANCE);
        budget::glance();
        while let Some(index) = self.queue.pop() {
            let block = &tape.blocks[index as usize];
            if alive.is_empty() || self.cost > next_glance {
                // Once the work has ended, the queue is only emptied.
                if alive.is_empty() || self.cost > limit {
                    continue;
                }
                next_glance = limit.min(self.cost + COST_PER_GLANCE);
                budget::glance();
            }
            self.cost += u64::from(block.cost);
            alive -= V::lanes(revise(tape, block, registers, before, sums));
            let root = block.root();
            let shared_root = block.range.is_none().then_some(&root);
            for &slot in block.inputs.iter().chain(shared_root) {
                self.touched.insert(slot);
                let extent = registers[slot].extent();
                if (V::lanes(extent.lt(alarms[slot])) & alive).is_empty() {
                    continue;
                }
                alarms[slot] = extent * V::splat(self.ratio);
                for &neighbour in &tape.neighbours[slot] {
                    if neighbour != index || block.repeats {
                        self.queue.push(neighbour);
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
        self.touched.clear();
        for (width, side) in self.widths.iter_mut().zip(&self.registers) {
            *width = side.get(0).width().clamp(0.0, WIDEST);
        }
        alive.any()
    }

    /// After `contract`: how many equations were lost to underflow or overflow in each lane, when last computed.
    pub fn saturated_equations(&self) -> [usize; LANES] {
        saturated_equations(self.tape, &self.before)
    }

    /// Of the loaded box.
    pub fn side(&self, variable: usize) -> Interval {
        self.registers[variable].get(0)
    }

    /// Constructive interval disjunction (Trombettoni and Chabert 2007) on the loaded box: each
    /// lane propagates one slice of `variable`, and every slot becomes the hull of the lanes that
    /// survive. The slices cover the side, so no solution is lost.
    /// Returns the share of the volume that is left, or `None` if no slice survives.
    pub fn shave(&mut self, variable: usize, eps: f64) -> Option<f64> {
        self.registers[variable] = cut::slices(self.side(variable));
        self.reset_alarm(variable);
        self.touched.insert(variable);
        for &neighbour in &self.tape.neighbours[variable] {
            self.queue.push(neighbour);
        }
        let alive = self.run(LaneSet::ALL);
        let mut share = 1.0;
        while let Some(slot) = self.touched.pop() {
            let slices = &self.registers[slot];
            let hull = alive.iter().fold(Interval::EMPTY, |hull, lane| hull.hull(slices.get(lane)));
            self.registers[slot] = Pack::constant(hull);
            self.reset_alarm(slot);
            if let Some(width) = self.widths.get_mut(slot) {
                let now = self.registers[slot].get(0).width().clamp(0.0, WIDEST);
                share *= now.max(eps) / width.max(eps);
                *width = now;
            }
        }
        alive.any().then_some(share)
    }
}
