//! The rows that tie a nonlinear term's column to its arguments, on one box.

use std::sync::Arc;

use smallvec::{SmallVec, smallvec};

use super::curve::{Curve, Line, Side};
use super::model::{Lifted, Perspective, Term};
use crate::contract::Evaluator;
use crate::floats::local::value_of;
use crate::interval::{Arithmetic, Interval, Op, Pack, broadcast, rules};

/// A monomial's tangents keep this share of each argument's range away from zero.
const CLEARANCE: f64 = 1e-4;

/// One of a term's rows. It has a meaning on any box, so that a basis can pass from one box to the next.
#[derive(Clone, Debug)]
pub struct Facet {
    pub column: usize,
    side: Side,
    kind: Kind,
}

#[derive(Clone, Debug)]
enum Kind {
    /// Which of the two on that side, of a product or a kink.
    Plane { is_second: bool },
    /// The line beside the column's function that is nearest at that argument.
    Line { at: f64 },
    /// The tangent plane of a convex term, at those arguments.
    Tangent { at: Arc<[f64]> },
}

/// For some coefficients within those of the entries, the sum is in the range.
pub struct Row {
    pub entries: SmallVec<[(usize, Interval); 4]>,
    pub range: Interval,
}

impl Row {
    /// The column is on that side of the `offset` plus the multiples of others.
    fn bounding(column: usize, side: Side, others: &[(usize, Interval)], offset: Interval) -> Option<Self> {
        let mut entries: SmallVec<[(usize, Interval); 4]> = smallvec![(column, Interval::point(1.0))];
        for &(other, slope) in others {
            match entries.iter_mut().find(|(own, _)| *own == other) {
                Some((_, entry)) => *entry = *entry - slope,
                None => entries.push((other, -slope)),
            }
        }
        let range = side.signed(Interval::new(side.signed(offset).lo, f64::INFINITY));
        let is_finite = offset.is_bounded() && entries.iter().all(|(_, entry)| entry.is_bounded());
        is_finite.then_some(Self { entries, range })
    }
}

/// One thread's ranges of the columns, and its view of the curves.
pub struct Envelopes<'l> {
    lifted: &'l Lifted,
    pub ranges: Vec<Interval>,
    /// For each column that is a curve, or has a perspective.
    curves: Vec<Option<Curve<'l>>>,
    /// For each convex one that has needed a tangent.
    tangents: Vec<Option<Evaluator<'l>>>,
    work: u64,
}

impl<'l> Envelopes<'l> {
    pub fn new(lifted: &'l Lifted) -> Self {
        let curves = lifted.columns.iter().map(|column| match column.term {
            Term::Curve { function, .. } => Some(Curve::new(&lifted.functions[function])),
            _ => column.perspective.map(|perspective| Curve::new(&lifted.functions[perspective.function])),
        });
        Self {
            lifted,
            ranges: vec![Interval::ENTIRE; lifted.columns.len()],
            curves: curves.collect(),
            tangents: lifted.columns.iter().map(|_| None).collect(),
            work: 0,
        }
    }

    pub fn take_work(&mut self) -> u64 {
        self.curves.iter_mut().flatten().map(|curve| std::mem::take(&mut curve.work)).sum::<u64>()
            + std::mem::take(&mut self.work)
    }

    /// Narrows each term's range by those of its arguments. It must come before `row` whenever a range has grown. False
    /// if one is empty.
    pub fn survey(&mut self) -> bool {
        for (index, column) in self.lifted.columns.iter().enumerate() {
            let ranges = &self.ranges;
            let range = match (&column.term, &mut self.curves[index]) {
                (&Term::Curve { argument, .. }, Some(curve)) => curve.survey(ranges[argument]),
                (&Term::Product([x, y]), curve) => match column.perspective.zip(curve.as_mut()) {
                    Some((own, curve)) => {
                        (ranges[x] * ranges[y]).meet(ranges[own.bottom] * curve.survey(ranges[own.quotient]))
                    }
                    None => ranges[x] * ranges[y],
                },
                (&Term::Sum { row }, _) => {
                    let others = self.lifted.rows.get(row).iter().filter(|(other, _)| *other as usize != index);
                    others.fold(-self.lifted.ranges[row], |sum, &(other, weight)| sum + weight * ranges[other as usize])
                }
                _ => Interval::ENTIRE,
            };
            self.ranges[index] = self.ranges[index].meet(range);
            if self.ranges[index].is_empty() {
                return false;
            }
        }
        true
    }

    /// About the value of a column's term, where its arguments are as in the point.
    pub fn value(&mut self, column: usize, point: &[f64]) -> f64 {
        let at = |op, arguments: [usize; 3]| value_of(op, arguments.map(|argument| point[argument]));
        match (&self.lifted.columns[column].term, &mut self.curves[column]) {
            (&Term::Curve { argument, .. }, Some(curve)) => curve.value(point[argument]),
            (&Term::Product([x, y]), _) => point[x] * point[y],
            (&Term::Quotient([x, y]), _) => point[x] / point[y],
            (&Term::Kink(op, [x, y]), _) => at(op, [x, y, x]),
            (&Term::Other(op, arguments), _) => at(op, arguments),
            (&Term::Sum { row }, _) => {
                let others = self.lifted.rows.get(row).iter().filter(|(other, _)| *other as usize != column);
                others
                    .fold(-self.lifted.ranges[row].lo, |sum, &(other, weight)| sum + weight.lo * point[other as usize])
            }
            _ => point[column],
        }
    }

