//! A function of one argument, taken whole: its range on an interval, and lines that lie below and above it there.
//!
//! The interval is cut into slices, on each of which the second derivative is enclosed. If that has one sign, the
//! function lies between its tangents and its chord. If not, each slice is near its own chord, and a line is moved
//! until it clears them all. A slice on which the function may not be smooth counts by its range alone.

use crate::contract::{Evaluator, cut};
use crate::interval::simd::LANES;
use crate::interval::{Arithmetic, Interval, LaneSet, Pack};
use crate::model::{Atom, Graph, Id, Range};
use crate::tape::{Expansion, Tape};

/// At an end where the function is not smooth, this share of the interval is a slice of its own.
const SLIVER: f64 = 1e-13;
/// Tangents keep this share of the interval away from such an end, where they would be too steep to be of use.
const CLEARANCE: f64 = 1e-7;
/// A slice that a line touches is cut up while it may sag by more than this share of the function's height above the line,
/// up to so many slices in all.
const LARGEST_SAG: f64 = 3e-4;
const MOST_SLICES: usize = 200;

/// Its rows are a function of one variable, and that function's first and second derivative.
pub fn compile(graph: &mut Graph, function: Id) -> Tape {
    let mut derivative = |node| graph.forward_gradient(node).get(&0).copied().unwrap_or(Graph::ZERO);
    let slope = derivative(function);
    let bend = derivative(slope);
    Tape::new(graph, 1, &[function, slope, bend].map(|node| Atom { node, range: Range::ANY }), Expansion::Simplified)
}

/// Which side of a function a line is on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Below,
    Above,
}

impl Side {
    pub const BOTH: [Self; 2] = [Self::Below, Self::Above];

    /// Turns what is above a function into what is below its negative, and back.
    pub fn signed<T: std::ops::Neg<Output = T>>(self, value: T) -> T {
        if self == Self::Below { value } else { -value }
    }
}

/// For some slope in `slope`, `slope * argument + offset` is on one side of the function.
#[derive(Clone, Copy)]
pub struct Line {
    pub slope: Interval,
    pub offset: f64,
}

#[derive(Clone, Copy)]
struct Slice {
    span: Interval,
    range: Interval,
    /// The second derivative, if the function has one throughout.
    bend: Option<Interval>,
    /// For each side, once it has been measured, if it has one.
    chords: Option<[Option<Chord>; 2]>,
}

/// A segment below the signed function on a slice.
#[derive(Clone, Copy)]
struct Chord {
    /// At the slice's two ends.
    heights: [f64; 2],
    /// By how much it has been lowered from the function's own chord.
    sag: f64,
}

impl Chord {
    /// The function differs from its chord by `-f''(t) (x - lo)(hi - x) / 2`, for some `t` between.
    fn new(side: Side, span: Interval, bend: Interval, ends: [Interval; 2]) -> Option<Self> {
        let width = Interval::point(span.hi) - Interval::point(span.lo);
        let sag = (Interval::new(0.0, side.signed(bend).hi.max(0.0)) * width.sqr() * Interval::point(0.125)).hi;
        let heights = ends.map(|end| (side.signed(end) - Interval::new(0.0, sag)).lo);
        heights.iter().all(|height| height.is_finite()).then_some(Self { heights, sag })
    }
}

/// A lower bound on `height - slope * at`, for every slope in the interval.
fn offset_at(height: f64, slope: Interval, at: f64) -> f64 {
    let steepest = if at > 0.0 { slope.hi } else { slope.lo };
    let rise = if steepest == 0.0 || at == 0.0 { 0.0 } else { steepest * at };
    if rise == f64::NEG_INFINITY && height.is_finite() {
        return height;
    }
    let offset = height - rise - 4.0 * f64::EPSILON * (height.abs() + rise.abs()) - f64::MIN_POSITIVE;
    if offset.is_nan() { f64::NEG_INFINITY } else { offset }
}

impl Slice {
    fn new(span: Interval, range: Interval, bend: Option<Interval>) -> Self {
        Self { span, range, bend, chords: None }
    }

    fn chord(&self, side: Side) -> Option<Chord> {
        self.chords?[side as usize]
    }

