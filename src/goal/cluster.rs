//! Groups boxes that lie together.

use crate::interval::{Arithmetic, Interval};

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
