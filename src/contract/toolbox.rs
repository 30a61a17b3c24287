//! Applies the tools to a batch of boxes, and says where to split what is left.

use std::time::Instant;

use bytemuck::{cast, cast_slice, cast_slice_mut};

use super::cut;
use super::gauge::Gauge;
use super::polytope::Polytope;
use super::propagate::Propagator;
use super::smear::smear;
use super::system::{Linearisation, Stopped, System};
use super::tools::{Bisection, Counters, Tool};
use crate::interval::simd::{LANES, Portable, Vector, dispatch, each};
use crate::interval::{Arithmetic, Bounds, Interval, Lanes, Pack, Real};
use crate::knob;

#[derive(Clone, Debug)]
pub struct Policy {
    pub tools: Option<Vec<Tool>>,
    pub bisection: Option<Bisection>,
    pub eps: f64,
    pub timed: bool,
}

/// What became of a batch, as sets of lanes.
#[derive(Clone, Copy, Default)]
pub struct Narrowed {
    pub alive: u8,
    /// Shrunk so much that another round is better than a split.
    pub again: u8,
    /// A Newton step is converging, or the box is tiny: a proof may succeed.
    pub ripe: u8,
}

pub struct Toolbox<'s> {
    system: &'s System,
    policy: &'s Policy,
    pub propagator: Propagator<'s>,
    shaver: Propagator<'s>,
    pub linear: Option<Linearisation<'s>>,
    pub polytope: Polytope,
    /// Each side's width when last measured, and when the blame was shared out.
    widths: Vec<Portable>,
    blamed_widths: Vec<Portable>,
    blame: Vec<Portable>,
    one_box: Vec<Interval>,
    order: Vec<usize>,
    pub counters: Counters,
}

impl<'s> Toolbox<'s> {
    pub fn new(system: &'s System, policy: &'s Policy) -> Self {
        let (tape, numbers) = (&system.tape, |count| vec![Portable::default(); count]);
        Self {
            system,
            policy,
            propagator: Propagator::new(tape, knob!("RATIO", 0.8), knob!("PASSES", 4.0) as u64),
            shaver: Propagator::new(tape, knob!("SRATIO", 0.9), knob!("SPASSES", 6.0) as u64),
            linear: Linearisation::new(system),
            polytope: Polytope::default(),
            widths: numbers(tape.variables),
            blamed_widths: numbers(tape.variables),
            blame: numbers(tape.registers()),
            one_box: Vec::new(),
            order: (0..tape.variables).collect(),
            counters: Counters::default(),
        }
    }

    fn has(&self, tool: Tool) -> bool {
        self.policy.tools.as_ref().is_none_or(|tools| tools.contains(&tool))
    }

    /// The share of each box's volume that is left since the last call. Widths below the accuracy
    /// and beyond `LIMIT` do not count, as in Just and Lang's thresholded volume.
    fn measure(&mut self, sides: &[Pack]) -> Portable {
        dispatch!(V => {
            let mut share = V::splat(1.0);
            for (side, width) in cast_slice::<_, Lanes<V>>(sides).iter().zip(cast_slice_mut::<_, V>(&mut self.widths)) {
                let now = side.extent().max(resolution(*side, self.policy.eps));
                share = (share * (now / *width)).max(V::splat(1e-100));
                *width = now;
            }
            cast(share)
        })
    }

    /// Runs `work`, which returns the lanes that it leaves alive, and keeps the tool's accounts.
    fn apply(
        &mut self,
        tool: Tool,
        lanes: u8,
        sides: &mut [Pack],
        state: &mut (u8, Portable),
        work: impl FnOnce(&mut Self, &mut [Pack], u8) -> u8,
    ) {
        let lanes = lanes & state.0;
        if lanes == 0 {
            return;
        }
        let start = self.policy.timed.then(Instant::now);
        let discarded = lanes & !work(self, sides, lanes);
        let share = self.measure(sides);
        *state = (state.0 & !discarded, state.1 * share);
        let tally = &mut self.counters.tools[tool as usize];
        tally.calls += u64::from(lanes.count_ones());
        tally.discards += u64::from(discarded.count_ones());
        tally.contractions +=
            u64::from((lanes & state.0 & Portable::bits(share.lt(Portable::splat(0.9)))).count_ones());
        tally.seconds += start.map_or(0.0, |start| start.elapsed().as_secs_f64());
    }