    /// The highest offset that is known to keep a line with that slope below the signed function.
    fn offset(&self, side: Side, slope: Interval) -> f64 {
        let below =
            |[first, last]: [f64; 2]| offset_at(first, slope, self.span.lo).min(offset_at(last, slope, self.span.hi));
        let level = below([side.signed(self.range).lo; 2]);
        self.chord(side).map_or(level, |chord| level.max(below(chord.heights)))
    }

    /// The ends of a segment below the signed function.
    fn corners(&self, side: Side) -> [[f64; 2]; 2] {
        let level = side.signed(self.range).lo;
        let heights = self.chord(side).map(|chord| chord.heights).filter(|[first, last]| first + last >= 2.0 * level);
        let [first, last] = heights.unwrap_or([level; 2]);
        [[self.span.lo, first], [self.span.hi, last]]
    }
}

/// A part of the line on which the function is smooth, and its second derivative has one sign.
#[derive(Clone, Copy)]
struct Arc {
    span: Interval,
    /// Its tangents are on this side.
    side: Side,
}

#[derive(Clone, Copy)]
struct Sample {
    at: f64,
    value: Interval,
    /// If the function is smooth there.
    slope: Option<Interval>,
}

/// One thread's view of a function, on one interval at a time.
pub struct Curve<'t> {
    values: Evaluator<'t>,
    span: Interval,
    /// All of the span but for slivers at its ends, if that is an arc.
    arc: Option<Arc>,
    /// They cover the span. An arc is one of them.
    slices: Vec<Slice>,
    /// The widest that has been seen.
    known: Option<Arc>,
    last: Option<Sample>,
    pub work: u64,
}

impl<'t> Curve<'t> {
    /// For a tape from `compile`.
    pub fn new(tape: &'t Tape) -> Self {
        Self {
            values: Evaluator::new(tape),
            span: Interval::EMPTY,
            arc: None,
            slices: Vec::new(),
            known: None,
            last: None,
            work: 0,
        }
    }

    /// Turns to that interval, and returns the range of the function where it is defined there.
    pub fn survey(&mut self, span: Interval) -> Interval {
        if span != self.span {
            self.span = span;
            match self.known.filter(|known| span.within(known.span)) {
                Some(known) => self.take_as_arc(Arc { span, ..known }),
                None => self.slice(),
            }
            self.measure_ends();
        }
        let least = |side: Side| {
            let of_slice = |slice: &Slice| slice.offset(side, Interval::ZERO).max(side.signed(slice.range).lo);
            self.slices.iter().map(of_slice).fold(f64::INFINITY, f64::min)
        };
        Interval::new(least(Side::Below), -least(Side::Above))
    }

    /// About the function's value. It is not finite where the function may be undefined.
    pub fn value(&mut self, at: f64) -> f64 {
        let value = self.sample(at).value;
        if value.is_bounded() && !value.is_empty() { value.mid() } else { f64::NAN }
    }

    fn sample(&mut self, at: f64) -> Sample {
        if let Some(last) = self.last.filter(|last| last.at == at) {
            return last;
        }
        let is_smooth = at.is_finite() && self.run(Pack::point(at)).any();
        let [value, slope] =
            [0, 1].map(|row| if at.is_finite() { self.values.row(row).get(0) } else { Interval::ENTIRE });
        *self.last.insert(Sample { at, value, slope: is_smooth.then_some(slope) })
    }

    /// Whether the function's tangents are on that side, so that each point has a line of its own.
    pub fn has_tangents(&self, side: Side) -> bool {
        self.arc.is_some_and(|arc| arc.side == side)
    }

    /// After `survey`: a line on that side of the function throughout the interval, as near to it as may be at `at`.
    pub fn line(&mut self, side: Side, at: f64) -> Option<Line> {
        let Line { slope, offset } = match self.arc {
            Some(arc) if arc.side == side => self.tangent(arc, at)?,
            _ => {
                let mut slope = Interval::point(self.slope_of_hull(side, at)?);
                while self.refine_where_touched(side, slope) {
                    slope = Interval::point(self.slope_of_hull(side, at)?);
                }
                Line { slope, offset: self.offset(side, slope, |_| true) }
            }
        };
        (slope.is_bounded() && offset.is_finite())
            .then_some(Line { slope: side.signed(slope), offset: side.signed(offset) })
    }