    /// Whether cuts alone can bring the column to its term's value, from that side.
    pub fn is_exact_from(&self, column: usize, side: Side) -> bool {
        match (&self.lifted.columns[column].term, &self.curves[column]) {
            (_, Some(curve)) => curve.has_tangents(side),
            (&Term::Kink(op, _), _) => (op == Op::Min) == (side == Side::Above),
            _ => false,
        }
    }

    /// The facets of a column's term that are most likely to cut the point off.
    pub fn nearest_facets(&mut self, column: usize, point: &[f64]) -> impl Iterator<Item = Facet> + use<> {
        let in_perspective =
            self.lifted.columns[column].perspective.zip(self.curves[column].as_mut()).map(|(own, curve)| {
                let at = point[own.top] / point[own.bottom];
                let at = if at.is_finite() { at } else { point[own.quotient] };
                let is_above = point[column] > point[own.bottom] * curve.value(at);
                Facet { column, side: if is_above { Side::Above } else { Side::Below }, kind: Kind::Line { at } }
            });
        let tangent = self.lifted.columns[column].convex.as_ref().map(|convex| {
            let at = convex.arguments.iter().map(|&argument| point[argument]).collect();
            Facet { column, side: convex.side, kind: Kind::Tangent { at } }
        });
        self.nearest_facet(column, point).into_iter().chain(in_perspective).chain(tangent)
    }

    /// The facets that touch a column's term at the point, and do so from the same side everywhere.
    pub fn tangents(&mut self, column: usize, point: &[f64]) -> Vec<Facet> {
        let mut facets: Vec<Facet> = self.nearest_facets(column, point).collect();
        let side = Side::BOTH.into_iter().find(|&side| self.is_exact_from(column, side));
        facets.retain_mut(|facet| match (&facet.kind, side) {
            (Kind::Tangent { .. }, _) => true,
            (Kind::Line { .. }, Some(side)) => {
                facet.side = side;
                true
            }
            _ => false,
        });
        facets
    }

    fn nearest_facet(&mut self, column: usize, point: &[f64]) -> Option<Facet> {
        let side_of = |value: f64, wanted: f64| if value < wanted { Side::Below } else { Side::Above };
        let plane = |side, is_second| Some(Facet { column, side, kind: Kind::Plane { is_second } });
        let of_product = |product: usize, [x, y]: [usize; 2], ranges: &[Interval]| {
            let side = side_of(point[product], point[x] * point[y]);
            let slack = |is_second| {
                let [a, b] = corner([ranges[x], ranges[y]], side, is_second);
                if a.is_finite() && b.is_finite() { ((point[x] - a) * (point[y] - b)).abs() } else { f64::INFINITY }
            };
            plane(side, slack(true) < slack(false))
        };
        match self.lifted.columns[column].term {
            Term::Variable | Term::Sum { .. } | Term::Constant => None,
            Term::Product(factors) => of_product(column, factors, &self.ranges),
            Term::Quotient([top, bottom]) => of_product(top, [column, bottom], &self.ranges),
            Term::Curve { argument, .. } => {
                let value = self.value(column, point);
                // Where it is undefined, only a tangent from nearby can help.
                let is_below =
                    if value.is_nan() { self.is_exact_from(column, Side::Below) } else { point[column] < value };
                let side = if is_below { Side::Below } else { Side::Above };
                Some(Facet { column, side, kind: Kind::Line { at: point[argument] } })
            }
            Term::Kink(op, [x, y]) => {
                let is_second = if op == Op::Abs { point[x] < 0.0 } else { (op == Op::Max) == (point[y] > point[x]) };
                plane(side_of(point[column], self.value(column, point)), is_second)
            }
            Term::Other(..) => plane(side_of(point[column], self.value(column, point)), false),
        }
    }

    /// `None` if the ranges are too wide for that facet.
    pub fn row(&mut self, &Facet { column, side, ref kind }: &Facet) -> Option<Row> {
        match *kind {
            Kind::Plane { is_second } => self.plane(column, side, is_second),
            Kind::Line { at } => self.line(column, side, at),
            Kind::Tangent { ref at } => self.tangent(column, at),
        }
    }