    /// Narrows one lane at a time.
    fn each_box(
        &mut self,
        sides: &mut [Pack],
        lanes: u8,
        mut work: impl FnMut(&mut Self, usize, &mut [Interval]) -> bool,
    ) -> u8 {
        let (mut one, mut alive) = (std::mem::take(&mut self.one_box), 0);
        for lane in each(lanes) {
            one.clear();
            one.extend(sides.iter().map(|side| side.get(lane)));
            if work(self, lane, &mut one) {
                alive |= 1 << lane;
                sides.iter_mut().zip(&one).for_each(|(side, &narrowed)| side.set(lane, narrowed));
            }
        }
        self.one_box = one;
        alive
    }

    pub fn contract(
        &mut self,
        sides: &mut [Pack],
        alive: u8,
        _gauges: &mut [Gauge; LANES],
        stopped: Stopped<'_>,
    ) -> Narrowed {
        let (tape, whole) = (&self.system.tape, Portable::splat(1.0));
        let mut state = (alive, whole);
        self.measure(sides);
        if self.has(Tool::Hc4) {
            self.apply(Tool::Hc4, alive, sides, &mut state, |own, sides, lanes| own.propagator.contract(sides, lanes));
        } else {
            state.0 = self.propagator.test(sides, alive);
        }
        if state.0 == 0 {
            return Narrowed::default();
        }
        let propagated = std::mem::replace(&mut state.1, whole);
        self.blamed_widths.copy_from_slice(&self.widths);
        

        let mut relaxed = false;
        if self.has(Tool::Affine) && tape.equations > 0 {
            self.apply(Tool::Affine, alive, sides, &mut state, |own, sides, lanes| {
                let lanes = own.relax(lanes, &mut relaxed);
                let Some(linear) = &mut own.linear else { return lanes };
                own.counters.preconditioners += u64::from(lanes.count_ones());
                let empty = linear.solve(lanes, stopped).empty;
                narrow(sides, &linear.images, lanes & !empty)
            });
        }
        match &mut self.linear { Some(linear) if relaxed => linear.blame(&mut self.blame), _ => self.blame.fill(Portable::default()) }
dispatch!(V => smear::<Lanes<V>>(tape, cast_slice(&self.propagator.registers), cast_slice_mut(&mut self.blame)));let ripe = self.converging(sides);
        let slow = |state: &(u8, Portable)| Portable::bits(Portable::splat(knob!("SKIP", 0.1)).lt(state.1)) & !ripe;
        if self.has(Tool::Simplex) && self.system.pattern.as_ref().is_some_and(Polytope::fits) {
            self.apply(Tool::Simplex, slow(&state), sides, &mut state, |own, sides, lanes| {
                let lanes = own.relax(lanes, &mut relaxed) & lanes;
                own.each_box(sides, lanes, |own, lane, one| {
                    own.linear
                        .as_mut()
                        .is_none_or(|linear| own.polytope.contract(&linear.slabs(), lane, one, false, stopped))
                })
            });
        }
        if self.has(Tool::Shave) {
            self.apply(Tool::Shave, slow(&state), sides, &mut state, |own, sides, lanes| {
                own.each_box(sides, lanes, |own, lane, one| own.shave(lane, one, stopped))
            });
        }
        let shrunk =
            state.1.lt(Portable::splat(knob!("AGAIN", 0.3))) | propagated.lt(Portable::splat(knob!("HAGAIN", 1e-3)));
        Narrowed { alive: state.0, again: Portable::bits(shrunk), ripe: ripe | self.converging(sides) }
    }