    /// Cuts up the slices that hold a line with that slope far from the function. False if there is none, or no room.
    fn refine_where_touched(&mut self, side: Side, slope: Interval) -> bool {
        if self.arc.is_some() || self.slices.len() + 2 * LANES > MOST_SLICES {
            return false;
        }
        let range = self.slices.iter().fold(Interval::EMPTY, |range, slice| range.hull(slice.range));
        let tolerance = LARGEST_SAG * (range - slope * self.span).width();
        let offset = self.offset(side, slope, |_| true);
        let is_coarse = |slice: &Slice| {
            slice.chord(side).is_some_and(|chord| chord.sag > tolerance)
                && slice.offset(side, slope) <= offset + tolerance
        };
        let coarse: Vec<usize> =
            (0..self.slices.len()).filter(|&place| is_coarse(&self.slices[place])).take(2).collect();
        for &place in coarse.iter().rev() {
            let parts = self.slices_of(self.slices[place].span);
            self.slices.splice(place..=place, parts);
        }
        self.measure_ends();
        !coarse.is_empty()
    }

    /// Below the signed function.
    fn tangent(&mut self, arc: Arc, at: f64) -> Option<Line> {
        let clearance = CLEARANCE * arc.span.width().min(1.0);
        let lo = arc.span.lo + if arc.span.lo > self.span.lo { clearance } else { 0.0 };
        let hi = arc.span.hi - if arc.span.hi < self.span.hi { clearance } else { 0.0 };
        let at = Interval::point(at.max(lo).min(hi));
        let sample = self.sample(at.lo);
        let slope = arc.side.signed(sample.slope.filter(|_| at.within(arc.span))?);
        let value = arc.side.signed(sample.value);
        let on_slivers = self.offset(arc.side, slope, |slice| slice.span != arc.span);
        Some(Line { slope, offset: (value - slope * at).lo.min(on_slivers) })
    }

    fn offset(&self, side: Side, slope: Interval, counts: impl Fn(&Slice) -> bool) -> f64 {
        let slices = self.slices.iter().filter(|slice| counts(slice));
        slices.fold(f64::INFINITY, |least, slice| least.min(slice.offset(side, slope)))
    }

    /// That of the lower convex hull of the slices' corners, at the point.
    fn slope_of_hull(&self, side: Side, at: f64) -> Option<f64> {
        let corners = self.slices.iter().flat_map(|slice| slice.corners(side));
        let mut hull: Vec<[f64; 2]> = Vec::with_capacity(2 * self.slices.len());
        for [x, y] in corners.filter(|[x, y]| x.is_finite() && y.is_finite()) {
            while let [.., [x0, y0], [x1, y1]] = hull[..]
                && (y1 - y0) * (x - x0) >= (y - y0) * (x1 - x0)
            {
                hull.pop();
            }
            hull.push([x, y]);
        }
        // An edge that is nearly upright says next to nothing.
        let shortest = 1e3 * SLIVER * (hull.last()?[0] - hull[0][0]);
        let mut edges = hull.windows(2).filter(|edge| edge[1][0] - edge[0][0] > shortest);
        let edge = edges.clone().find(|edge| at <= edge[1][0]).or(edges.next_back())?;
        Some((edge[1][1] - edge[0][1]) / (edge[1][0] - edge[0][0])).filter(|slope| slope.is_finite())
    }

    /// Returns the lanes in which the function has two continuous derivatives.
    fn run(&mut self, arguments: Pack) -> LaneSet {
        self.work += 2 + self.values.tape.cost / 2;
        self.values.run(&[arguments]).lipschitz
    }

    fn take_as_arc(&mut self, arc: Arc) {
        self.run(Pack::constant(arc.span));
        let bend = Some(arc.side.signed(Interval::new(0.0, f64::INFINITY)));
        self.slices = vec![Slice::new(arc.span, self.values.row(0).get(0), bend)];
        self.arc = Some(arc);
    }

