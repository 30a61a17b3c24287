//! Groups boxes that lie together.

use crate::interval::{Arithmetic, Interval};

/// A cluster is small if no side is wider than this share of its size, or of one.
const SMALL_CLUSTER: f64 = 0.02;
/// More undecided boxes than this are a continuum, not clusters.
const MOST_CLUSTERED: usize = 200_000;

pub struct Cluster {
    pub members: Vec<usize>,
    pub hull: Vec<Interval>,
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
    order.sort_unstable_by(|a, b| a.0.lo.total_cmp(&b.0.lo).then(a.1.cmp(&b.1)));
    let (mut open, mut closed) = (Vec::<(f64, Cluster)>::new(), Vec::new());
    for (shadow, index) in order {
        closed.extend(open.extract_if(.., |(end, _)| *end < shadow.lo).map(|(_, cluster)| cluster));
        let (mut end, mut joined) = (shadow.hi, Cluster { members: vec![index], hull: boxes[index].to_vec() });
        let meets =
            |cluster: &Cluster| cluster.hull.iter().zip(boxes[index]).all(|(a, b)| grown(a).intersects(grown(b)));
        for (other_end, mut other) in open.extract_if(.., |(_, cluster)| meets(cluster)) {
            if other.members.len() > joined.members.len() {
                std::mem::swap(&mut other, &mut joined);
            }
            joined.members.append(&mut other.members);
            joined.hull.iter_mut().zip(&other.hull).for_each(|(own, other)| *own = own.hull(*other));
            end = end.max(other_end);
        }
        open.push((end, joined));
    }
    closed.extend(open.into_iter().map(|(_, cluster)| cluster));
    closed
}

fn is_small(hull: &[Interval], eps: f64) -> bool {
    hull.iter().all(|side| {
        side.width() <= (SMALL_CLUSTER * side.mignitude().max(1.0)).max(16.0 * eps) || side.lo.next_up() >= side.hi
    })
}

/// Rounding noise breaks a cluster up; boxes this near belong together all the same.
fn gap(side: Interval, eps: f64) -> f64 {
    (4.0 * eps).max(side.width()).max(1e-14 * side.mignitude()).min(f64::MAX)
}

/// Clusters, and then clusters of the small ones, whose greater size lets them reach further.
fn merged(boxes: &[&[Interval]], eps: f64) -> Vec<Cluster> {
    let (small, mut all): (Vec<_>, Vec<_>) =
        clusters(boxes, |side| gap(side, eps)).into_iter().partition(|cluster| is_small(&cluster.hull, eps));
    for mut outer in clusters(&small.iter().map(|cluster| &cluster.hull[..]).collect::<Vec<_>>(), |side| gap(side, eps))
    {
        outer.members = outer.members.iter().flat_map(|&inner| small[inner].members.iter().copied()).collect();
        all.push(outer);
    }
    all
}

/// The small clusters, and the numbers of the boxes that are in none.
pub fn small_clusters(boxes: &[&[Interval]], eps: f64) -> (Vec<Cluster>, Vec<usize>) {
    if boxes.len() > MOST_CLUSTERED {
        return (Vec::new(), (0..boxes.len()).collect());
    }
    let (small, large): (Vec<_>, Vec<_>) =
        merged(boxes, eps).into_iter().partition(|cluster| is_small(&cluster.hull, eps));
    (small, large.into_iter().flat_map(|cluster| cluster.members).collect())
}