    /// Builds the affine relaxation, once in a round. Returns the lanes that it leaves alive.
    fn relax(&mut self, lanes: u8, done: &mut bool) -> u8 {
        match &mut self.linear {
            Some(linear) if !std::mem::replace(done, true) => {
                self.counters.gradients += u64::from(lanes.count_ones());
                lanes & !linear.relax(&self.propagator.registers)
            }
            _ => lanes,
        }
    }

    /// The lanes in which every side has shrunk fourfold since propagation, or is at the accuracy.
    fn converging(&self, sides: &[Pack]) -> u8 {
        dispatch!(V => {
            let mut lanes = u8::MAX;
            for (side, before) in cast_slice::<_, Lanes<V>>(sides).iter().zip(cast_slice::<_, V>(&self.blamed_widths)) {
                lanes &= V::bits(side.extent().le((*before * V::splat(knob!("RIPE", 0.1))).max(resolution(*side, self.policy.eps))));
            }
            lanes
        })
    }

    fn shave(&mut self, lane: usize, sides: &mut [Interval], stopped: Stopped<'_>) -> bool {
        if !self.shaver.load(sides) {
            return false;
        }
        let blame = &self.blame;
        if knob!("SORT", 1.0) > 0.0 {
            self.order.sort_by(|&a, &b| blame[b].0[lane].total_cmp(&blame[a].0[lane]));
        }
        let mut misses = 0.0;
        for &variable in &self.order {
            let before = self.shaver.side(variable).width();
            if before <= self.policy.eps || stopped() {
                continue;
            }
            if !self.shaver.shave(variable) {
                return false;
            }
            misses = if self.shaver.side(variable).width() < 0.9 * before { 0.0 } else { misses + 1.0 };
            if misses >= knob!("MISSES", 1e9) {
                break;
            }
        }
        sides.iter_mut().enumerate().for_each(|(j, side)| *side = self.shaver.side(j));
        true
    }

    /// After `contract`: the variable, among the first `count`, and the point at which to split the
    /// box in `lane`. `None` if no side is wider than `eps` and can be split.
    pub fn bisection(&self, sides: &[Pack], lane: usize, count: usize, eps: f64, widest: bool) -> Option<(usize, f64)> {
        let widest = self.policy.bisection.map_or(widest, |rule| rule == Bisection::Widest);
        let mut best = None;
        for (j, side) in sides[..count].iter().map(|side| side.get(lane)).enumerate() {
            if side.width() > eps && side.lo.next_up() < side.hi {
                let width = self.widths[j].0[lane];
                let score = if widest || !side.is_bounded() {
                    width
                } else {
                    (self.blame[j].0[lane] + knob!("B0", 1e-30)) * width / self.blamed_widths[j].0[lane] * (if knob!("BREL", 0.0) > 0.0 { width / side.magnitude().max(1.0) } else { width }).powf(knob!("BA", 0.0))
                };
                if best.is_none_or(|(_, most, _)| score > most) {
                    best = Some((j, score, side));
                }
            }
        }
        best.and_then(|(j, _, side)| Some((j, cut::bisection(side)?)))
    }
}

/// The width below which a side gains nothing by shrinking.
#[inline(always)]
fn resolution<V: Vector>(side: Lanes<V>, eps: f64) -> V {
    (side.magnitude().min(V::splat(V::LIMIT)) * V::splat(1e-11)).max(V::splat(eps.max(1e-100)))
}

/// Cuts the boxes in `lanes` to `images`. Returns those of them that are not empty.
pub fn narrow(sides: &mut [Pack], images: &[Pack], lanes: u8) -> u8 {
    dispatch!(V => {
        let (mut alive, chosen) = (lanes, V::mask(lanes));
        for (side, image) in cast_slice_mut::<_, Lanes<V>>(sides).iter_mut().zip(cast_slice::<_, Lanes<V>>(images)) {
            *side = Lanes::select(chosen, side.meet(*image), *side);
            alive &= !V::bits(side.is_empty());
        }
        alive
    })
}