    fn tangent(&mut self, column: usize, at: &[f64]) -> Option<Row> {
        let convex = self.lifted.columns[column].convex.as_ref()?;
        let ranges = convex.arguments.iter().map(|&argument| self.ranges[argument]);
        if convex.needs_the_orthant && ranges.clone().any(|range| range.lo < 0.0) {
            return None;
        }
        // A monomial is steep on the faces of the orthant.
        let least = |range: Interval| {
            if convex.needs_the_orthant { (CLEARANCE * range.hi.min(1.0)).max(f64::MIN_POSITIVE) } else { f64::MIN }
        };
        let at: Vec<Interval> =
            at.iter().zip(ranges).map(|(at, range)| Interval::point(at.max(least(range)).min(f64::MAX))).collect();
        let values = self.tangents[column].get_or_insert_with(|| Evaluator::new(&convex.tape));
        self.work += convex.tape.cost;
        if values.run(&broadcast(&at)).lipschitz.is_empty() {
            return None;
        }
        let slopes: Vec<_> =
            convex.arguments.iter().zip(1..).map(|(&argument, row)| (argument, values.row(row).get(0))).collect();
        let offset = slopes.iter().zip(at).fold(values.row(0).get(0), |sum, (&(_, slope), at)| sum - slope * at);
        Row::bounding(column, convex.side, &slopes, offset)
    }

    fn line(&mut self, column: usize, side: Side, at: f64) -> Option<Row> {
        let own = &self.lifted.columns[column];
        let Line { slope, offset } = self.curves[column].as_mut()?.line(side, at)?;
        let offset = Interval::point(offset);
        match own.perspective {
            None => Row::bounding(column, side, &[(own.term.arguments()[0], slope)], offset),
            Some(Perspective { top, bottom, .. }) if self.ranges[bottom].lo >= 0.0 => {
                Row::bounding(column, side, &[(top, slope), (bottom, offset)], Interval::ZERO)
            }
            Some(_) => None,
        }
    }

    fn plane(&self, column: usize, side: Side, is_second: bool) -> Option<Row> {
        match self.lifted.columns[column].term {
            Term::Variable | Term::Sum { .. } | Term::Constant | Term::Curve { .. } => None,
            Term::Product(factors) => self.of_product(column, factors, side, is_second),
            Term::Quotient([top, bottom]) => self.of_product(top, [column, bottom], side, is_second),
            Term::Kink(op, arguments) => self.of_kink(column, op, arguments, side, is_second),
            Term::Other(op, arguments) => {
                let packs = arguments.map(|argument| Pack::constant(self.ranges[argument]));
                let line = rules::linearise(op, Pack::constant(self.ranges[column]), packs, false);
                let slopes = [0, 1, 2].map(|i| (arguments[i], Interval::point(line.slopes[i].0[0])));
                Row::bounding(column, side, &slopes[..op.arity()], line.offset.get(0))
            }
        }
    }

    /// McCormick's (1976): at a corner `(a, b)` of the box, `(x - a)(y - b)` has one sign throughout.
    fn of_product(&self, product: usize, [x, y]: [usize; 2], side: Side, is_second: bool) -> Option<Row> {
        let [a, b] = corner([self.ranges[x], self.ranges[y]], side, is_second).map(Interval::point);
        if !(a.is_bounded() && b.is_bounded()) {
            return None;
        }
        Row::bounding(product, side, &[(x, b), (y, a)], -(a * b))
    }

    /// A kink is on one side of each of its two branches. As `max(x, y) = (x + y + |x - y|) / 2`, and `min` alike, the
    /// chord of a size bounds it from the other.
    fn of_kink(&self, column: usize, op: Op, [x, y]: [usize; 2], side: Side, is_second: bool) -> Option<Row> {
        let one = Interval::point(1.0);
        if self.is_exact_from(column, side) {
            let branch = if !is_second {
                (x, one)
            } else if op == Op::Abs {
                (x, -one)
            } else {
                (y, one)
            };
            return Row::bounding(column, side, &[branch], Interval::ZERO);
        }
        let inside = if op == Op::Abs { self.ranges[x] } else { self.ranges[x] - self.ranges[y] };
        let slope = match (inside.lo >= 0.0, inside.hi <= 0.0) {
            (true, _) => one,
            (_, true) => -one,
            _ if inside.is_bounded() => {
                Interval::point((inside.mid() / (0.5 * inside.hi - 0.5 * inside.lo)).clamp(-1.0, 1.0))
            }
            _ => return None,
        };
        // By so much can the size exceed the line through zero.
        let excess =
            ((one - slope) * inside.max(Interval::ZERO)).max((-one - slope) * inside.min(Interval::ZERO)).upper();
        if op == Op::Abs {
            return Row::bounding(column, side, &[(x, slope)], excess);
        }
        let half = Interval::point(if op == Op::Max { 0.5 } else { -0.5 });
        let mean = Interval::point(0.5);
        Row::bounding(column, side, &[(x, mean + half * slope), (y, mean - half * slope)], half * excess)
    }
}

/// The corner of the box at which a plane on that side of the product touches it.
fn corner([x, y]: [Interval; 2], side: Side, is_second: bool) -> [f64; 2] {
    let is_y_high = is_second == (side == Side::Below);
    [if is_second { x.hi } else { x.lo }, if is_y_high { y.hi } else { y.lo }]
}
