//! What is known of the intervals in a model, beyond the enclosures that the graph holds.

use rustc_hash::FxHashMap;

use super::ends::{End, Ends};
use super::extent::Extent;
use crate::interval::{Arithmetic, Interval};
use crate::model::minibex::lowering::composite::Composites;
use crate::model::problem::{Graph, Id, Range};

/// What a key in `RangedValue::range` stands for.
#[derive(Clone, Copy)]
pub struct KeyedRange {
    pub range: Range,
    /// Whether it was computed, and not written as `[a, b]`.
    pub is_computed: bool,
}

/// Among an interval's ends, `None` is infinite.
#[derive(Default)]
pub struct IntervalTable {
    pub ranges: FxHashMap<Id, KeyedRange>,
    /// For the constant of each ball, its centre.
    pub centres: FxHashMap<Id, Id>,
    /// Whether `inf`, `mid` or `sup` has given a number that is no double.
    pub has_inexact_measure: bool,
    /// The constant that stands for each interval that is written.
    written: FxHashMap<Id, Ends<Option<Id>>>,
    latest_written: Option<Id>,
    /// Of the constants before `surveyed`, with every interval taken as a range.
    extents: FxHashMap<Id, Extent>,
    surveyed: Id,
    /// What `inf` and `sup` have given for a computed interval.
    computed_ends: FxHashMap<Id, Ends<Option<Id>>>,
}

impl IntervalTable {
    /// A new value that is not known.
    pub fn unknown(&mut self, graph: &mut Graph, outer: Interval, ends: Ends<Option<Id>>) -> Id {
        let id = graph.thick(outer);
        self.written.insert(id, ends);
        self.latest_written = Some(id);
        id
    }

    /// The ends that an interval was written with.
    pub fn written_ends(&self, id: Id) -> [Option<Id>; 2] {
        self.written.get(&id).map_or([None; 2], |ends| [ends.lower, ends.upper])
    }

    pub fn has_written_since(&self, start: Id) -> bool {
        self.latest_written >= Some(start)
    }

    /// Of the constants from `start` on. The intervals that are written among those are ranges, and all others are fixed values.
    pub fn extents_since(&self, graph: &Graph, composites: &Composites, start: Id) -> FxHashMap<Id, Extent> {
        let mut extents = FxHashMap::<Id, Extent>::default();
        for id in start..graph.size() as Id {
            let extent = match self.written.get(&id) {
                Some(ends) => Some(Extent::between(Ends::from_fn(|end| graph.value(ends[end]?)))),
                None => Extent::of(graph, id, composites, |operand| extents.get(&operand).copied()),
            };
            if let Some(extent) = extent {
                extents.insert(id, extent);
            }
        }
        extents
    }

    /// The ends of a constant, over all values of the intervals in it.
    pub fn ends(&mut self, graph: &mut Graph, composites: &Composites, id: Id) -> Ends<Option<Id>> {
        Ends::from_fn(|end| self.end(graph, composites, id, end))
    }

    fn end(&mut self, graph: &mut Graph, composites: &Composites, mut id: Id, end: End) -> Option<Id> {
        while let Some(ends) = self.written.get(&id) {
            id = ends[end]?;
        }
        if !graph.is_thick(id) {
            return Some(id);
        }
        if let Some(ends) = self.computed_ends.get(&id) {
            return ends[end];
        }
        let outer = graph.value(id)?;
        let extent = self.widest_extent(graph, composites, id).unwrap_or(Extent::point(outer));
        let enclosures = Ends {
            lower: Interval::span(outer, extent.members.lower.meet(outer)),
            upper: Interval::span(extent.members.upper.meet(outer), outer),
        };
        // An end that is known less well than to rounding must be searched like an interval constant.
        let mut constant = |enclosure| graph.enclosed(enclosure, Range::of_one(enclosure).is_blurred());
        let ends = Ends::from_fn(|end| (!extent.endless[end]).then(|| constant(enclosures[end])));
        self.computed_ends.insert(id, ends);
        ends[end]
    }

    /// With every interval taken as a range.
    fn widest_extent(&mut self, graph: &Graph, composites: &Composites, wanted: Id) -> Option<Extent> {
        for id in self.surveyed..=wanted {
            let known = |operand: Id| self.extents.get(&operand).copied();
            let extent = match self.written.get(&id) {
                Some(ends) => {
                    let outermost = |end: End| {
                        let bound = ends[end]?;
                        let extent = known(bound).or(graph.value(bound).map(Extent::point))?;
                        (!extent.endless[end]).then_some(extent.members[end])
                    };
                    Some(Extent::between(Ends::from_fn(outermost)))
                }
                None => Extent::of(graph, id, composites, known),
            };
            if let Some(extent) = extent {
                self.extents.insert(id, extent);
            }
        }
        self.surveyed = self.surveyed.max(wanted + 1);
        self.extents.get(&wanted).copied()
    }
}
