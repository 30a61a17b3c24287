//! Groups boxes that lie together.

use crate::interval::{Arithmetic, Interval};

/// A cluster is small if no side is wider than this share of its size, or of one; or than so many times `eps`.
const SMALL_SHARE: f64 = 0.02;
const SMALL_IN_EPS: f64 = 16.0;
/// Beside curves, it must be within those times `eps`, and no wider than this either.
const WIDEST_POINT: f64 = 1e-5;
/// More undecided boxes than this are a continuum, not clusters.
const MOST_AMONG_POINTS: usize = 200_000;
const MOST_AMONG_CURVES: usize = 10_000;

pub struct Cluster {
    /// As places in the list of boxes.
    pub members: Vec<usize>,
    pub hull: Vec<Interval>,
}

impl Cluster {
    fn absorb(&mut self, mut other: Self) {
        if other.members.len() > self.members.len() {
            std::mem::swap(self, &mut other);
        }
        self.members.append(&mut other.members);
        for (own, other) in self.hull.iter_mut().zip(other.hull) {
            *own = own.hull(other);
        }
    }
}

/// A cluster that the sweep has not yet passed.
struct Open {
    cluster: Cluster,
    end_of_shadow: f64,
}

/// Groups the boxes so that any two which meet, once each side is grown by `margin` of it, are in
/// one group. Boxes that meet the hull of a group may join it too.
///
/// A sweep along a skew direction, in which points of a lattice do not line up.
pub fn clusters(boxes: &[&[Interval]], margin: impl Fn(Interval) -> f64) -> Vec<Cluster> {
    let grown = |side: &Interval| side.inflate(margin(*side));
    let shadow = |sides: &[Interval]| {
        let weights = (0..).map(|j| Interval::point(1.0 + (f64::from(j) * 0.618_033_988_749_895).fract()));
        sides.iter().map(grown).zip(weights).fold(Interval::ZERO, |sum, (side, weight)| sum + side * weight)
    };
    let mut order: Vec<(Interval, usize)> = boxes.iter().map(|sides| shadow(sides)).zip(0..).collect();
    order.sort_unstable_by(|(a, i), (b, j)| a.lo.total_cmp(&b.lo).then(i.cmp(j)));

    let mut open: Vec<Open> = Vec::new();
    let mut closed = Vec::new();
    for (shadow, index) in order {
        closed.extend(open.extract_if(.., |open| open.end_of_shadow < shadow.lo).map(|open| open.cluster));
        let sides = boxes[index];
        let meets = |open: &mut Open| open.cluster.hull.iter().zip(sides).all(|(a, b)| grown(a).intersects(grown(b)));
        let mut cluster = Cluster { members: vec![index], hull: sides.to_vec() };
        let mut end_of_shadow = shadow.hi;
        for other in open.extract_if(.., meets) {
            cluster.absorb(other.cluster);
            end_of_shadow = end_of_shadow.max(other.end_of_shadow);
        }
        open.push(Open { cluster, end_of_shadow });
    }
    closed.extend(open.into_iter().map(|open| open.cluster));
    closed
}

/// What else the result is expected to hold, which decides how large a cluster may be merged.
#[derive(Clone, Copy)]
pub enum Among {
    Points,
    /// The undecided boxes along a curve must stay apart. Only those around an isolated or singular point merge.
    Curves,
}

impl Among {
    pub fn is_worth_merging(self, boxes: usize, eps: f64) -> bool {
        match self {
            Self::Points => boxes <= MOST_AMONG_POINTS,
            Self::Curves => boxes <= MOST_AMONG_CURVES && eps <= WIDEST_POINT,
        }
    }

    fn is_small(self, sides: &[Interval], eps: f64) -> bool {
        sides.iter().all(|side| match self {
            Self::Points => {
                let widest = (SMALL_SHARE * side.mignitude().max(1.0)).max(SMALL_IN_EPS * eps);
                side.width() <= widest || side.lo.next_up() >= side.hi
            }
            Self::Curves => side.width() <= (SMALL_IN_EPS * eps).min(WIDEST_POINT),
        })
    }
}

/// Undecided boxes, of which each small cluster is to become one.
pub struct Merged {
    pub small: Vec<Cluster>,
    /// The places of the boxes that are in none.
    pub rest: Vec<usize>,
}

impl Merged {
    pub fn new(boxes: &[&[Interval]], eps: f64, among: Among) -> Self {
        if !among.is_worth_merging(boxes.len(), eps) {
            return Self { small: Vec::new(), rest: (0..boxes.len()).collect() };
        }
        let all = match among {
            Among::Points => clusters_of_clusters(boxes, eps),
            Among::Curves => clusters(boxes, |_| eps),
        };
        let (small, large): (Vec<_>, Vec<_>) = all.into_iter().partition(|cluster| among.is_small(&cluster.hull, eps));
        Self { small, rest: large.into_iter().flat_map(|cluster| cluster.members).collect() }
    }

    /// A box for each small cluster, and the rest as they are. `boxes` may have more sides than those that were
    /// clustered.
    pub fn hulls(&self, boxes: &[&[Interval]]) -> impl Iterator<Item = Vec<Interval>> {
        let groups = self.small.iter().map(|cluster| &cluster.members[..]).chain(self.rest.chunks(1));
        groups.map(|members| {
            let hull = |j: usize| members.iter().fold(Interval::EMPTY, |hull, &member| hull.hull(boxes[member][j]));
            (0..boxes[members[0]].len()).map(hull).collect()
        })
    }
}

/// Clusters of the small boxes, and then of the small clusters, whose greater size lets them reach further. A large one
/// stays alone: it would reach all the others.
fn clusters_of_clusters(boxes: &[&[Interval]], eps: f64) -> Vec<Cluster> {
    // Rounding noise breaks a cluster up; boxes this near belong together all the same.
    let gap = |side: Interval| (4.0 * eps).max(side.width()).max(1e-14 * side.mignitude()).min(f64::MAX);
    let merge_small = |parts: Vec<Cluster>| {
        let (small, mut all): (Vec<_>, Vec<_>) =
            parts.into_iter().partition(|part| Among::Points.is_small(&part.hull, eps));
        let hulls: Vec<&[Interval]> = small.iter().map(|part| &part.hull[..]).collect();
        for Cluster { members, hull } in clusters(&hulls, gap) {
            let members = members.iter().flat_map(|&inner| small[inner].members.iter().copied()).collect();
            all.push(Cluster { members, hull });
        }
        all
    };
    let alone = |(index, sides): (usize, &&[Interval])| Cluster { members: vec![index], hull: sides.to_vec() };
    merge_small(merge_small(boxes.iter().enumerate().map(alone).collect()))
}