    fn slice(&mut self) {
        self.slices = self.slices_of(self.span);
        let [is_first_rough, is_last_rough] = [0, LANES - 1].map(|lane| self.slices[lane].bend.is_none());
        let sliver = |is_rough: bool, end: f64| {
            let width = SLIVER * self.span.width().min(1.0) + 8.0 * f64::EPSILON * end.abs();
            if is_rough && end.is_finite() { width } else { 0.0 }
        };
        let Interval { lo, hi } = self.span;
        let mut core = Interval::new(lo + sliver(is_first_rough, lo), hi - sliver(is_last_rough, hi));
        // Next to the largest double, an end may have overflowed.
        if core.is_empty() || core.lo == f64::INFINITY || core.hi == f64::NEG_INFINITY {
            core = self.span;
        } else if core != self.span {
            self.slices = self.slices_of(core);
        }

        let has_sign =
            |side: Side| self.slices.iter().all(|slice| slice.bend.is_some_and(|bend| side.signed(bend).lo >= 0.0));
        self.arc = Side::BOTH.into_iter().find(|&side| has_sign(side)).map(|side| Arc { span: core, side });
        if let Some(arc) = self.arc {
            let range = self.slices.iter().fold(Interval::EMPTY, |range, slice| range.hull(slice.range));
            let bend = Some(arc.side.signed(Interval::new(0.0, f64::INFINITY)));
            self.slices = vec![Slice::new(core, range, bend)];
            if self.known.is_none_or(|known| known.span.width() < core.width()) {
                self.known = Some(arc);
            }
        }
        if core.lo > lo {
            let first = self.rough_slice(Interval::new(lo, core.lo));
            self.slices.insert(0, first);
        }
        if core.hi < hi {
            let last = self.rough_slice(Interval::new(core.hi, hi));
            self.slices.push(last);
        }
    }

    fn slices_of(&mut self, span: Interval) -> Vec<Slice> {
        let spans = cut::slices(span);
        let smooth = self.run(spans);
        let slice = |lane| {
            let bend = Some(self.values.row(2).get(lane)).filter(|bend| smooth.contains(lane) && !bend.is_empty());
            Slice::new(spans.get(lane), self.range_in(lane), bend)
        };
        (0..LANES).map(slice).collect()
    }

    fn rough_slice(&mut self, span: Interval) -> Slice {
        self.run(Pack::constant(span));
        Slice::new(span, self.range_in(0), None)
    }

    /// Where a step is defined nowhere, what follows it means nothing, and any range will do.
    fn range_in(&self, lane: usize) -> Interval {
        let range = self.values.row(0).get(lane);
        if range.lo <= range.hi && range.lo < f64::INFINITY && range.hi > f64::NEG_INFINITY {
            range
        } else {
            Interval::ENTIRE
        }
    }

    fn measure_ends(&mut self) {
        let mut slices = std::mem::take(&mut self.slices);
        let mut smooth: Vec<&mut Slice> = slices
            .iter_mut()
            .filter(|own| own.chords.is_none() && own.bend.is_some() && own.span.is_bounded())
            .collect();
        for group in smooth.chunks_mut(LANES / 2) {
            let mut points = Pack::point(group[0].span.lo);
            for (place, slice) in group.iter().enumerate() {
                points.set(2 * place, Interval::point(slice.span.lo));
                points.set(2 * place + 1, Interval::point(slice.span.hi));
            }
            self.run(points);
            for (place, slice) in group.iter_mut().enumerate() {
                let [ends, slopes] = [0, 1].map(|row| [0, 1].map(|end| self.values.row(row).get(2 * place + end)));
                let are_finite = ends.iter().all(|end| end.is_bounded() && !end.is_empty());
                let chord = |side| Chord::new(side, slice.span, slice.bend.filter(|_| are_finite)?, ends);
                slice.chords = Some(Side::BOTH.map(chord));
                // If the slope changes one way only, and has one sign at both ends, the function is monotone.
                let is_bent_one_way = slice.bend.is_some_and(|bend| bend.lo >= 0.0 || bend.hi <= 0.0);
                if is_bent_one_way && slopes[0].hull(slopes[1]).nonzero() && are_finite {
                    slice.range = ends[0].hull(ends[1]);
                }
            }
        }
        self.slices = slices;
    }
}
